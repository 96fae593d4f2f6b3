package pipeline

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// Fewer keys than this are not worth a goroutine.
const keysPerWorker = 200

// check runs the rule book and the IDS specifications on the dirty keys.
func check(r *run) error {
	specs, err := r.head.Terms.specs()
	if err != nil {
		return reject(model.CodeInvalid, "the model's policy can no longer be read; apply a new one: %v", err)
	}
	r.found = make(map[string][]*model.Violation)
	var matches []int
	if r.schema != nil {
		if r.found, matches, err = r.evaluate(r.dirty, r.objects.after, specs); err != nil {
			return err
		}
	}
	return r.checkModel(specs, matches)
}

// evaluate returns the keys' violations, and how many objects each specification applies to.
func (r *run) evaluate(keys []string, view func(string) *Entry, specs []*ids.Spec) (map[string][]*model.Violation, []int, error) {
	workers := make([]evaluator, max(1, min(runtime.GOMAXPROCS(0), len(keys)/keysPerWorker)))
	lists := make([][]*model.Violation, len(keys))
	work := func(w int) (err error) {
		defer rejectOnPanic(&err)
		checker, err := rules.NewChecker(r.schema.Name, r.head.Basis.Units, r.head.Terms.policy().Thresholds)
		if err != nil {
			return reject(model.CodeInvalid, "%v", err)
		}
		workers[w] = evaluator{r, view, checker, specs, make([]int, len(specs))}
		for i := w; i < len(keys); i += len(workers) {
			lists[i] = workers[w].entry(keys[i])
		}
		return nil
	}
	var others errgroup.Group
	for w := 1; w < len(workers); w++ {
		others.Go(func() error { return work(w) })
	}
	if err := cmp.Or(work(0), others.Wait()); err != nil {
		return nil, nil, err
	}
	found := make(map[string][]*model.Violation)
	for i, list := range lists {
		if len(list) > 0 {
			found[keys[i]] = list
		}
	}
	matches := workers[0].matches
	for _, worker := range workers[1:] {
		for i, n := range worker.matches {
			matches[i] += n
		}
	}
	return found, matches, nil
}

// evaluator checks entries on one goroutine.
type evaluator struct {
	*run
	view    func(string) *Entry
	checker *rules.Checker
	specs   []*ids.Spec
	matches []int
}

func (e *evaluator) entry(key string) (violations []*model.Violation) {
	entry := e.view(key)
	if entry == nil {
		return nil
	}
	for _, o := range entry.Group {
		subject := e.subject(o, entry, e.view)
		if e.inScope(key, subject) {
			violations = e.place(violations, key, entry, subject, e.checker.Check(subject))
		}
		for i, spec := range e.specs {
			if spec.Applies(e.schema, o, subject.Type) {
				e.matches[i]++
				violations = e.place(violations, key, entry, subject, spec.Check(e.schema, e.head.Basis.Units, o, subject.Type))
			}
		}
	}
	return distinct(violations)
}

func (r *run) inScope(key string, subject rules.Subject) bool {
	limit, limited := r.policyScope()
	return !subject.Object.OutOfScope &&
		(!limited || r.typesInScope[key] || scope.Covers(r.schema, limit, subject.Object, subject.Type))
}

// distinct orders violations, and keeps one where objects that share a key share a fault.
func distinct(violations []*model.Violation) []*model.Violation {
	slices.SortStableFunc(violations, compareViolations)
	return slices.CompactFunc(violations, func(a, b *model.Violation) bool { return a.ID == b.ID })
}

func compareViolations(a, b *model.Violation) int {
	if a.Rule != b.Rule {
		return strings.Compare(a.Rule, b.Rule)
	}
	if order := strings.Compare(a.Path, b.Path); order != 0 {
		return order
	}
	return strings.Compare(a.ID, b.ID)
}

func isRequirement(rule string) bool { return strings.HasPrefix(rule, ids.RulePrefix) }
