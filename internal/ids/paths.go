package ids

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

// separatePaths gives the findings of one rule distinct paths. Where two would
// share one, each gains its specification's name or, if that is not enough, a
// digest of what it asks. Neither depends on the order of anything.
func separatePaths(specs []*Spec) {
	type claim struct {
		spec *Spec
		path *string
		key  string
	}
	var claims []claim
	for _, sp := range specs {
		key := sp.applicabilityKey()
		if sp.NeedsElement || sp.prohibited {
			claims = append(claims, claim{sp, &sp.path, key})
		}
		for _, r := range sp.requirements {
			claims = append(claims, claim{sp, &r.path, key + "\n" + r.key()})
		}
	}
	rivals := func() map[[2]string][]claim {
		byPath := map[[2]string][]claim{}
		for _, c := range claims {
			at := [2]string{c.spec.Rule, *c.path}
			byPath[at] = append(byPath[at], c)
		}
		return byPath
	}
	for _, group := range rivals() {
		if slices.ContainsFunc(group, func(c claim) bool { return c.spec.Name != group[0].spec.Name }) {
			for _, c := range group {
				*c.path += " (" + c.spec.Name + ")"
			}
		}
	}
	for _, group := range rivals() {
		if len(group) == 1 {
			continue
		}
		// Specifications that differ only elsewhere may ask the very same here.
		asked := map[string]int{}
		for _, c := range group {
			asked[c.key]++
		}
		for _, c := range group {
			if asked[c.key] > 1 {
				c.key = c.spec.key() + "\n" + c.key
			}
			sum := sha256.Sum256([]byte(c.key))
			*c.path += fmt.Sprintf(" #%x", sum[:4])
		}
	}
}

func (sp *Spec) applicabilityKey() string {
	return fmt.Sprint(sp.NeedsElement, sp.prohibited, " ", sortedKeys(sp.applicability))
}

// key is the same for two specifications only if one repeats the other.
func (sp *Spec) key() string {
	return fmt.Sprintf("%q %q %s\n%s", sp.Rule, sp.Name, sp.applicabilityKey(), sortedKeys(sp.requirements))
}

func sortedKeys[T interface{ key() string }](items []T) string {
	keys := make([]string, len(items))
	for i, item := range items {
		keys[i] = item.key()
	}
	slices.Sort(keys)
	return strings.Join(keys, "; ")
}
