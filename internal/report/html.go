package report

import (
	"bufio"
	_ "embed"
	"html/template"
	"sync"

	"github.com/heatcheck/heatcheck/model"
)

// These keep a page small enough to mail, whatever the model.
const (
	openRows         = 5
	maxTuckedRows    = 3000
	maxPageFaults    = 40
	openPageFaults   = 6
	maxRowsEachFault = 200
	maxAlike         = 100
)

//go:embed report.html
var pageSource string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"plain": Plain, "number": number, "count": count,
	}).Parse(pageSource))
})

type page struct {
	Title, Overall, Version string
	Reports                 []pageReport
}

type pageReport struct {
	*Report
	Subject, Outcome, Date, Refusal, Empty string
	Rules                                  []pageRule
}

type pageRule struct {
	Rule, Title, Why string
	Severity         model.Severity
	Violations       int
	// Faults are in view, Tucked open on a click, and Left are only counted.
	Faults, Tucked []pageFault
	Left           int
}

type pageFault struct {
	First        *model.Violation
	On, Alike    string
	Rows, Tucked []pageRow
	Left         int
}

// pageRow has a Message where it differs from its fault's.
type pageRow struct {
	*model.Violation
	Message string
}

func writeHTML(out *bufio.Writer, reports []Report, options Options) error {
	p := page{Version: options.ToolVersion}
	if len(reports) == 1 {
		p.Title = reports[0].subject()
	} else if len(reports) > 1 {
		p.Overall = overall(reports)
		p.Title = p.Overall
	}
	b := pageBuilder{all: options.All, spareRows: maxTuckedRows}
	for i := range reports {
		p.Reports = append(p.Reports, b.report(&reports[i]))
	}
	return pageTemplate().Execute(out, p)
}

type pageBuilder struct {
	all       bool
	spareRows int
}

func (b *pageBuilder) report(r *Report) pageReport {
	p := pageReport{
		Report: r, Subject: r.subject(), Outcome: outcome(r), Empty: emptyScope(r),
		Date: r.time().UTC().Format("2 January 2006, 15:04 UTC"),
	}
	if r.Err != nil {
		p.Refusal = r.refusal()
		return p
	}
	for _, violations := range byRule(sorted(r.Violations)) {
		first := violations[0]
		text := textOf(first.Rule)
		rule := pageRule{Rule: first.Rule, Title: text.title, Why: text.why, Severity: first.Severity, Violations: len(violations)}
		for i, fault := range faultsOf(violations, b.all) {
			switch {
			case b.all || i < openPageFaults:
				rule.Faults = append(rule.Faults, b.fault(fault))
			case i < maxPageFaults:
				rule.Tucked = append(rule.Tucked, b.fault(fault))
			default:
				rule.Left += len(fault)
			}
		}
		p.Rules = append(p.Rules, rule)
	}
	return p
}

func (b *pageBuilder) fault(fault []*model.Violation) pageFault {
	violations := distinctObjects(fault)
	f := pageFault{First: fault[0]}
	if names := alike(fault, len(violations)); names != nil {
		f.Alike = number(len(names)) + " like this: " + some(names, maxAlike)
	}
	if len(violations) > 1 {
		f.On = count(len(violations), "object")
	}
	if f.First.Class == "" {
		return f
	}
	open, tucked := len(violations), 0
	if !b.all && open > openRows+1 {
		open, tucked = openRows, min(open-openRows, maxRowsEachFault, b.spareRows)
		b.spareRows -= tucked
	}
	rows := make([]pageRow, open+tucked)
	for i, v := range violations[:len(rows)] {
		rows[i].Violation = v
		if f.Alike == "" && v.Message != f.First.Message {
			rows[i].Message = v.Message
		}
	}
	f.Rows, f.Tucked, f.Left = rows[:open], rows[open:], len(violations)-len(rows)
	return f
}
