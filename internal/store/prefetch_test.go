package store_test

import (
	"slices"
	"testing"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

func TestFieldsOfAnotherTypeOfEventAreNotLookedAt(t *testing.T) {
	withDB(t, func(t *testing.T, db *store.DB) {
		record := change(t, model.TypeModelUnreadable, model.ChangeData{Part: 1, Parts: 1, Mode: model.Delta, Upserts: []*model.Object{nil}})
		must(t, record.Validate())
		p := partition(t, db)
		must(t, p.Prefetch(slices.Repeat([]pipeline.Record{record}, 4)))
		apply(t, p, 0, record)
		must(t, p.Commit(1))
	})
}
