package jira

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

type transition struct {
	ID, Name string
	To       status
	Fields   map[string]field
}

type field struct {
	FieldID, Name             string
	Required, HasDefaultValue bool
	AllowedValues             []any
}

func (f field) demanded() bool { return f.Required && !f.HasDefaultValue }

// transition makes a move by whichever transition the workflow offers for it.
func (t *Tracker) transition(ctx context.Context, ref string, move notify.Move) error {
	url := t.root + "/issue/" + ref + "/transitions"
	var offered struct{ Transitions []transition }
	if err := t.api.Call(ctx, "list transitions", http.MethodGet, url+"?expand=transitions.fields", nil, &offered); err != nil {
		return err
	}
	verb, setting, named := "close", "closed_status", t.config.ClosedStatus
	if move == notify.Reopen {
		verb, setting, named = "reopen", "open_status", t.config.OpenStatus
	}
	var best *transition
	var names []string
	bestScore := 0
	for i, candidate := range offered.Transitions {
		names = append(names, candidate.To.Name)
		if score := candidate.suits(move, named); score > bestScore {
			best, bestScore = &offered.Transitions[i], score
		}
	}
	if best == nil {
		detail := fmt.Sprintf("no transition can %s the issue without further fields; its workflow offers %q: change that, or %s", verb, names, setting)
		return &httpclient.Error{Kind: httpclient.Rejected, Detail: notify.Clean(detail)}
	}
	body := node{"transition": node{"id": best.ID}}
	if resolution := best.Fields["resolution"]; resolution.demanded() {
		body["fields"] = node{"resolution": node{"id": chooseResolution(resolution.AllowedValues, move)}}
	}
	err := t.api.Call(ctx, verb+" an issue", http.MethodPost, url, body, nil)
	if httpclient.Verdict(err).Status == http.StatusConflict {
		return &httpclient.Error{Kind: httpclient.Unavailable, Detail: "someone else was changing the issue"}
	}
	return err
}

// suits is 0 for a transition that cannot make the move, and higher for a better one.
func (c transition) suits(move notify.Move, named string) int {
	for id, f := range c.Fields {
		if f.demanded() && id != "resolution" {
			return 0
		}
	}
	switch {
	case named != "" && !strings.EqualFold(named, c.To.Name) && !strings.EqualFold(named, c.Name):
		return 0
	case c.To.done() == (move == notify.Reopen):
		return 0
	case c.To.StatusCategory.Key == "new", meansFixed(c.To.Name):
		return 2
	default:
		return 1
	}
}

func meansFixed(name string) bool {
	return slices.Contains([]string{"done", "fixed", "resolved", "closed"}, strings.ToLower(name))
}

func chooseResolution(allowed []any, move notify.Move) (id any) {
	for _, value := range allowed {
		resolution, _ := value.(node)
		name, _ := resolution["name"].(string)
		if move == notify.Drop && strings.HasPrefix(name, "Won't") || move != notify.Drop && meansFixed(name) {
			return resolution["id"]
		}
		if id == nil {
			id = resolution["id"]
		}
	}
	return id
}
