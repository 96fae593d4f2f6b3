package delivery

import (
	"fmt"
	"slices"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/model"
)

const (
	worstFew = 5
	// maxModelBytes keeps the verdict within Slack's header.
	maxModelBytes = 110
)

// tally is what a commit has done so far to the violations that a chat takes.
type tally struct {
	Opened, Changed, Resolved int
	// Worst holds the worst few causes among the opened and the changed. Unshown counts the violations of the others.
	Worst   []sample
	Unshown int
}

type sample struct {
	First *model.Violation
	Count int
}

// add counts an event. stays says that its violation is still one for the chat.
func (t *tally) add(r *model.Result, stays bool) {
	switch r.Type {
	case model.TypeViolationOpened:
		t.Opened++
	case model.TypeViolationResolved:
		t.Resolved++
	default:
		t.Changed++
	}
	if !stays {
		return
	}
	v := r.Data.Violation
	if i := slices.IndexFunc(t.Worst, func(s sample) bool { return s.First.Cause == v.Cause }); i >= 0 {
		t.Worst[i].Count++
		return
	}
	t.Worst = append(t.Worst, sample{v, 1})
	slices.SortStableFunc(t.Worst, func(a, b sample) int { return b.First.Severity.Rank() - a.First.Severity.Rank() })
	if len(t.Worst) > worstFew {
		t.Worst, t.Unshown = t.Worst[:worstFew], t.Unshown+t.Worst[worstFew].Count
	}
}

// isNews says whether a commit deserves a message. A verdict can also turn with
// no violation at all, when a policy asks for what the commits do not cover.
func (p *progress) isNews(end *model.Result) bool {
	v := end.Data.Verdict
	if v == nil || p.Tally.Opened+p.Tally.Changed+p.Tally.Resolved > 0 {
		return true
	}
	passedBefore := p.Passed == nil || *p.Passed
	return v.Opened+v.Changed+v.Resolved == 0 && v.Passed != passedBefore
}

// announce returns the message for a commit's last result.
func (w *Worker) announce(end *model.Result, t *tally) *notify.Message {
	d := &end.Data
	m := &notify.Message{Alarm: d.Verdict == nil || !d.Passed, Lines: []notify.Line{commitLine("Commit ", origin{Commit: d.Commit, Origin: d.Origin})}}
	say := func(spans ...notify.Span) { m.Lines = append(m.Lines, notify.Paragraph(spans...)) }
	verdict := "Passed"
	if d.Verdict == nil {
		verdict = "Rejected"
		lead := "Nothing was changed: "
		if d.Line > 0 {
			lead = fmt.Sprintf("Nothing was changed. At line %d: ", d.Line)
		}
		say(notify.Own(lead), notify.Quote(d.Reason))
	} else {
		if !d.Passed {
			verdict = "Failed"
		}
		say(notify.Own(fmt.Sprintf("%d opened, %d changed, %d resolved. Open in the whole model: %s, %s, %d info.",
			t.Opened, t.Changed, t.Resolved, count(d.Open.Error, "error"), count(d.Open.Warning, "warning"), d.Open.Info)))
		if d.Reason != "" {
			say(notify.Own("Reason: "), notify.Quote(d.Reason))
		}
		if len(d.Unchecked) > 0 {
			say(notify.Own("Not checked, as the commits do not cover it: "), notify.Quote(joined(slices.Clone(d.Unchecked)...)))
		}
	}
	for _, s := range t.Worst {
		m.Lines = append(m.Lines, fault(s.First, s.Count))
	}
	if t.Unshown > 0 {
		m.Lines = append(m.Lines, notify.Item(notify.Own(fmt.Sprintf("and %d more", t.Unshown))))
	}
	m.Title = notify.Title(verdict + ": " + clip.Bytes(end.Subject, maxModelBytes))
	m.Lines = append(m.Lines, w.links(end.Subject, d.Commit)...)
	return m
}
