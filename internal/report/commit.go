package report

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

// WriteCommit writes one commit's results as text. The last result must be
// its verdict or its rejection.
func WriteCommit(w io.Writer, results []*model.Result, options Options) error {
	if len(results) == 0 || !results[len(results)-1].EndsCommit() {
		return errors.New("write the commit: its results do not end in a verdict or a rejection")
	}
	last := results[len(results)-1]
	p := &printer{out: bufio.NewWriter(w), options: options}
	p.fileOf = func(v *model.Violation) string { return v.File }
	p.commitHeading(last)
	if last.Type == model.TypeCommitRejected || last.Data.Verdict == nil {
		p.rejection(&last.Data)
	} else {
		p.commitBody(results, &last.Data)
	}
	if err := p.out.Flush(); err != nil {
		return fmt.Errorf("write the commit: %w", err)
	}
	return nil
}

func (p *printer) commitHeading(last *model.Result) {
	d := &last.Data
	what := join(", ", labelled("revision", d.Revision), d.File)
	remark := d.Message
	switch d.Change {
	case model.TypePolicyApplied:
		what = join(" from ", "policy applied", d.File)
	case model.TypeWaiverGranted:
		what = join(" ", "waiver granted", labelled("until", d.Until))
	case model.TypeWaiverWithdrawn:
		what = join(" ", "waiver", d.Waiver, "withdrawn")
	case model.TypeWaiverExpired:
		what = join(" ", "waiver", d.Waiver, "expired")
	}
	if last.Type == model.TypeCommitChecked {
		remark = cmp.Or(d.Reason, remark)
	}
	if remark, _, _ = strings.Cut(strings.TrimSpace(remark), "\n"); remark != "" {
		remark = `"` + clip(strings.TrimSpace(remark), 120) + `"`
	}
	details := join("  ", join(" ", what, labelled("by", d.Author)), remark)
	p.line(span{bold, last.Subject}, span{faint, "  commit " + d.Commit}, span{text: strings.TrimRight("  "+details, " ")})
}

func (p *printer) rejection(d *model.ResultData) {
	reason := strings.TrimSuffix(d.Reason, ".")
	if d.Line > 0 && !strings.Contains(reason, fmt.Sprint("line ", d.Line)) {
		reason = fmt.Sprintf("line %d: %s", d.Line, reason)
	}
	p.line(span{red, "Rejected"}, span{text: " (" + d.Code + "): " + reason + ". Nothing was opened or resolved."})
}

func (p *printer) commitBody(results []*model.Result, last *model.ResultData) {
	if last.Change == model.TypePolicyApplied && last.Schema == "" && last.Objects.Total == 0 && len(results) == 1 && len(last.Unchecked) > 0 {
		p.line(span{text: "The policy is in force. It will be checked at the model's first commit."})
		return
	}
	var opened, changed []*model.Violation
	var resolved []*model.Result
	for _, r := range results {
		switch {
		case r.Data.Violation == nil:
		case r.Type == model.TypeViolationOpened:
			opened = append(opened, r.Data.Violation)
		case r.Type == model.TypeViolationChanged:
			changed = append(changed, r.Data.Violation)
		case r.Type == model.TypeViolationResolved:
			resolved = append(resolved, r)
		}
	}
	if len(opened)+len(changed)+len(resolved)+len(last.Unchecked) > 0 {
		p.line()
	}
	p.openViolations("Opened", opened, maxFaults)
	p.openViolations("Changed", changed, maxFaults/4)
	for _, group := range groupBy(resolved, func(r *model.Result) string { return r.Data.Reason }) {
		p.resolved(group)
	}
	p.unchecked(last.Unchecked)
	// Not a bare --all: a second commit has nothing to show, and to waive it means every violation.
	p.foldNote("heatcheck results --model " + results[0].Subject + " --all")
	p.line(verdict(last.Passed, last.FailOn), span{text: ": " + commitSummary(last)})
}

func (p *printer) openViolations(title string, violations []*model.Violation, room int) {
	if len(violations) == 0 {
		return
	}
	slices.SortFunc(violations, compare)
	p.line(span{bold, title + " " + number(len(violations))})
	p.indent = "  "
	p.violations(violations, room)
	p.indent = ""
}

// resolved prints violations that went for one reason. They need no action,
// so each fault, or each rule where they are many, gets one line.
func (p *printer) resolved(results []*model.Result) {
	violations := make([]*model.Violation, len(results))
	for i, r := range results {
		violations[i] = r.Data.Violation
	}
	slices.SortFunc(violations, compare)
	p.line(span{green, "Resolved " + number(len(violations))}, span{text: " (" + reasonInWords(results[0].Data.Reason) + ")"})
	p.indent = "  "
	if p.options.All {
		for _, group := range byRule(violations) {
			for i, v := range group {
				p.heading(group[i:i+1], join("  ", v.Path, v.GlobalID))
			}
		}
	} else {
		p.rulesInBrief(fold(violations, 0, false), maxRules/3)
	}
	p.indent = ""
	p.line()
}

func reasonInWords(reason string) string {
	switch reason {
	case model.ReasonRemoved:
		return "removed from the model"
	case model.ReasonRuleChanged:
		return "the rule changed"
	}
	return reason
}

func commitSummary(d *model.ResultData) string {
	counted := func(n int, what string) string {
		if n == 0 {
			return ""
		}
		return number(n) + " " + what
	}
	text := cmp.Or(tally(d.Open), "no violations") + " open"
	if n := len(d.Unchecked); n > 0 {
		text += ", " + count(n, "requirement") + " unchecked"
	}
	events := join(", ", counted(d.Opened, "opened"), counted(d.Changed, "changed"), counted(d.Resolved, "resolved"))
	text += " (" + cmp.Or(events, "nothing opened or resolved") + ")."
	if d.Change != "" && d.Change != model.TypeModelChanged {
		return text
	}
	o := d.Objects
	if o.Total == 0 && o.Removed == 0 {
		return text + " Nothing in the model is in scope."
	}
	if o.Added == o.Total && o.Removed == 0 {
		return text + " " + count(o.Total, "new object") + "."
	}
	edits := join(", ", counted(o.Added, "added"), counted(o.Changed, "changed"), counted(o.Removed, "removed"))
	return text + " " + count(o.Total, "object") + ": " + cmp.Or(edits, "none changed") + "."
}
