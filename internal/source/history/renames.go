package history

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"maps"
	"path"
	"slices"

	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// Side gives the files before or after a change.
type Side func(path string) source.Fetch

// At returns the files of a commit.
func At(ctx context.Context, r Repository, commit string) Side {
	return func(path string) source.Fetch {
		return func(w io.Writer) error { return r.Fetch(ctx, commit, path, w) }
	}
}

// Renames returns the old path of each added file that is a removed one: it has
// the same bytes, or the two share half of their GlobalIds.
//
// Git's own measure would not do. It counts equal lines, of which a new export,
// a zip file or an LFS pointer has few, and each forge sets its own threshold.
func Renames(ctx context.Context, d Diff, before, after Side) (map[string]string, error) {
	p := pairing{removed: maps.Clone(d.Removed), added: maps.Clone(d.Added), renames: map[string]string{}}
	p.match(func(from, to string) float64 {
		if d.Removed[from] != "" && d.Removed[from] == d.Added[to] {
			return identical
		}
		return 0
	})
	if len(p.removed) == 0 || len(p.added) == 0 {
		return p.renames, nil
	}
	olds, err := fingerprints(ctx, p.removed, before)
	if err != nil {
		return nil, err
	}
	news, err := fingerprints(ctx, p.added, after)
	if err != nil {
		return nil, err
	}
	p.match(func(from, to string) float64 { return olds[from].likeness(news[to]) })
	// A broken export under a new name must not close the model's violations.
	if len(p.removed) == 1 && len(p.added) == 1 {
		if from, to := sorted(p.removed)[0], sorted(p.added)[0]; olds[from].keys == nil || news[to].keys == nil {
			p.renames[to] = from
		}
	}
	return p.renames, nil
}

const (
	identical = 2.0
	alike     = 0.5
)

type pairing struct {
	removed, added Files
	renames        map[string]string
}

// match pairs the most alike first and, among equals, those of one base name.
func (p *pairing) match(likeness func(from, to string) float64) {
	type pair struct {
		from, to string
		score    float64
	}
	var pairs []pair
	for from := range p.removed {
		for to := range p.added {
			if score := likeness(from, to); score >= alike {
				if path.Base(from) == path.Base(to) {
					score += 1e-9
				}
				pairs = append(pairs, pair{from, to, score})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	for _, pair := range pairs {
		if _, free := p.removed[pair.from]; free && p.renames[pair.to] == "" {
			p.renames[pair.to] = pair.from
			delete(p.removed, pair.from)
			delete(p.added, pair.to)
		}
	}
}

// fingerprint has no sum if the file is missing, and no keys if it cannot be read.
type fingerprint struct {
	sum  string
	keys map[string]bool
}

func fingerprints(ctx context.Context, files Files, side Side) (map[string]fingerprint, error) {
	prints := make(map[string]fingerprint, len(files))
	for path := range files {
		f, err := fingerprintOf(ctx, side(path))
		if _, unreadable := producer.Unreadable(err); err != nil && !unreadable && !errors.Is(err, ErrMissing) {
			return nil, err
		}
		prints[path] = f
	}
	return prints, nil
}

func fingerprintOf(ctx context.Context, fetch source.Fetch) (f fingerprint, err error) {
	hash := sha256.New()
	file, remove, err := source.Fetch(func(w io.Writer) error { return fetch(io.MultiWriter(w, hash)) }).ToFile()
	if err != nil {
		return f, err
	}
	defer remove()
	f.sum = string(hash.Sum(nil))
	// The disciplines' models of one building may share its storeys and spaces.
	for _, scope := range []model.Scope{model.ScopeMEP, model.ScopeAll} {
		reading, err := producer.Read(ctx, file, model.Coverage{Scope: scope}, nil)
		if err != nil {
			return f, err
		}
		f.keys = make(map[string]bool, len(reading.Data.Upserts))
		for _, o := range reading.Data.Upserts {
			f.keys[o.Key()] = true
		}
		if len(f.keys) > 0 {
			break
		}
	}
	return f, nil
}

func (f fingerprint) likeness(other fingerprint) float64 {
	if f.sum != "" && f.sum == other.sum {
		return identical
	}
	shared := 0
	for key := range f.keys {
		if other.keys[key] {
			shared++
		}
	}
	return float64(shared) / float64(max(len(f.keys), len(other.keys), 1))
}
