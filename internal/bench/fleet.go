package main

import (
	"context"
	"fmt"
	"maps"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/stepwrite"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// template is the generated plant, as the reader gives it.
type template struct {
	*file
	data        model.ChangeData
	occurrences []*model.Object
	types       map[string]*model.Object
}

func (b *bench) readTemplate() (*template, error) {
	if b.template != nil {
		return b.template, nil
	}
	f, err := b.plant(false)
	if err != nil {
		return nil, err
	}
	reading, err := producer.Read(b.ctx, f.Path, model.Coverage{Scope: model.ScopeThermal}, nil)
	if err != nil {
		return nil, err
	}
	t := &template{file: f, data: reading.Data, types: map[string]*model.Object{}}
	for _, o := range reading.Data.Upserts {
		if len(o.Types) == 0 {
			t.types[o.GlobalID] = o
		} else {
			t.occurrences = append(t.occurrences, o)
		}
	}
	b.template = t
	return t, nil
}

// commit is an encoded commit, and what must come of it.
type commit struct {
	model, id string
	records   []eventlog.Record
	bytes     int64
	// events counts its opened and resolved violations, and open those of the model after it.
	events, open, checked int
}

// tracked is a model whose commits the benchmark makes, and whose violations it therefore knows.
type tracked struct {
	*template
	name          string
	commits, open int
	// sound holds the contained elements that have no fault of their own.
	sound []*model.Object
	// adrift says which of those an edit has taken out of their storey.
	adrift map[int]bool
	edits  int
}

// snapshot returns a new model of so many elements, and its first commit.
func (t *template) snapshot(name string, elements int) (*tracked, *commit, error) {
	m := &tracked{template: t, name: name, adrift: map[int]bool{}}
	data := t.data
	data.Upserts = nil
	sent := map[string]bool{}
	for i := range elements {
		o := *t.occurrences[i%len(t.occurrences)]
		if t.Plant[o.GlobalID] != "" {
			m.open++
		} else if o.Container != nil && o.Whole == nil {
			m.sound = append(m.sound, &o)
		}
		o.GlobalID = stepwrite.GlobalID(name + "/" + strconv.Itoa(i))
		if data.Upserts = append(data.Upserts, &o); !sent[o.Types[0]] {
			sent[o.Types[0]], data.Upserts = true, append(data.Upserts, t.types[o.Types[0]])
		}
	}
	c, err := m.encode(data, m.open)
	return m, c, err
}

// edit returns a commit of one changed element. Where it is eventful, it also
// opens a violation or resolves one.
func (m *tracked) edit(eventful bool) (*commit, error) {
	m.edits++
	// A stride, so that the edits of a large model are far apart.
	i := m.edits * 7919 % len(m.sound)
	events := 0
	if eventful {
		events, m.adrift[i] = 1, !m.adrift[i]
		if m.open--; m.adrift[i] {
			m.open += 2
		}
	}
	o := *m.sound[i]
	o.Attributes = maps.Clone(o.Attributes)
	o.Attributes["Tag"] = model.Text("edit " + strconv.Itoa(m.edits))
	if m.adrift[i] {
		o.Container, o.PartOf, o.Storey = nil, nil, ""
	}
	return m.encode(model.ChangeData{Part: 1, Parts: 1, Mode: model.Delta, Schema: m.Schema, Upserts: []*model.Object{&o}}, events)
}

func (m *tracked) encode(data model.ChangeData, events int) (*commit, error) {
	m.commits++
	data.Commit, data.Author = fmt.Sprint("c-", m.commits), "bench"
	values, err := producer.Encode(producer.NewChange(model.TypeModelChanged, m.name, data))
	c := &commit{model: m.name, id: data.Commit, events: events, open: m.open, checked: len(data.Upserts)}
	for _, value := range values {
		c.records, c.bytes = append(c.records, cloudevent.Record([]byte(m.name), value)), c.bytes+int64(len(value))
	}
	return c, err
}

// fleet returns new models, and their first commits.
func (b *bench) fleet(models, elements int) (fleet []*tracked, commits []*commit, err error) {
	t, err := b.readTemplate()
	for i := 0; i < models && err == nil; i++ {
		var m *tracked
		var c *commit
		m, c, err = t.snapshot(fmt.Sprintf("site-%d/hvac-%d", i, elements), elements)
		fleet, commits = append(fleet, m), append(commits, c)
	}
	return fleet, commits, err
}

// edits returns one-element commits of each model in turn. One in eleven opens or resolves a violation.
func edits(fleet []*tracked, count int) (commits []*commit, err error) {
	commits = make([]*commit, count)
	for i := 0; i < count && err == nil; i++ {
		commits[i], err = fleet[i%len(fleet)].edit(i%11 == 10)
	}
	return commits, err
}

// publish appends commits, to all partitions at once.
func (s *site) publish(commits ...*commit) error {
	records := map[int][]eventlog.Record{}
	for _, c := range commits {
		partition := eventlog.PartitionOf(c.model, s.log.Partitions())
		records[partition] = append(records[partition], c.records...)
	}
	var appends errgroup.Group
	for partition, batch := range records {
		appends.Go(func() error {
			_, err := s.log.Append(s.ctx, eventlog.Changes, partition, batch)
			return err
		})
	}
	return appends.Wait()
}

// verify checks a commit's last result.
func (c *commit) verify(last *model.Result) error {
	v := last.Data.Verdict
	if v == nil {
		return fmt.Errorf("commit %s of %s was rejected: %s", c.id, c.model, last.Data.Reason)
	}
	open := v.Open.Error + v.Open.Warning + v.Open.Info
	if v.Opened+v.Resolved != c.events || open != c.open || v.Objects.Checked != c.checked {
		return fmt.Errorf("commit %s of %s checked %d objects, opened or resolved %d violations and left %d open; expected %d, %d and %d",
			c.id, c.model, v.Objects.Checked, v.Opened+v.Resolved, open, c.checked, c.events, c.open)
	}
	return nil
}

// settled is what some commits put on the results topic.
type settled struct {
	last  time.Time
	bytes int64
}

// settle waits for the results of commits that were made when the results ended
// at from (nil for an empty topic), and checks every verdict.
func (s *site) settle(ctx context.Context, profile string, from []int64, commits []*commit, begin func() error) (out settled, err error) {
	if from == nil {
		from = make([]int64, s.log.Partitions())
	}
	var count int64
	for _, offset := range from {
		count += offset
	}
	awaited := map[string]*commit{}
	for _, c := range commits {
		awaited[c.model+" "+c.id], count = c, count+int64(c.events)+1
	}
	err = s.profiled(profile, func() error {
		if err := begin(); err != nil {
			return err
		}
		return s.awaitResults(ctx, count)
	})
	if err != nil {
		return out, err
	}
	out, err = s.scan(eventlog.Results, from, func(record eventlog.Record) error {
		result, err := model.DecodeResult(record.Value)
		if err != nil || !result.EndsCommit() {
			return err
		}
		key := result.Subject + " " + result.Data.Commit
		if c := awaited[key]; c != nil {
			delete(awaited, key)
			return c.verify(result)
		}
		return nil
	})
	if err == nil && len(awaited) > 0 {
		err = fmt.Errorf("there are more results than expected, and %d verdicts are not among them", len(awaited))
	}
	return out, err
}

// scan reads a topic on from some offsets, and returns its bytes and the broker's time of the last append.
func (s *site) scan(topic eventlog.Topic, from []int64, visit func(eventlog.Record) error) (out settled, err error) {
	ends, err := s.log.Ends(s.ctx, topic)
	for partition := 0; partition < len(ends) && err == nil; partition++ {
		err = eventlog.Scan(s.ctx, s.log, topic, partition, from[partition], ends[partition], func(record eventlog.Record) error {
			if out.bytes += int64(len(record.Value)); record.Time.After(out.last) {
				out.last = record.Time
			}
			return visit(record)
		})
	}
	return out, err
}

// validated returns a site whose validator has applied some commits.
func (b *bench) validated(store string, commits []*commit) (*site, *worker, error) {
	s, err := b.newSite()
	if err != nil {
		return nil, nil, err
	}
	w, err := s.startValidator(store)
	if err == nil {
		_, err = s.settle(w.ctx, "setup-"+store, nil, commits, func() error { return s.publish(commits...) })
	}
	return s, w, err
}

func totals(commits []*commit) (bytes int64, records, objects int) {
	for _, c := range commits {
		bytes, records, objects = bytes+c.bytes, records+len(c.records), objects+c.checked
	}
	return bytes, records, objects
}
