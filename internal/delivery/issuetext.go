package delivery

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// maxSubjectBytes leaves room in a title for the model's name.
const maxSubjectBytes = 130

// issue returns what a cause's issue should say.
func (w *Worker) issue(ctx context.Context, c *cause) (*notify.Issue, error) {
	if c.open == 0 {
		return resolved(c), nil
	}
	violations, err := w.violations(ctx, c, maxElements)
	if err != nil {
		return nil, err
	}
	group := report.ByCause(violations)[0]
	first, subject := group.Violations[0], group.Title()
	if c.open > len(group.Violations) {
		subject = fmt.Sprintf("%s: %d elements", first.Rule, c.open)
	}
	issue := &notify.Issue{
		Key: c.key, Seq: c.seq, State: notify.StateOpen, Title: notify.Title(clip.Bytes(subject, maxSubjectBytes) + " in " + c.model),
		Violations: group.Violations, Unlisted: c.open - len(group.Violations), Foot: w.foot(c.model, c.origin),
	}
	rule, _ := rules.Lookup(first.Rule)
	issue.Head = []notify.Line{notify.Paragraph(notify.Strong(severityWord(first.Severity)), notify.Own(" by the rule "), notify.Name(first.Rule),
		notify.Own(" in the model "), notify.Name(c.model), notify.Own("."))}
	add := func(label string, text notify.Span) {
		if text.Text != "" {
			issue.Head = append(issue.Head, notify.Paragraph(notify.Strong(label+":"), notify.Own(" "), text))
		}
	}
	add("What is wrong", notify.Quote(first.Message))
	add("Values, in SI units", notify.Quote(values(first)))
	add("Where", notify.Quote(first.Path))
	if t := first.Type; t != nil {
		add("Type", notify.Quote(joined(object(t.Class, t.Name), t.GlobalID)))
	}
	add("What to do", notify.Quote(first.Help))
	add("Why it matters", notify.Own(notify.Inert(rule.Why)))
	issue.Head = append(issue.Head, notify.Paragraph(notify.Strong("Found on "+count(c.open, "object")+":")))
	for _, v := range group.Violations {
		line := notify.Item(notify.Quote(element(v)))
		if v.Message != first.Message {
			line.Spans = append(line.Spans, notify.Own(": "), notify.Quote(v.Message))
		}
		issue.Items = append(issue.Items, line)
	}
	return issue, nil
}

// resolved keeps the title, and the text too, which tells what the fault was.
func resolved(c *cause) *notify.Issue {
	return &notify.Issue{Key: c.key, Seq: c.seq, State: notify.StateResolved}
}

// summary returns the issue for the causes that have none of their own, and gives c their totals.
func (w *Worker) summary(ctx context.Context, c *cause) (*notify.Issue, error) {
	listed, err := w.causes(ctx, ofModel+` AND c.place = ?`, c.model, placeListed)
	if c.open = len(listed); err != nil || c.open == 0 {
		return resolved(c), err
	}
	newest := slices.MaxFunc(listed, func(a, b *cause) int { return cmp.Compare(a.entered, b.entered) })
	c.entered, c.origin = newest.entered, newest.origin
	issue := &notify.Issue{
		Key: c.key, Seq: c.entered, State: notify.StateOpen, Title: notify.Title(count(c.open, "further fault") + " in " + c.model),
		Head: []notify.Line{notify.Paragraph(notify.Own("These faults in the model "), notify.Name(c.model),
			notify.Own(" have no issue of their own, because their commit reached its limit of new issues. To see all that is open, run "),
			notify.Quote("heatcheck violations"), notify.Own("."))},
		Unlisted: max(c.open-maxListed, 0), Foot: w.foot(c.model, c.origin),
	}
	slices.SortFunc(listed, worstFirst)
	for _, each := range listed[:min(c.open, maxListed)] {
		first, err := w.violations(ctx, each, 1)
		if err != nil {
			return nil, err
		}
		issue.Items = append(issue.Items, fault(&first[0], each.open))
		issue.Violations = append(issue.Violations, &first[0])
	}
	return issue, nil
}

func (w *Worker) foot(modelName string, o origin) []notify.Line {
	lines := []notify.Line{commitLine("As of commit ", o)}
	lines = append(lines, w.links(modelName, o.Commit)...)
	return append(lines, notify.Paragraph(notify.Own("heatcheck keeps this text up to date. Whatever you write above or below it stays.")))
}

func wasMended(reasons string) bool {
	return strings.Contains(reasons, model.ReasonFixed) || strings.Contains(reasons, model.ReasonRemoved)
}

// explain returns the comment that goes with a move.
func (w *Worker) explain(c *cause, move notify.Move) []notify.Line {
	if move == notify.Reopen {
		lines := []notify.Line{notify.Paragraph(notify.Strong("Reopened:"), notify.Own(" the fault was opened anew.")), commitLine("Commit ", c.origin)}
		return append(lines, w.links(c.model, c.origin.Commit)...)
	}
	if c.place == placeSummary {
		return []notify.Line{notify.Paragraph(notify.Strong("Resolved:"), notify.Own(" no fault is left to list here."))}
	}
	var said []string
	for _, r := range []struct{ reason, words string }{
		{model.ReasonFixed, "fixed"},
		{model.ReasonRemoved, "removed from the model"},
		{model.ReasonWaived, "waived"},
		{model.ReasonRuleChanged, "the rule or the policy changed"},
		{reasonRetyped, "now of another type, and tracked with that"},
		{reasonFiltered, "no longer among the severities and rules that are sent here"},
	} {
		if slices.Contains(strings.Fields(c.reasons), r.reason) {
			said = append(said, r.words)
		}
	}
	lines := []notify.Line{notify.Paragraph(notify.Strong("Resolved:"), notify.Own(" "+cmp.Or(strings.Join(said, "; "), "no longer open")+"."))}
	if c.reasons == reasonFiltered { // It may be the settings that changed, and no commit.
		return lines
	}
	if c.origin.Reason != "" {
		lines = append(lines, notify.Paragraph(notify.Own("Reason: "), notify.Quote(c.origin.Reason)))
	}
	return slices.Concat(lines, []notify.Line{commitLine("Commit ", c.origin)}, w.links(c.model, c.origin.Commit))
}
