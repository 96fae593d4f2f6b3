package backend

import (
	"context"
	"os"
	"path/filepath"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// A publisher with no database reads at most this many records of the results
// to learn what has happened to a model. The verdict tells it the rest.
const maxCatchUp = 20_000

func (d *Direct) Baseline(ctx context.Context, modelName string) (baseline producer.Baseline, err error) {
	if d.DB == nil {
		return d.notedBaseline(ctx, modelName)
	}
	if d.Validate != nil {
		if err := d.Validate(ctx, d.partition(modelName)); err != nil {
			return baseline, err
		}
	}
	// The head is read first: if a commit comes between, the base is stale and says so.
	state := d.DB.State(ctx, modelName)
	head, err := state.Head()
	if err != nil {
		return baseline, err
	}
	stamps, err := state.Stamps(nil)
	if err != nil {
		return baseline, err
	}
	baseline = producer.Baseline{Commit: head.Commit, Digests: make(map[string]model.Digest, len(stamps))}
	for key, stamp := range stamps {
		baseline.Digests[key] = stamp.Digest
	}
	baseline.Wanted, err = head.Terms.Wanted()
	return baseline, err
}

// notes is what this publisher last sent for a model. Losing it costs a snapshot.
type notes struct {
	producer.Baseline
	// Next is the offset of the results after that commit's verdict.
	Next int64 `json:"next"`
}

func (d *Direct) notedBaseline(ctx context.Context, modelName string) (producer.Baseline, error) {
	n := d.readNotes(modelName)
	end, err := d.resultsEnd(ctx, modelName)
	if err != nil {
		return producer.Baseline{}, err
	}
	if n.Next > end {
		n = notes{}
	}
	err = d.commits(ctx, modelName, max(n.Next, end-maxCatchUp), end, func(o Outcome, _ int64) error {
		if o.Applied() {
			n.Wanted = o.Last().Wanted
			if o.Last().Change == model.TypeModelChanged && o.Last().Commit != n.Commit {
				n.Commit, n.Digests = "", nil
			}
		}
		return nil
	})
	return n.Baseline, err
}

func (d *Direct) notesPath(modelName string) string {
	return filepath.Join(d.NotesDir, model.Link([]byte(d.Log.ID() + "\n" + modelName))[:32]+".json")
}

func (d *Direct) readNotes(modelName string) (n notes) {
	if d.NotesDir == "" {
		return n
	}
	if text, err := os.ReadFile(d.notesPath(modelName)); err != nil || model.Unmarshal(text, &n) != nil {
		return notes{}
	}
	return n
}

// takeNotes ignores a failure to write, as on a read-only machine.
func (d *Direct) takeNotes(change *model.Change, outcome Outcome, next int64) {
	data := &change.Data
	if d.DB != nil || d.NotesDir == "" || !outcome.Applied() || data.Coverage == nil || outcome.Last().Attempt != data.Attempt {
		return
	}
	digests := map[string]model.Digest{}
	if data.Mode == model.Delta {
		old := d.readNotes(change.Subject)
		if old.Commit == "" || old.Commit != data.Base || old.Digests == nil {
			return
		}
		digests = old.Digests
	}
	for _, key := range data.Omits {
		delete(digests, key)
	}
	for key, group := range model.GroupByKey(data.Upserts) {
		digests[key] = group.Digest()
	}
	text, err := model.Marshal(notes{producer.Baseline{Commit: data.Commit, Digests: digests, Only: data.Coverage, Wanted: outcome.Last().Wanted}, next})
	if err == nil && os.MkdirAll(d.NotesDir, 0o750) == nil {
		// A torn file does not parse, and then counts as none.
		_ = os.WriteFile(d.notesPath(change.Subject), text, 0o600)
	}
}
