package web

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
)

const (
	maxSearchWords = 8
	// A search looks into the titles and paths of this many causes, the worst first.
	maxSearchedCauses = 2000
	// noStorey stands in an address for the empty name, which there means any.
	noStorey = "-"
)

// selection is a model's open violations, and those that the address asks for.
type selection struct {
	all, chosen *query.Open
	atlas       *query.Atlas
	// filter holds the parameters that narrow it, to pass on in links.
	filter url.Values
}

func searchWords(text string) []string {
	words := strings.Fields(strings.ToLower(text))
	return words[:min(len(words), maxSearchWords)]
}

func holdsAll(text string, words []string) bool {
	text = strings.ToLower(text)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

func (p *Pages) selectViolations(v *visit) (s *selection, err error) {
	s = &selection{filter: url.Values{}}
	if s.all, err = p.read.Open(v.ctx(), v.Name, ""); err != nil {
		return nil, err
	}
	if s.atlas, err = p.atlases.Get(v.ctx(), s.all); err != nil {
		return nil, err
	}
	for _, name := range [...]string{"search", "severity", "rule", "class", "storey", "cause"} {
		if value := cmp.Or(v.r.PathValue(name), v.query.Get(name)); strings.TrimSpace(value) != "" {
			s.filter.Set(name, value)
		}
	}
	entries := s.all.Select(query.Filter{Severities: s.filter["severity"], Rules: s.filter["rule"], Classes: s.filter["class"], Causes: s.filter["cause"]})
	if storey := s.filter.Get("storey"); storey != "" {
		entries = s.reaching(entries, func(place *query.Place) bool { return cmp.Or(place.Storey, noStorey) == storey })
	}
	if words := searchWords(s.filter.Get("search")); len(words) > 0 {
		entries, err = p.search(v, s, entries, words)
	}
	s.chosen = &query.Open{Model: s.all.Model, Seq: s.all.Seq, Entries: entries}
	return s, err
}

// reaching keeps the violations on an element that fits, or on the type of one.
func (s *selection) reaching(entries []*query.Entry, fits func(*query.Place) bool) (kept []*query.Entry) {
	keys := map[string]bool{}
	for _, place := range s.atlas.Places {
		if fits(place) {
			if keys[place.Key] = true; place.TypeKey != "" {
				keys[place.TypeKey] = true
			}
		}
	}
	for _, e := range entries {
		if keys[e.Key] {
			kept = append(kept, e)
		}
	}
	return kept
}

// search finds what the API's does, and also what the page shows beside it: a
// cause's title, path and type, and the occurrences that a type's violation marks.
func (p *Pages) search(v *visit, s *selection, entries []*query.Entry, words []string) (kept []*query.Entry, err error) {
	var firsts, onTypes []*query.Entry
	causes, found := map[string]bool{}, map[*query.Entry]bool{}
	for _, e := range entries {
		if _, seen := causes[e.Cause]; !seen && len(firsts) < maxSearchedCauses {
			causes[e.Cause], firsts = false, append(firsts, e)
		}
		if s.atlas.ByType[e.Key] != nil {
			onTypes = append(onTypes, e)
		}
	}
	examples, err := p.read.Load(v.ctx(), s.all, firsts)
	for _, example := range examples {
		causes[example.Cause] = holdsAll(ruleTitle(example.Rule)+" "+example.Path+" "+cmp.Or(example.Type, &model.Ref{}).Name, words)
	}
	if len(onTypes) > 0 {
		onTypes = s.reaching(onTypes, func(place *query.Place) bool { return place.TypeKey != "" && holdsAll(place.Name+" "+place.Key, words) })
	}
	for _, e := range slices.Concat(onTypes, s.all.Select(query.Filter{Search: strings.Join(words, " ")})) {
		found[e] = true
	}
	for _, e := range entries {
		if found[e] || causes[e.Cause] {
			kept = append(kept, e)
		}
	}
	return kept, err
}

// recount brings the occurrences of a type's violation up to date. The result
// has the number as it was when the violation last changed.
func (s *selection) recount(v query.Violation) {
	if !s.atlas.Cut {
		v.Occurrences = len(s.atlas.ByType[v.ObjectKey()])
	}
}
