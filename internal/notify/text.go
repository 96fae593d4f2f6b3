package notify

import (
	"strings"
	"unicode"

	"github.com/heatcheck/heatcheck/internal/clip"
)

const (
	maxNameBytes  = 200
	maxQuoteBytes = 1000
	maxTitleBytes = 200
)

// Style says whose words a span holds, and so how they are written.
type Style string

// The styles. StyleName and StyleQuote hold outside text, which every format keeps inert.
const (
	StyleOwn    Style = ""
	StyleStrong Style = "strong"
	StyleLink   Style = "link"
	StyleName   Style = "name"
	StyleQuote  Style = "quote"
)

// Span is a run of text. Make one with Own, Strong, Link, Name or Quote.
type Span struct {
	Text  string `json:"text"`
	Style Style  `json:"style,omitzero"`
	URL   string `json:"url,omitzero"`
}

// Own is heatcheck's own words. They must hold no markup.
func Own(text string) Span { return Span{Text: text} }

// Strong is heatcheck's own words, in bold.
func Strong(text string) Span { return Span{Text: text, Style: StyleStrong} }

// Link is heatcheck's own words for an escaped URL of its own making.
func Link(text, url string) Span { return Span{Text: text, Style: StyleLink, URL: url} }

// Name is a name from outside. Plain formats put it in quotation marks.
func Name(text string) Span {
	return Span{Text: clip.Bytes(Clean(text), maxNameBytes), Style: StyleName}
}

// Quote is any other text that holds something from outside.
func Quote(text string) Span {
	return Span{Text: clip.Bytes(Clean(text), maxQuoteBytes), Style: StyleQuote}
}

// Plain returns the span for a format that has no markup.
func (s Span) Plain() string {
	switch s.Style {
	case StyleName:
		return "“" + s.Text + "”"
	case StyleLink:
		return s.Text + ": " + s.URL
	default:
		return s.Text
	}
}

// Line is a paragraph or an item of a list. A paragraph starts with our own words.
type Line struct {
	Item  bool   `json:"item,omitzero"`
	Spans []Span `json:"spans"`
}

// Paragraph returns a line that stands alone.
func Paragraph(spans ...Span) Line { return Line{Spans: spans} }

// Item returns a line of a list.
func Item(spans ...Span) Line { return Line{Item: true, Spans: spans} }

// Plain returns the line for a format that has no markup.
func (l Line) Plain() string { return l.join("• ", Span.Plain) }

func (l Line) join(bullet string, write func(Span) string) string {
	var b strings.Builder
	if l.Item {
		b.WriteString(bullet)
	}
	for _, span := range l.Spans {
		b.WriteString(write(span))
	}
	return b.String()
}

// Clean puts text on one line and removes what is invisible or turns the
// direction of writing. The joiners stay, as several scripts need them.
func Clean(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp):
			return ' '
		case unicode.Is(unicode.Cf, r) && r != '\u200c' && r != '\u200d':
			return -1
		}
		return r
	}, text))
}

// Title returns Inert text that any tracker's title can hold.
func Title(text string) string { return clip.Bytes(Inert(text), maxTitleBytes) }

// Inert makes text safe where nothing can be quoted. Signs that could begin a
// mention, a reference, a link, markup or a formula become their look-alikes.
func Inert(text string) string {
	runes := []rune(Clean(text))
	for i, r := range runes {
		joined := i+1 < len(runes) && runes[i+1] != ' '
		inLink := r == ':' && joined || r == '.' && i >= 3 && strings.EqualFold(string(runes[i-3:i]), "www")
		if strings.ContainsRune("@#<>[]`*", r) || joined && strings.ContainsRune("!~%&$^", r) || inLink {
			runes[i] = r - '!' + '！'
		}
	}
	if len(runes) > 0 && strings.ContainsRune("=+-＝＋－＠", runes[0]) {
		runes = append([]rune{'\''}, runes...)
	}
	return string(runes)
}
