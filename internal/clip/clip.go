// Package clip shortens text without splitting a character.
package clip

import "unicode/utf8"

const ellipsis = "…"

// Bytes returns text, or its start and an ellipsis in at most limit bytes.
func Bytes(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	end := max(limit-len(ellipsis), 0)
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + ellipsis
}
