package query

import (
	"cmp"
	"context"
	"database/sql"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/singleflight"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

const (
	// maxPlaces bounds one atlas, and all that are kept: about 80 MB.
	maxPlaces  = 400_000
	maxAtlases = 64
	// Beyond this many, storeys go by name, since a height costs a read.
	maxRankedStoreys = 300
	// No crowd of this many elements of a storey truly stands at one point.
	crowd = 20
)

// Place is an occurrence, and where it is.
type Place struct {
	Key, TypeKey, Class, Name, Storey string
	// X and Y are in metres, if it is Placed.
	X, Y   float64
	Placed bool
	// Worst is the worst that is open on it or on its type.
	Worst model.Severity
}

// Atlas is where a model's occurrences are. It is shared: do not change it.
type Atlas struct {
	// Places is in order of name. Cut says that the model has more.
	Places []*Place
	Cut    bool
	ByType map[string][]*Place
	// Storeys runs from the top down. The empty name, for what is in none, is last.
	Storeys []string
	// Rules and Classes count the open violations.
	Rules, Classes map[string]int

	model string
	seq   int64
}

// Atlases keeps the atlases that were last used. It is safe for concurrent use.
type Atlases struct {
	Reader *Reader

	reading singleflight.Group
	mu      sync.Mutex
	kept    []*Atlas
}

// Get returns the atlas that goes with what is open now. It is read once for each verdict.
func (all *Atlases) Get(ctx context.Context, open *Open) (*Atlas, error) {
	atlas, err, _ := all.reading.Do(strconv.FormatInt(open.Seq, 10)+" "+open.Model, func() (_ any, err error) {
		atlas := all.find(open)
		if atlas == nil {
			// Others may wait for this read, so it outlives its first caller.
			if atlas, err = all.Reader.readAtlas(context.WithoutCancel(ctx), open); err != nil {
				return nil, err
			}
		}
		all.keep(atlas)
		return atlas, nil
	})
	if err != nil {
		return nil, err
	}
	return atlas.(*Atlas), nil
}

func (all *Atlases) find(open *Open) *Atlas {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, atlas := range all.kept {
		if atlas.model == open.Model && atlas.seq == open.Seq {
			return atlas
		}
	}
	return nil
}

func (all *Atlases) keep(used *Atlas) {
	all.mu.Lock()
	defer all.mu.Unlock()
	kept, size := []*Atlas{used}, len(used.Places)
	for _, atlas := range all.kept {
		if atlas.model != used.model && size+len(atlas.Places) <= maxPlaces && len(kept) < maxAtlases {
			kept, size = append(kept, atlas), size+len(atlas.Places)
		}
	}
	all.kept = kept
}

func (r *Reader) readAtlas(ctx context.Context, open *Open) (*Atlas, error) {
	a := &Atlas{model: open.Model, seq: open.Seq, ByType: map[string][]*Place{}}
	var places []Place
	err := r.db.Query(ctx, "SELECT key, COALESCE(type_key, ''), class, name, storey, x, y FROM objects WHERE model = ? AND is_type = 0 LIMIT ?",
		[]any{open.Model, maxPlaces + 1}, func(row store.Row) error {
			var p Place
			var x, y sql.NullFloat64
			err := row.Scan(&p.Key, &p.TypeKey, &p.Class, &p.Name, &p.Storey, &x, &y)
			p.X, p.Y, p.Placed = x.Float64, y.Float64, x.Valid && y.Valid
			places = append(places, p)
			return err
		})
	if err != nil {
		return nil, err
	}
	a.Cut, places = len(places) > maxPlaces, places[:min(len(places), maxPlaces)]
	slices.SortFunc(places, func(p, q Place) int { return cmp.Or(strings.Compare(p.Name, q.Name), strings.Compare(p.Key, q.Key)) })
	a.fill(places, open)
	disperseCrowds(a.Places)
	samples := map[string]*Place{}
	for _, p := range a.Places {
		if p.TypeKey != "" {
			a.ByType[p.TypeKey] = append(a.ByType[p.TypeKey], p)
		}
		if sample := samples[p.Storey]; sample == nil || !sample.Placed {
			samples[p.Storey] = p
		}
	}
	a.Storeys, err = r.rankStoreys(ctx, open.Model, samples)
	return a, err
}

// fill does once what every page of an unfiltered model would.
func (a *Atlas) fill(places []Place, open *Open) {
	a.Rules, a.Classes = map[string]int{}, map[string]int{}
	for _, e := range open.Entries {
		if a.Rules[e.Rule]++; e.Class != "" {
			a.Classes[e.Class]++
		}
	}
	worst := open.Worst()
	for i := range places {
		places[i].Worst, a.Places = worst.At(&places[i]), append(a.Places, &places[i])
	}
}

// disperseCrowds takes away positions that only say where the origin is: some
// exporters place every pipe there, and put its position into its geometry.
func disperseCrowds(places []*Place) {
	type point struct {
		storey string
		x, y   float64
	}
	counts := make(map[point]int, len(places))
	for _, p := range places {
		if p.Placed {
			counts[point{p.Storey, p.X, p.Y}]++
		}
	}
	for _, p := range places {
		p.Placed = p.Placed && counts[point{p.Storey, p.X, p.Y}] < crowd
	}
}

// rankStoreys orders storeys by the height of one object in each.
func (r *Reader) rankStoreys(ctx context.Context, name string, samples map[string]*Place) ([]string, error) {
	_, stray := samples[""]
	delete(samples, "")
	storeys, heights := slices.Sorted(maps.Keys(samples)), map[string]float64{}
	if len(storeys) > 1 && len(storeys) <= maxRankedStoreys {
		var keys []string
		for _, p := range samples {
			keys = append(keys, p.Key)
		}
		entries, err := r.db.State(ctx, name).Entries(keys)
		if err != nil {
			return nil, err
		}
		for storey, p := range samples {
			if entry := entries[p.Key]; entry != nil && entry.Group[0].Position != nil {
				heights[storey] = entry.Group[0].Position[2]
			}
		}
	}
	slices.SortStableFunc(storeys, func(a, b string) int { return cmp.Compare(heights[b], heights[a]) })
	if stray {
		storeys = append(storeys, "")
	}
	return storeys, nil
}
