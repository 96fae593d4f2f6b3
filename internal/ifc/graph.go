package ifc

import (
	"context"
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// node numbers the objects, and the records of the coverage's further classes,
// in file order.
type node int32

const noNode node = -1

// link is one pair of a relationship. Its target stays an instance number, as
// most links are never followed.
type link struct {
	target  uint64
	subject node
	kind    linkKind
}

// graph holds the nodes and the links from each.
type graph struct {
	records     []step.Record
	nodeClasses []*class
	byNumber    *step.Subset
	// links is ordered by subject and then as in the file; those of n start at starts[n].
	links  []link
	starts []int32
	// reach says whether and why each node is read.
	reach []reach
}

func (r *reader) addNodes(records []step.Record) {
	r.records, r.byNumber = records, r.file.Subset(records)
	r.nodeClasses = make([]*class, len(records))
	for n, at := range records {
		r.nodeClasses[n] = r.classOf(at)
	}
}

func (r *reader) nodeOf(number uint64) node { return node(r.byNumber.Index(number)) }

func (r *reader) nodeClass(n node) *class { return r.nodeClasses[n] }

func (r *reader) linksOf(n node) []link { return r.links[r.starts[n]:r.starts[n+1]] }

// related appends the nodes that n's links of one kind lead to, each once and in file order.
func (r *reader) related(n node, kind linkKind, into []node) []node {
	from := len(into)
	for _, l := range r.linksOf(n) {
		if l.kind != kind {
			continue
		}
		if target := r.nodeOf(l.target); target != noNode {
			into = append(into, target)
		}
	}
	if len(into)-from < 2 {
		return into
	}
	slices.Sort(into[from:])
	return into[:from+len(slices.Compact(into[from:]))]
}

// readLinks decodes the relationships in parallel and sorts their links by subject.
func (r *reader) readLinks(ctx context.Context) error {
	found := make([][]link, batches(len(r.relationships)))
	err := r.each(ctx, len(r.relationships), func(w *worker, i int) {
		batch := &found[i/batchSize]
		if *batch == nil {
			*batch = make([]link, 0, batchSize*3/2)
		}
		rec := w.load(r.relationships[i])
		for _, rel := range rec.class.relations {
			*batch = w.appendLinks(*batch, rec, rel)
		}
	})
	if err != nil {
		return err
	}
	r.starts = make([]int32, len(r.records)+2)
	for _, batch := range found {
		for _, l := range batch {
			r.starts[l.subject+2]++
		}
	}
	for n := 2; n < len(r.starts); n++ {
		r.starts[n] += r.starts[n-1]
	}
	r.links = make([]link, r.starts[len(r.starts)-1])
	for _, batch := range found {
		for _, l := range batch {
			r.links[r.starts[l.subject+1]] = l
			r.starts[l.subject+1]++
		}
	}
	return nil
}

// maxPairsPerEnd bounds a relationship with many objects on both sides, whose pairs
// could otherwise take far more memory than the file.
const maxPairsPerEnd = 64

func (w *worker) appendLinks(links []link, rec record, rel relation) []link {
	subjects, targets := w.items(rec.value(rel.subjects)), w.items(rec.value(rel.targets))
	if len(targets) == 1 && targets[0].Kind == step.List {
		targets = w.items(targets[0]) // IFCPROPERTYSETDEFINITIONSET((#1,#2))
	}
	if len(subjects)*len(targets) > maxPairsPerEnd*(len(subjects)+len(targets)) {
		w.Refuse(rec.at, "the relationship links %d objects to each of %d others, which is beyond the limit", len(subjects), len(targets))
		return links
	}
	for _, v := range subjects {
		number, ok := w.end(rec, v)
		if !ok {
			continue
		}
		subject := w.nodeOf(number)
		if subject == noNode {
			w.warnIfMissing(rec, number)
			continue
		}
		if rel.targets < 0 {
			links = append(links, link{w.Number(rec.at), subject, rel.kind})
		}
		for _, v := range targets {
			if target, ok := w.end(rec, v); ok {
				links = append(links, link{target, subject, rel.kind})
			}
		}
	}
	// A missing type or set is a fault of the objects, found when they are read.
	for _, v := range targets {
		if target, ok := w.Target(v); ok && rel.kind > linkSet && rel.kind != linkPort && rel.kind != linkPeer {
			w.warnIfMissing(rec, target)
		}
	}
	return links
}

// end returns the instance number at one end of a relationship.
func (w *worker) end(rec record, v step.Value) (uint64, bool) {
	number, ok := w.Target(v)
	if !ok && v.Kind != step.Unset {
		w.warnings.add(warnBrokenRelationship, rec.at, "an %s holds %s where a reference belongs; that part of it is ignored", rec.class.Name, w.Quote(v))
	}
	return number, ok
}

func (w *worker) warnIfMissing(rec record, number uint64) {
	if w.Find(number) == 0 {
		w.warnings.add(warnBrokenRelationship, rec.at, "an %s refers to #%d, which is not in the file; that part of it is ignored", rec.class.Name, number)
	}
}

// checkComplete refuses a file with no end marker unless all that its
// relationships refer to is there: missing elements would read as deleted.
func (r *reader) checkComplete(ctx context.Context) error {
	if !r.file.Unterminated {
		return nil
	}
	return r.each(ctx, len(r.relationships), func(w *worker, i int) {
		rec := w.load(r.relationships[i])
		w.faults = w.faults[:0]
		for _, v := range rec.values {
			w.vet(v, path{})
		}
		for _, fault := range w.faults {
			if fault.Kind == model.FaultMissingInstance {
				w.Refuse(rec.at, "the file is truncated: it has no end marker, and this %s is incomplete: %s", rec.class.Name, fault.Detail)
			}
		}
	})
}
