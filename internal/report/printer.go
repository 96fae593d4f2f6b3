package report

import (
	"bufio"
	"cmp"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

// Select Graphic Rendition codes.
const (
	bold   = "1"
	faint  = "2"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	cyan   = "1;36"
)

const (
	maxMessageRunes = 400
	listWidth       = 90
)

// printer writes text. Every character reaches the terminal through line.
type printer struct {
	out     *bufio.Writer
	options Options
	indent  string
	fileOf  func(*model.Violation) string
	// folded records that something was left out which Options.All shows.
	folded bool
}

// span is a run of text in one style.
type span struct{ style, text string }

func (p *printer) line(spans ...span) {
	line := p.out.AvailableBuffer()
	if len(spans) > 0 {
		line = append(line, p.indent...)
	}
	for _, s := range spans {
		text := Plain(s.text)
		if p.options.Color && s.style != "" && text != "" {
			text = "\x1b[" + s.style + "m" + text + "\x1b[0m"
		}
		line = append(line, text...)
	}
	_, _ = p.out.Write(append(line, '\n')) // Flush reports a failure.
}

func (p *printer) text(text string) { p.line(span{text: text}) }

// shorten clips a long sentence unless everything is asked for.
func (p *printer) shorten(text string) string {
	if p.options.All {
		return text
	}
	short := clip(text, maxMessageRunes)
	p.folded = p.folded || short != text
	return short
}

func severityStyle(s model.Severity) string {
	switch s {
	case model.SeverityError:
		return red
	case model.SeverityWarning:
		return yellow
	default:
		return cyan
	}
}

// heading prints the first line of a fault.
func (p *printer) heading(violations []*model.Violation, note string) {
	v, objects := violations[0], distinctObjects(violations)
	what := describeAll(objects)
	if len(objects) == 1 && v.Occurrences == 0 && v.Storey != "" {
		what += " (" + clip(v.Storey, maxNameRunes) + ")"
	}
	if note != "" {
		note = "  " + note
	}
	p.line(span{severityStyle(v.Severity), string(v.Severity)}, span{bold, " " + v.Rule}, span{text: "  " + what}, span{faint, note})
}

// violations prints sorted violations, spelling out at most room faults.
// Each fault, and each run of folded rules, ends with an empty line.
func (p *printer) violations(violations []*model.Violation, room int) {
	sections := fold(violations, room, p.options.All)
	for i, s := range sections {
		if s.shown == 0 {
			p.folded = true
			p.rulesInBrief(sections[i:], maxRules-i)
			p.line()
			return
		}
		for j, fault := range s.faults[:s.shown] {
			p.fault(fault)
			if rest := s.faults[s.shown:]; j == s.shown-1 && len(rest) > 0 {
				p.rest(rest)
			}
			p.line()
		}
	}
}

func (p *printer) fault(fault []*model.Violation) {
	v, objects := fault[0], distinctObjects(fault)
	p.heading(objects, place(p.fileOf(v), v.Line))
	message := p.shorten(v.Message)
	if varies(fault) {
		message = "For example, " + label(v) + ": " + message
		p.folded = true
	}
	p.text("  " + message)
	if names := alike(fault, len(objects)); names != nil {
		p.list(number(len(names))+" like this", names, func(int) int { return 1 })
	}
	p.objects(objects)
	if v.Help != "" {
		p.line(span{bold, "  help:"}, span{text: " " + p.shorten(v.Help)})
	}
}

// objects names the objects of a fault: a few, or all of them one to a line.
func (p *printer) objects(objects []*model.Violation) {
	if p.options.All {
		for _, v := range objects {
			if v.Class != "" {
				p.line(span{text: "  on: " + describe(v) + "  "}, span{faint, join("  ", v.GlobalID, v.Storey, place(p.fileOf(v), v.Line))})
			}
		}
		return
	}
	if len(objects) == 1 {
		return
	}
	namesakes := groupBy(objects, label)
	names := make([]string, len(namesakes))
	for i, group := range namesakes {
		if names[i] = label(group[0]); len(group) > 1 {
			names[i] += " ×" + number(len(group))
		}
	}
	p.list("on", names, func(i int) int { return len(namesakes[i]) })
}

// list prints the names that fit a line, and counts what the others stand for.
func (p *printer) list(title string, names []string, standsFor func(i int) int) {
	shown, left, width := 0, 0, len(title)
	for i, name := range names {
		if width += len(name) + 2; width <= listWidth || i == 0 {
			shown++
		} else {
			left += standsFor(i)
		}
	}
	text := "  " + title + ": " + strings.Join(names[:shown], ", ")
	if left > 0 {
		text += " and " + number(left) + " more"
		p.folded = true
	}
	p.text(text)
}

// rest sums up the faults of a rule that are not spelt out.
func (p *printer) rest(faults [][]*model.Violation) {
	p.folded = true
	violations := slices.Concat(faults...)
	text := "  … and " + count(len(violations), "more "+violations[0].Rule+" violation") + " on " + describeAll(violations)
	p.line(span{faint, join(": ", text, paths(violations))})
}

// rulesInBrief gives each of the first few sections one line.
func (p *printer) rulesInBrief(sections []*section, limit int) {
	for i, s := range sections {
		if i == limit {
			p.folded = true
			p.line(span{faint, "… and " + count(len(sections)-i, "more rule")})
			return
		}
		violations := slices.Concat(s.faults...)
		p.folded = p.folded || len(distinctObjects(violations)) > 1
		p.heading(violations, paths(violations))
	}
}

// paths names the first few properties, sets or ports that violations are about.
func paths(violations []*model.Violation) string {
	var names []string
	for _, group := range groupBy(violations, func(v *model.Violation) string { return leaf(v.Path) }) {
		if name := leaf(group[0].Path); name != "" {
			names = append(names, clip(name, maxNameRunes))
		}
	}
	return some(names, 3)
}

func (p *printer) unchecked(requirements []string) {
	const limit = 5
	for i, requirement := range requirements {
		if i == limit && !p.options.All {
			p.folded = true
			p.line(span{faint, "… and " + count(len(requirements)-i, "more unchecked requirement")})
			break
		}
		p.line(span{yellow, "unchecked"}, span{text: " " + p.shorten(requirement)})
	}
	if len(requirements) > 0 {
		p.text("  What is not checked does not pass.")
		p.line(span{bold, "  help:"}, span{text: " " + uncheckedHelp})
		p.line()
	}
}

// foldNote names what unfolds the output, if any was folded.
func (p *printer) foldNote(unfold string) {
	if p.folded {
		p.line(span{faint, "Some of this is folded: " + unfold + " lists every fault and every object."})
	}
	p.folded = false
}

// verdict returns the word for how a model stands, and the level that decided it
// where that is not the default.
func verdict(passed bool, failOn model.Severity) span {
	word := span{red, "Failed"}
	if passed {
		word = span{green, "Passed"}
	}
	if cmp.Or(failOn, model.SeverityError) != model.SeverityError {
		word.text += " (fail-on " + string(failOn) + ")"
	}
	return word
}
