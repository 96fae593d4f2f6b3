package forge

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/model"
)

const (
	statusName       = "heatcheck"
	descriptionBytes = 140

	stateSuccess = "success"
	stateFailure = "failure"
	stateError   = "error"
)

// status is a Git commit's, in GitHub's words.
type status struct {
	Commit      string `json:"commit"`
	State       string `json:"state"`
	Description string `json:"description"`
	Link        string `json:"link,omitzero"`
}

// statusOf sums up a branch's models at its head. It speaks of the worst and,
// among equals, of one that this commit changed.
func (s *Service) statusOf(ctx context.Context, f *history.Follower) (status, error) {
	worst, worstRank := status{State: stateSuccess, Description: "No IFC model has changed on this branch"}, -1
	models, failing := 0, 0
	for _, key := range slices.Sorted(maps.Keys(f.Branch.Models)) {
		m := f.Branch.Models[key]
		if m.Seq == 0 && m.Trouble == "" {
			continue
		}
		one, revision := status{State: stateError, Description: m.Trouble}, ""
		if m.Trouble == "" {
			last, err := s.verdict(ctx, f.ModelName(key), m.Seq)
			if err != nil {
				return worst, err
			}
			one, revision = s.describe(last, m.Deleted), last.Data.Revision
		}
		rank := 2 * slices.Index([]string{stateSuccess, stateFailure, stateError}, one.State)
		if revision == f.Branch.Head {
			rank++
		} else if m.Deleted {
			continue
		}
		if models++; one.State != stateSuccess {
			failing++
		}
		if one.Description = clip.Bytes(source.Escape(path.Base(string(m.Path))), 50) + ": " + one.Description; rank > worstRank {
			worst, worstRank = one, rank
		}
	}
	if models > 1 {
		worst.Description = fmt.Sprintf("%d of %d models pass. %s", models-failing, models, worst.Description)
	}
	// GitHub refuses characters of four bytes.
	worst.Description = clip.Bytes(strings.Map(func(r rune) rune { return min(r, '\uFFFD') }, worst.Description), descriptionBytes)
	worst.Commit = f.Branch.Head
	return worst, nil
}

// verdict returns a commit's last result or, if a waiver or a policy has since
// changed how the model stands, that one's.
func (s *Service) verdict(ctx context.Context, modelName string, seq int64) (*model.Result, error) {
	read := func(seq int64) (*model.Result, error) {
		results, err := s.DB.Results(ctx, modelName, seq, seq)
		if err == nil && len(results) == 0 {
			err = fmt.Errorf("result %d of %s is not in this database: the api and validator roles must share one", seq, modelName)
		}
		return first(results).Result, err
	}
	own, err := read(seq)
	if err != nil || own.Data.Verdict == nil {
		return own, err
	}
	var newest int64
	if _, err := s.DB.Get(ctx, "SELECT verdict_seq FROM models WHERE name = ?", []any{modelName}, &newest); err != nil || newest <= seq {
		return own, err
	}
	later, err := read(newest)
	if err != nil || later.Data.Change == model.TypeModelChanged {
		return own, err
	}
	later.Data.Revision = own.Data.Revision
	return later, nil
}

func (s *Service) describe(last *model.Result, deleted bool) (one status) {
	d := &last.Data
	if s.PublicURL != "" {
		one.Link = strings.TrimRight(s.PublicURL, "/") + "/models/" + url.PathEscape(last.Subject) + "/commits/" + url.PathEscape(d.Commit)
	}
	switch {
	case d.Verdict == nil:
		one.State, one.Description = stateError, "rejected: "+d.Reason
		if d.Code == model.CodeMassRemoval {
			one.Description = "rejected: removes most of the model; if meant, add " + history.AllowRemoval + " to the message"
		}
	case deleted:
		one.State, one.Description = stateSuccess, "deleted"
	default:
		one.State, one.Description = stateFailure, fmt.Sprintf("%s and %s open (%d opened, %d resolved)",
			english.Plural(d.Open.Error, "error", ""), english.Plural(d.Open.Warning, "warning", ""), d.Opened, d.Resolved)
		if n := len(d.Unchecked); n > 0 {
			one.Description += ", " + english.Plural(n, "requirement", "") + " unchecked"
		}
		if d.Passed {
			one.State = stateSuccess
		}
	}
	return one
}
