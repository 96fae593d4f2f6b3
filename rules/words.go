package rules

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/schema"
)

// brief shortens text from a model to a length that suits a message.
func brief(text string) string { return clip.Bytes(text, 100) }

// quote shows text from a model so that stray spaces and control characters can be seen.
func quote(text string) string { return strconv.Quote(brief(text)) }

// list joins items as "a, b and c", with the given last word.
func list(items []string, word string) string {
	const most = 12
	switch last := len(items) - 1; {
	case last < 1:
		return strings.Join(items, "")
	case last > most:
		return strings.Join(items[:most], ", ") + " " + word + " " + strconv.Itoa(len(items)-most) + " more"
	default:
		return strings.Join(items[:last], ", ") + " " + word + " " + items[last]
	}
}

// didYouMean puts a suggestion, if there is one, before the general advice.
func didYouMean(suggestion, otherwise string) string {
	if suggestion == "" {
		return otherwise
	}
	return "did you mean " + suggestion + "?"
}

func blank(text string) bool { return strings.TrimSpace(text) == "" }

// release names a schema as people do.
func release(s *schema.Schema) string { return strings.TrimSuffix(s.Name, "_ADD2") }

func (in *inspection) release() string { return release(in.schema) }

func appendNew(items []string, item string) []string {
	if slices.Contains(items, item) {
		return items
	}
	return append(items, item)
}
