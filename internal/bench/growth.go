package main

import (
	"bytes"
	"fmt"
	"path/filepath"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const committedModel = "tower/hvac"

func (b *bench) commitCommand(f *file, data string, flags ...string) []string {
	return append([]string{b.binary, "commit", "--format", "json", "--model", committedModel, "--data", data, f.Path}, flags...)
}

func lastResult(output []byte) (*model.Result, error) {
	output = bytes.TrimSpace(output)
	return model.DecodeResult(output[bytes.LastIndexByte(output, '\n')+1:])
}

// revise commits a file, which must add or change so many objects and leave its faults open.
func (b *bench) revise(f *file, touched int, data string, flags ...string) (commitID string, err error) {
	_, output, err := b.measure(b.commitCommand(f, filepath.Join(b.scratch, data), flags...)...)
	if err != nil {
		return "", err
	}
	last, err := lastResult(output)
	if err != nil {
		return "", err
	}
	want := commit{model: committedModel, id: last.Data.Commit, open: f.Faults(), checked: touched}
	if touched > 1 {
		want.events = f.Faults()
	}
	return last.Data.Commit, want.verify(last)
}

// logGrowth commits a file, and then the same with one element changed.
func (b *bench) logGrowth() error {
	t, err := b.readTemplate()
	if err != nil {
		return err
	}
	edited, err := b.plant(true)
	if err != nil {
		return err
	}
	var largest int
	for _, o := range t.occurrences {
		text, _ := model.Marshal(o)
		largest = max(largest, len(text))
	}
	// twice returns the first commit's ID. size gives the bytes on both topics.
	twice := func(where string, size func() (int64, error), flags ...string) (first string, err error) {
		var ids [2]string
		var sizes [2]int64
		for i, f := range []*file{t.file, edited} {
			if ids[i], err = b.revise(f, []int{len(t.Plant), 1}[i], where, flags...); err != nil {
				return "", err
			}
			if sizes[i], err = size(); err != nil {
				return "", err
			}
		}
		// The rest is the commit's envelope and units, and its verdict.
		b.table.add("Log growth for one changed element, "+where, fmt.Sprintf("%d bytes", sizes[1]-sizes[0]),
			fmt.Sprintf("first commit: %.1f MB", mb(sizes[0])), "%.1f elements", ratio(sizes[1]-sizes[0], int64(largest)), atMost(3))
		return ids[0], nil
	}
	_, err = twice("embedded", func() (int64, error) {
		_, output, err := b.measure(b.binary, "log", "export", "--data", filepath.Join(b.scratch, "embedded"))
		return int64(len(output)), err
	})
	if err != nil {
		return err
	}

	if err := b.connect(); err != nil {
		return err
	}
	defer b.cleanUp(len(b.cleanups))
	s, err := b.newSite()
	if err != nil {
		return err
	}
	w, err := s.startValidator("sqlite")
	if err != nil {
		return err
	}
	first, err := twice("Kafka", s.logBytes, s.flags()...)
	if err != nil {
		return err
	}
	return s.staleHead(w, t, edited, first)
}

func (s *site) logBytes() (size int64, err error) {
	for _, topic := range []eventlog.Topic{eventlog.Changes, eventlog.Results} {
		held, err := s.scan(topic, make([]int64, s.log.Partitions()), func(eventlog.Record) error { return nil })
		if err != nil {
			return 0, err
		}
		size += held.bytes
	}
	return size, nil
}

// staleHead starts from a model at the edited file, whose first commit is no longer its head.
func (s *site) staleHead(w *worker, t *template, edited *file, first string) error {
	watch, err := s.stopwatch(w, false)
	if err != nil {
		return err
	}
	stale := producer.NewChange(model.TypeModelChanged, committedModel, model.ChangeData{
		Part: 1, Parts: 1, Mode: model.Delta, Schema: t.Schema, Base: first, Removes: []string{t.occurrences[1].GlobalID},
	})
	verdict := watch.expect(committedModel, stale.Data.Commit)
	if err := producer.Publish(s.ctx, s.log, stale); err != nil {
		return err
	}
	answer, err := verdict()
	if err != nil {
		return err
	}
	if answer.result.Data.Code != model.CodeStaleBase {
		return fmt.Errorf("a delta against a stale head ended in %s %s", answer.result.Type, answer.result.Data.Code)
	}
	// Another publisher undoes the edit. The first one's notes then say that the
	// edited file changes nothing, so only a snapshot can bring the edit back.
	if _, err := s.revise(t.file, 1, "another", s.flags()...); err != nil {
		return err
	}
	if _, err := s.revise(edited, 1, "Kafka", s.flags()...); err != nil {
		return err
	}
	s.table.note("A delta against a stale head was rejected, and a publisher whose head was stale fell back to a snapshot.")
	return nil
}
