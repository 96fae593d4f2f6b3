package report

import (
	"bufio"

	"github.com/heatcheck/heatcheck/model"
)

func writeText(out *bufio.Writer, reports []Report, options Options) error {
	p := &printer{out: out, options: options}
	for i := range reports {
		if i > 0 {
			p.line()
		}
		p.report(&reports[i])
	}
	if len(reports) > 1 {
		p.line()
		p.line(span{bold, overall(reports)})
	}
	return nil
}

func (p *printer) report(r *Report) {
	if r.Err != nil {
		p.line(span{red, "Refused"}, span{text: ": " + join(": ", r.subject(), r.refusal())})
		return
	}
	p.fileOf = r.fileOf
	p.violations(sorted(r.Violations), maxFaults)
	p.unchecked(r.Unchecked)
	p.foldNote("--all")
	if note := emptyScope(r); note != "" && len(r.Unchecked) == 0 {
		p.line(span{yellow, "Nothing to check"}, span{text: ": " + about(r) + "."})
		p.text(note)
		return
	}
	p.line(verdict(r.Passed(), r.FailOn), span{text: ": " + about(r) + " has " + findings(r) + "."})
}

// about returns "plant.ifc (IFC4)" or "tower/hvac at commit c-17 (IFC4)".
func about(r *Report) string {
	text := join(" ", r.subject(), labelled("at commit", r.Commit))
	scope := ""
	if r.Scope != model.ScopeThermal {
		scope = labelled("scope", string(r.Scope))
	}
	if details := join(", ", r.Schema, scope); details != "" {
		text += " (" + details + ")"
	}
	return text
}

// findings returns "2 errors, 1 warning in 40 objects".
func findings(r *Report) string {
	text := standing(r.Counts(), len(r.Unchecked))
	if r.Checked > 0 {
		text += " in " + count(r.Checked, "object")
	}
	if r.Older > 0 {
		text += ", not counting " + number(r.Older) + " that it already had at " + r.Since
	}
	return text
}

func standing(open model.Counts, unchecked int) string {
	text := tally(open)
	if unchecked > 0 {
		text = join(", ", text, count(unchecked, "unchecked requirement"))
	}
	if text == "" {
		return "no violations"
	}
	return text
}

// overall returns "3 files: 1 passed, 1 failed, 1 refused."
func overall(reports []Report) string {
	outcomes := map[string]int{}
	for i := range reports {
		outcomes[outcome(&reports[i])]++
	}
	var parts []string
	for _, word := range []string{"passed", "failed", "refused", "empty"} {
		if n := outcomes[word]; n > 0 {
			if word == "empty" {
				word = "with nothing to check"
			}
			parts = append(parts, number(n)+" "+word)
		}
	}
	noun := "file"
	if reports[0].Model != "" {
		noun = "model"
	}
	return count(len(reports), noun) + ": " + join(", ", parts...) + "."
}

func outcome(r *Report) string {
	switch {
	case r.Err != nil:
		return "refused"
	case !r.Passed():
		return "failed"
	case emptyScope(r) != "":
		return "empty"
	}
	return "passed"
}
