package store

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/overlay"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const (
	putModel = `INSERT INTO models (name, partition, seq, verdict_seq, head) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (name) DO UPDATE SET seq = excluded.seq, head = excluded.head,
		verdict_seq = CASE WHEN excluded.verdict_seq > 0 THEN excluded.verdict_seq ELSE models.verdict_seq END`
	putDetail = `INSERT INTO model_details (model, kind, body) VALUES (?, ?, ?)
		ON CONFLICT (model, kind) DO UPDATE SET body = excluded.body`
	deleteWaiverEnds = `DELETE FROM waiver_ends WHERE model = ?`
	insertWaiverEnd  = `INSERT INTO waiver_ends (model, waiver, ends_at) VALUES (?, ?, ?)`
	deleteObject     = `DELETE FROM objects WHERE model = ? AND key = ?`
	putObject        = `INSERT INTO objects (model, key, digest, is_type, type_key, more_types, class, name, storey, x, y, file, body)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (model, key) DO UPDATE SET digest = excluded.digest,
		is_type = excluded.is_type, type_key = excluded.type_key, more_types = excluded.more_types, class = excluded.class,
		name = excluded.name, storey = excluded.storey, x = excluded.x, y = excluded.y, file = excluded.file, body = excluded.body`
	insertResult    = `INSERT INTO results (model, seq, object_key, value) VALUES (?, ?, ?, ?)`
	deleteViolation = `DELETE FROM violations WHERE model = ? AND object_key = ? AND id = ?`
	putViolation    = `INSERT INTO violations (model, object_key, id, seq, opened_seq, rule, severity, cause, class, name, storey)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (model, object_key, id) DO UPDATE SET seq = excluded.seq,
		severity = excluded.severity, cause = excluded.cause, class = excluded.class, name = excluded.name, storey = excluded.storey,
		opened_seq = CASE WHEN excluded.opened_seq > 0 THEN excluded.opened_seq ELSE violations.opened_seq END`
	insertCommit = `INSERT INTO commits (model, commit_id, attempt, applied, first_seq, seq, touched) VALUES (?, ?, ?, ?, ?, ?, ?)`
	deleteParts  = `DELETE FROM parts WHERE model = ? AND commit_id = ? AND attempt = ?`
	insertPart   = `INSERT INTO parts (model, commit_id, attempt, part, received_at, value) VALUES (?, ?, ?, ?, ?, ?)`
	insertOutbox = `INSERT INTO outbox (partition, change_offset, created_at, model, first_seq, last_seq, letter) VALUES (?, ?, ?, ?, ?, ?, ?)`
	insertLetter = `INSERT INTO dead_letters (partition, change_offset, received_at, key, cause) VALUES (?, ?, ?, ?, ?)`
)

var writeOrder = []string{putModel, putDetail, deleteWaiverEnds, insertWaiverEnd, deleteObject, putObject, insertResult,
	deleteViolation, putViolation, insertCommit, deleteParts, insertPart, insertOutbox, insertLetter}

// writes holds each statement's lists of arguments.
type writes map[string][][]any

func (w writes) add(statement string, args ...any) { w[statement] = append(w[statement], args) }

// modelBatch is what a batch of records did to one model.
type modelBatch struct {
	*overlay.Overlay
	name    string
	stored  *cachedState
	effects []*pipeline.Effect
	encoded map[*model.Object][]byte
}

func (b *modelBatch) rows(partition int, w writes) error {
	if len(b.effects) == 0 {
		return nil
	}
	for _, attempt := range b.Dropped {
		w.add(deleteParts, b.name, attempt.Commit, attempt.Number)
	}
	for attempt, records := range b.Staged {
		for _, record := range records {
			w.add(insertPart, b.name, attempt.Commit, attempt.Number, record.Data.Part, time.Now().UnixMilli(), record.Value)
		}
	}
	b.violationRows(w)
	verdictSeq, err := b.commitRows(w)
	return cmp.Or(err, b.headRows(partition, verdictSeq, w), b.objectRows(w))
}

