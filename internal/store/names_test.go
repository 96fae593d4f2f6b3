package store_test

import (
	"crypto/rand"
	"testing"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

func TestNoNameUpsetsADatabase(t *testing.T) {
	// Random text does not compress, so it counts in full against PostgreSQL's limit on an index row.
	noise := func(size int) (text string) {
		for len(text) < size {
			text += rand.Text()
		}
		return text[:size]
	}
	withDB(t, func(t *testing.T, db *store.DB) {
		name, odd := noise(512), "\x00\xff\n"+noise(9000)
		coils := []*model.Object{
			{GlobalID: noise(120), Class: "IfcCoil", Name: odd, Storey: odd, Types: []string{noise(120), odd, ""}},
			{GlobalID: odd, Class: odd, Position: &model.Point{1e308, 5e-324}},
		}
		origin := model.Origin{Author: odd, File: odd}
		for offset, c := range []*model.Change{
			producer.NewChange(model.TypeModelChanged, name, model.ChangeData{Commit: noise(512), Attempt: 1 << 62, Part: 1, Parts: 2, Mode: model.Delta, Upserts: coils}),
			producer.NewChange(model.TypeModelChanged, name, model.ChangeData{Commit: noise(512), Origin: origin, Part: 1, Parts: 1, Mode: model.Delta, Schema: "IFC4", Upserts: coils}),
			producer.NewChange(model.TypeWaiverGranted, name, model.ChangeData{Commit: noise(512), Origin: origin, Reason: odd,
				Waive: &model.WaiverRequest{All: true, Until: "9999-12-31T23:59:59Z"}}),
		} {
			value, err := model.Marshal(c)
			must(t, err)
			record, err := cloudevent.Change(cloudevent.Record(nil, value), 0, 1)
			must(t, err)
			p := partition(t, db)
			apply(t, p, int64(offset), record)
			must(t, p.Commit(int64(offset)+1))
		}
		head, err := db.State(t.Context(), name).Head()
		must(t, err)
		if head.Objects != 2 || len(head.Unfinished) != 1 || head.Terms == nil || head.Open.Total() != 0 {
			t.Errorf("got %+v", head)
		}
	})
}
