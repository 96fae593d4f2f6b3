// Package sequence turns the results topic, where a record may be written more
// than once, into each model's results exactly once and in order.
package sequence

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/heatcheck/heatcheck/model"
)

// Break is a place where a model's results are not what was written.
type Break struct {
	Model string
	// Seq is the first result that is missing or altered.
	Seq     int64
	Problem string
}

func (b *Break) Error() string {
	return fmt.Sprintf("result %d of model %q %s", b.Seq, b.Model, b.Problem)
}

// Position is how far a reader has come in one model's results: the last seq,
// and the link that the next result must have. The zero Position is the start.
type Position struct {
	Seq  int64
	Link string
}

// Advance moves over a result and reports whether it is new. A gap, or a link
// that does not fit, is a *Break. Of repeats, it can compare only the last
// result's; a Filter compares all.
func (p *Position) Advance(r model.Recorded) (fresh bool, err error) {
	switch seq := r.Data.Seq; {
	case seq == p.Seq && model.Link(r.Value) != p.Link:
		return false, repeatedWithOtherBytes(r)
	case seq <= p.Seq:
		return false, nil
	case seq > p.Seq+1:
		return false, &Break{r.Subject, p.Seq + 1, fmt.Sprintf("is missing: the next on the topic is %d", seq)}
	case r.Data.Prev != p.Link && p.Seq == 0:
		return false, &Break{r.Subject, 1, "was altered: the first result has a prev"}
	case r.Data.Prev != p.Link:
		return false, &Break{r.Subject, p.Seq, fmt.Sprintf("was altered, or else the prev of result %d was: its hash is not that prev", seq)}
	}
	p.Seq, p.Link = r.Data.Seq, model.Link(r.Value)
	return true, nil
}

func repeatedWithOtherBytes(r model.Recorded) error {
	return &Break{r.Subject, r.Data.Seq, "is on the topic twice with different bytes"}
}

// Filter follows any number of models. It keeps eight bytes a result.
type Filter struct {
	// Midway is for a reader that does not begin at the topic's start. It cannot
	// tell a late repeat from what is new, so it takes a jump ahead on trust.
	Midway bool
	models map[string]*history
}

type history struct {
	Position
	first  int64
	hashes [][8]byte
}

// Admit reports whether a result is new, or returns a *Break.
func (f *Filter) Admit(r model.Recorded) (fresh bool, err error) {
	h := f.models[r.Subject]
	if h == nil || (f.Midway && r.Data.Seq > h.Seq+1) {
		h = &history{first: 1}
		if f.Midway {
			h.Position, h.first = Position{r.Data.Seq - 1, r.Data.Prev}, r.Data.Seq
		}
		if f.models == nil {
			f.models = map[string]*history{}
		}
		f.models[r.Subject] = h
	}
	if fresh, err = h.Advance(r); err != nil {
		return false, err
	}
	if fresh {
		var hash [8]byte
		_, _ = hex.Decode(hash[:], []byte(h.Link[:16]))
		h.hashes = append(h.hashes, hash)
	} else if sum := sha256.Sum256(r.Value); r.Data.Seq >= h.first && h.hashes[r.Data.Seq-h.first] != [8]byte(sum[:8]) {
		return false, repeatedWithOtherBytes(r)
	}
	return fresh, nil
}

// Last returns the seq of a model's last result, or 0.
func (f *Filter) Last(modelName string) int64 {
	if h := f.models[modelName]; h != nil {
		return h.Seq
	}
	return 0
}