func (b *modelBatch) headRows(partition int, verdictSeq int64, w writes) error {
	head := b.effects[len(b.effects)-1].Head
	was, err := b.stored.Head()
	if err != nil {
		return err
	}
	put := func(statement string, value any, args ...any) {
		body, failed := model.Marshal(value)
		err = cmp.Or(err, failed)
		w.add(statement, append(args, body)...)
	}
	put(putModel, head, b.name, partition, head.Seq, verdictSeq)
	if head.Basis != was.Basis {
		put(putDetail, head.Basis, b.name, detailBasis)
	}
	if head.Terms != was.Terms {
		put(putDetail, head.Terms, b.name, detailTerms)
		w.add(deleteWaiverEnds, b.name)
		for _, waiver := range head.Terms.Waivers {
			if end, failed := time.Parse(time.RFC3339, waiver.Until); failed == nil {
				w.add(insertWaiverEnd, b.name, waiver.ID, end.UnixMilli())
			}
		}
	}
	return err
}

func (b *modelBatch) objectRows(w writes) error {
	var packer packer
	for _, key := range slices.Sorted(maps.Keys(b.Objects)) {
		entry := b.Objects[key]
		if entry == nil {
			w.add(deleteObject, b.name, key)
			continue
		}
		body, err := packer.pack(entry.Group, b.encoded[entry.Group[0]])
		if err != nil {
			return err
		}
		var typeKey, moreTypes, x, y any
		if named := entry.TypeKeys(); len(named) > 0 {
			if typeKey = named[0]; len(named) > 1 {
				moreTypes = strings.Join(named[1:], "\n")
			}
		}
		first := entry.Group[0]
		if first.Position != nil {
			x, y = first.Position[0], first.Position[1]
		}
		w.add(putObject, b.name, key, entry.Digest[:], Flag(entry.IsType), typeKey, moreTypes,
			shortColumn(first.Class), shortColumn(first.Name), shortColumn(first.Storey), x, y, []byte(entry.File), body)
	}
	return nil
}

// violationRows writes each violation once, as the batch leaves it.
func (b *modelBatch) violationRows(w writes) {
	last, opened := map[string]int64{}, map[string]int64{}
	for _, effect := range b.effects {
		for _, result := range effect.Results {
			if v := result.Data.Violation; v != nil {
				last[v.ID] = result.Data.Seq
				if result.Type == model.TypeViolationOpened {
					opened[v.ID] = result.Data.Seq
				}
			}
		}
	}
	for _, effect := range b.effects {
		for _, result := range effect.Results {
			v, seq := result.Data.Violation, result.Data.Seq
			if v == nil {
				w.add(insertResult, b.name, seq, nil, result.Value)
				continue
			}
			w.add(insertResult, b.name, seq, v.ObjectKey(), result.Value)
			switch {
			case last[v.ID] != seq:
			case result.Type == model.TypeViolationResolved:
				w.add(deleteViolation, b.name, v.ObjectKey(), v.ID)
			default:
				w.add(putViolation, b.name, v.ObjectKey(), v.ID, seq, opened[v.ID], Text(v.Rule), v.Severity.Rank(), v.Cause,
					Text(v.Class), Text(v.Name), Text(v.Storey))
			}
		}
	}
}

// commitRows returns the seq of the batch's last verdict, or 0.
func (b *modelBatch) commitRows(w writes) (verdictSeq int64, err error) {
	for _, effect := range b.effects {
		n := len(effect.Results)
		if n == 0 || !effect.Results[n-1].EndsCommit() {
			continue
		}
		last := &effect.Results[n-1].Data
		var touched []byte
		if last.Verdict != nil {
			verdictSeq = last.Seq
			if touched, err = model.Marshal(touchedBy(effect)); err != nil {
				return 0, err
			}
		}
		w.add(insertCommit, b.name, last.Commit, pipeline.AttemptOf(last.Commit, last.Attempt).Number,
			Flag(last.Verdict != nil), effect.Results[0].Data.Seq, last.Seq, touched)
	}
	return verdictSeq, nil
}

func shortColumn(text string) string { return Text(clip.Bytes(text, 500)) }
