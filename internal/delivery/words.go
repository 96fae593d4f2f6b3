package delivery

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/model"
)

const maxNameBytes = 160

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// joined lists the parts that are not empty.
func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

func severityWord(s model.Severity) string {
	return [...]string{"Finding", "Info", "Warning", "Error"}[s.Rank()]
}

func object(class, name string) string {
	switch {
	case class == "":
		return "the model"
	case name == "":
		return class
	}
	return class + ` "` + clip.Bytes(name, maxNameBytes) + `"`
}

// element says all that helps to find a violation's object.
func element(v *model.Violation) string {
	parts := []string{object(v.Class, v.Name), v.GlobalID}
	if v.Occurrences > 0 {
		parts = append(parts, count(v.Occurrences, "occurrence"))
	}
	parts = append(parts, clip.Bytes(v.Storey, maxNameBytes))
	if v.Line > 0 && v.File != "" {
		parts = append(parts, fmt.Sprint(baseName(v.File), ":", v.Line))
	}
	return joined(parts...)
}

// baseName keeps the sender's folders to the sender, whatever its system.
func baseName(file string) string { return file[strings.LastIndexAny(file, `/\`)+1:] }

func values(v *model.Violation) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(v.Values)) {
		if value := v.Values[name].String(); value != "" {
			parts = append(parts, name+" = "+value)
		}
	}
	return joined(parts...)
}

// fault tells of a cause in one line, by the first of its n violations.
func fault(first *model.Violation, n int) notify.Line {
	spans := []notify.Span{notify.Own(severityWord(first.Severity) + " "), notify.Quote(first.Rule), notify.Own(" on "), notify.Quote(object(first.Class, first.Name))}
	if n > 1 {
		spans = append(spans, notify.Own(" and "+count(n-1, "other")))
	}
	return notify.Item(append(spans, notify.Own(": "), notify.Quote(first.Message))...)
}

func commitLine(lead string, o origin) notify.Line {
	line := notify.Paragraph(notify.Own(lead), notify.Name(o.Commit))
	subject, _, _ := strings.Cut(o.Message, "\n")
	for _, part := range []struct{ lead, text string }{{" of ", baseName(o.File)}, {", revision ", o.Revision}, {", by ", o.Author}, {": ", subject}} {
		if name := notify.Name(part.text); name.Text != "" {
			line.Spans = append(line.Spans, notify.Own(part.lead), name)
		}
	}
	return line
}

// links returns a line for the commit's page and one for the model's, if the pages have an address.
func (w *Worker) links(modelName, commit string) []notify.Line {
	if w.PublicURL == "" {
		return nil
	}
	page := strings.TrimRight(string(w.PublicURL), "/") + "/models/" + url.PathEscape(modelName)
	return []notify.Line{
		notify.Paragraph(notify.Link("See the commit", page+"/commits/"+url.PathEscape(commit))),
		notify.Paragraph(notify.Link("See the model", page)),
	}
}
