package ifc

import (
	"fmt"
	"sync"

	"github.com/heatcheck/heatcheck/internal/step"
)

type warningKind uint8

const (
	warnNearestSchema warningKind = iota
	warnUnknownClass
	warnComplexInstance
	warnBrokenRelationship
	warnNotAType
	warnProjectUnit
	warnUnitsDisagree
	warningKinds
)

// warnings keeps, of each kind, the warning that comes first in the file.
type warnings struct {
	mu    sync.Mutex
	first [warningKinds]warning
}

type warning struct {
	at   step.Record
	text string
}

// add notes a warning at a record, or on the whole file if that is 0.
func (ws *warnings) add(kind warningKind, at step.Record, format string, args ...any) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	if first := &ws.first[kind]; first.text == "" || at < first.at {
		*first = warning{at, fmt.Sprintf(format, args...)}
	}
}

func (ws *warnings) lines(file *step.File) []string {
	var lines []string
	for _, w := range ws.first {
		switch {
		case w.at != 0:
			lines = append(lines, fmt.Sprintf("line %d: %s", file.Line(w.at), w.text))
		case w.text != "":
			lines = append(lines, w.text)
		}
	}
	return lines
}
