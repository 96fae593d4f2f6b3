package pipeline

import (
	"fmt"

	"github.com/heatcheck/heatcheck/model"
)

// rejection is a fault of the commit. It ends the stages and changes no object.
type rejection struct {
	code, reason string
	line         int
}

func reject(code, format string, args ...any) error {
	return &rejection{code: code, reason: fmt.Sprintf(format, args...)}
}

func (e *rejection) Error() string { return e.reason }

func (e *rejection) result(commit *model.Change) *model.Result {
	result := lastResult(model.TypeCommitRejected, commit)
	result.Data.Code, result.Data.Reason, result.Data.Line = e.code, sentence(e.reason), e.line
	return result
}

// rejectOnPanic keeps a model that breaks a rule's code from stopping the
// others. The reason has no stack, whose addresses would differ on replay.
func rejectOnPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = reject(model.CodeInternal, "heatcheck failed on this commit, which is a bug in heatcheck: %v", cause)
	}
}
