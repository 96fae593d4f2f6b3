// Package glob matches names, such as models', against patterns.
package glob

import (
	"slices"
	"strings"
)

// Match reports whether a name fits a pattern, in which * stands for any text,
// slashes included, and all else for itself.
func Match(pattern, name string) bool {
	pieces := strings.Split(pattern, "*")
	if len(pieces) == 1 {
		return pattern == name
	}
	rest, ok := strings.CutPrefix(name, pieces[0])
	for _, piece := range pieces[1 : len(pieces)-1] {
		if ok {
			_, rest, ok = strings.Cut(rest, piece)
		}
	}
	return ok && strings.HasSuffix(rest, pieces[len(pieces)-1])
}

// Any reports whether a name fits one of the patterns. No pattern stands for all names.
func Any(patterns []string, name string) bool {
	return len(patterns) == 0 || slices.ContainsFunc(patterns, func(pattern string) bool { return Match(pattern, name) })
}

// Selects reports whether a spelling matches a pattern, or there is none, and
// no spelling matches a pattern that starts with "!".
func Selects(patterns []string, spellings ...string) bool {
	listed, included := false, false
	for _, pattern := range patterns {
		pattern, excludes := strings.CutPrefix(pattern, "!")
		matches := slices.ContainsFunc(spellings, func(name string) bool { return Match(pattern, name) })
		if excludes && matches {
			return false
		}
		listed, included = listed || !excludes, included || matches
	}
	return included || !listed
}
