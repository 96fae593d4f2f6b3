// Package suggest finds what a misspelt name was meant to be.
package suggest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate that is closest to name, the first of equals,
// or "" if none is close enough to be worth suggesting. Letter case is ignored.
func Nearest(name string, candidates []string) string {
	name = strings.ToLower(name)
	best, bound := "", min(max(len(name)/4, 1), 4)+1
	for _, candidate := range candidates {
		if difference := len(candidate) - len(name); difference >= bound || -difference >= bound {
			continue
		}
		if distance := levenshtein.ComputeDistance(name, strings.ToLower(candidate)); distance < bound {
			best, bound = candidate, distance
		}
	}
	return best
}
