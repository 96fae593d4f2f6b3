package report

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/heatcheck/heatcheck/model"
)

const maxNameRunes = 70

// Plain makes text from a model safe for a terminal and for XML. Line breaks
// and tabs become spaces, bidirectional marks are dropped, and other control
// characters and invalid bytes become U+FFFD, which disarms escape sequences.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= ' ' && r <= '~':
			return r
		case r == '\t' || r == '\n' || r == '\r' || r == '\u2028' || r == '\u2029':
			return ' '
		case unicode.Is(unicode.Bidi_Control, r):
			return -1
		case unicode.IsControl(r) || r == '\uFFFE' || r == '\uFFFF':
			return utf8.RuneError
		}
		return r
	}, text)
}

// clip shortens text to at most limit characters.
func clip(text string, limit int) string {
	if len(text) <= limit || utf8.RuneCountInString(text) <= limit {
		return text
	}
	return string([]rune(text)[:limit-1]) + "…"
}

// quote shortens a long name in the middle, because exporters put the family
// first and the element's own number last.
func quote(name string) string {
	if len(name) > maxNameRunes {
		if runes := []rune(name); len(runes) > maxNameRunes {
			const tail = maxNameRunes / 3
			name = string(runes[:maxNameRunes-tail-1]) + "…" + string(runes[len(runes)-tail:])
		}
	}
	return `"` + name + `"`
}

func number(n int) string { return humanize.Comma(int64(n)) }

// count returns "1 error" or "2 errors".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}

// tally returns "2 errors, 1 warning, 3 info", without the severities at zero.
func tally(c model.Counts) string {
	var parts []string
	if c.Error > 0 {
		parts = append(parts, count(c.Error, "error"))
	}
	if c.Warning > 0 {
		parts = append(parts, count(c.Warning, "warning"))
	}
	if c.Info > 0 {
		parts = append(parts, number(c.Info)+" info")
	}
	return strings.Join(parts, ", ")
}

// some joins the first few items and counts the rest.
func some(items []string, limit int) string {
	if len(items) <= limit {
		return strings.Join(items, ", ")
	}
	return strings.Join(items[:limit], ", ") + " and " + number(len(items)-limit) + " more"
}

// label returns the object's name in quotes, or its GlobalId if it has none.
func label(v *model.Violation) string {
	if v.Name != "" {
		return quote(v.Name)
	}
	return cmp.Or(clip(v.GlobalID, maxNameRunes), "(no name)")
}

// describe returns the class and name of the object that v is on.
func describe(v *model.Violation) string {
	if v.Class == "" {
		return "the model"
	}
	text := v.Class + " " + label(v)
	if v.Occurrences > 0 {
		text += " (" + count(v.Occurrences, "occurrence") + ")"
	}
	return text
}

// describeAll is describe for the objects of several violations.
func describeAll(violations []*model.Violation) string {
	objects := distinctObjects(violations)
	if len(objects) == 1 {
		return describe(objects[0])
	}
	noun, occurrences := "type", 0
	for _, v := range objects {
		occurrences += v.Occurrences
		if !isType(v) {
			noun = "object"
		}
	}
	text := count(len(objects), noun)
	if classes := groupBy(objects, func(v *model.Violation) string { return v.Class }); len(classes) <= 2 {
		text = ""
		for _, class := range classes {
			text = join(", ", text, number(len(class))+" × "+cmp.Or(class[0].Class, "the model"))
		}
	}
	if noun == "type" && occurrences > 0 {
		text += " (" + count(occurrences, "occurrence") + ")"
	}
	return text
}

func isType(v *model.Violation) bool { return v.Occurrences > 0 || strings.HasSuffix(v.Class, "Type") }

// distinctObjects returns the first violation on each object.
func distinctObjects(violations []*model.Violation) []*model.Violation {
	if len(violations) == 1 {
		return violations
	}
	type object struct {
		key  string
		line int
	}
	places, sizes := classify(violations, func(v *model.Violation) object { return object{v.ObjectKey(), v.Line} })
	first := make([]*model.Violation, 0, len(sizes))
	for i, place := range places {
		if int(place) == len(first) {
			first = append(first, violations[i])
		}
	}
	return first
}

// place returns "plant.ifc:57", or as much of it as is known.
func place(file string, line int) string {
	switch {
	case line == 0:
		return file
	case file == "":
		return "line " + strconv.Itoa(line)
	}
	return file + ":" + strconv.Itoa(line)
}

// join joins the parts that are not empty.
func join(separator string, parts ...string) string {
	kept := make([]string, 0, len(parts))
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

// labelled returns "label value", or nothing for an empty value.
func labelled(label, value string) string {
	if value == "" {
		return ""
	}
	return label + " " + value
}

// emptyScope explains a file that holds nothing to check; for any other report it is empty.
func emptyScope(r *Report) string {
	switch {
	case r.Err != nil || r.Checked > 0 || len(r.Violations) > 0 || r.Model != "":
		return ""
	case r.Scope == model.ScopeAll:
		return "The file holds no object to check."
	case r.Scope == model.ScopeMEP:
		return "The file holds no distribution element. --scope all would check its other objects."
	}
	text := "The file holds no thermal element (coil, heat exchanger, cooled beam or tube bundle). "
	if r.MEPObjects == 0 {
		return text + "--scope mep would find nothing to check either."
	}
	return text + "--scope mep would check " + count(r.MEPObjects, "object") + "."
}
