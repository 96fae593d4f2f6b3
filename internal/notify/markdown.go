package notify

import "strings"

// TextFormat is a Format whose parts are the lines of a string.
type TextFormat struct{ Format[string] }

// Markdown writes for GitHub and GitLab, within limit bytes. Outside text goes
// into code spans, where no mention, reference or markup is live, and never
// starts a line, where GitLab would run it as a quick action.
func Markdown(limit int) TextFormat {
	return textFormat(limit, markdownLine, func(mark string) string { return "<!-- " + mark + " -->" })
}

// PlainText writes with no markup, within limit bytes.
func PlainText(limit int) TextFormat {
	return textFormat(limit, Line.Plain, func(mark string) string { return mark })
}

func textFormat(limit int, write func(Line) string, mark func(string) string) TextFormat {
	return TextFormat{Format[string]{
		Render: func(lines []Line) (out []string) {
			for i, line := range lines {
				out = append(out, write(line))
				if inList := line.Item && i+1 < len(lines) && lines[i+1].Item; !inList {
					out = append(out, "")
				}
			}
			return out
		},
		Mark:  mark,
		Text:  func(line string) string { return line },
		Fits:  func(lines []string) bool { return len(strings.Join(lines, "\n")) <= limit },
		Space: []string{""},
	}}
}

// Describe is Format.Merge on a string.
func (f TextFormat) Describe(old string, issue *Issue) string {
	var lines []string
	if old != "" {
		lines = strings.Split(old, "\n")
	}
	merged, _ := f.Merge(lines, issue)
	return strings.Join(merged, "\n")
}

// Changes returns the fields that must be written to bring an issue up to
// date: "title", and the description under the name given.
func (f TextFormat) Changes(title, description, name string, issue *Issue) map[string]any {
	changes := map[string]any{}
	if want := f.StampOf(description).Retitle(title, issue); want != title {
		changes["title"] = want
	}
	if want := f.Describe(description, issue); want != description {
		changes[name] = want
	}
	return changes
}

// StampOf is Format.Stamp on a string.
func (f TextFormat) StampOf(description string) Stamp {
	return f.Stamp(strings.Split(description, "\n"))
}

// Comment returns a note's text.
func (f TextFormat) Comment(note Note) string { return strings.Join(f.Note(note), "\n") }

func markdownLine(line Line) string {
	afterCode := false
	return line.join("- ", func(s Span) string {
		if s.Text == "" {
			return ""
		}
		touches := afterCode
		afterCode = s.Style == StyleName || s.Style == StyleQuote
		switch {
		case afterCode && touches: // The two fences would read as one longer fence.
			return " " + codeSpan(s.Text)
		case afterCode:
			return codeSpan(s.Text)
		case s.Style == StyleStrong:
			return "**" + s.Text + "**"
		case s.Style == StyleLink:
			return "[" + s.Text + "](" + s.URL + ")"
		default:
			return s.Text
		}
	})
}

func codeSpan(text string) string {
	longest := 0
	for run := range strings.FieldsFuncSeq(text, func(r rune) bool { return r != '`' }) {
		longest = max(longest, len(run))
	}
	if longest > 0 {
		text = " " + text + " "
	}
	fence := strings.Repeat("`", longest+1)
	return fence + text + fence
}
