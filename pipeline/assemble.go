package pipeline

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

// These bound what a publisher can make the validator hold for one model.
const (
	maxParts       = 8192
	maxCommitBytes = 2 << 30
	maxUnfinished  = 32
)

// assemble gathers the parts of a commit. It returns the commit once that is
// complete or, with a rejection, once it never will be. Until then it returns
// only an effect, and for a repeated record nothing.
func assemble(state State, head Head, record Record) (*Effect, *model.Change, error) {
	d := &record.Data
	attempt := AttemptOf(d.Commit, d.Attempt)
	effect := &Effect{Head: head}
	at := slices.IndexFunc(head.Unfinished, func(u Unfinished) bool { return u.Attempt == attempt })
	if at < 0 && head.Seq > 0 {
		if settled, err := state.Settled(attempt); settled || err != nil {
			return nil, nil, err
		}
	}
	open := Unfinished{Attempt: attempt, Parts: d.Parts}
	if at >= 0 {
		open = head.Unfinished[at]
	}
	end := func(commit *model.Change, err error) (*Effect, *model.Change, error) {
		if at >= 0 {
			effect.drop(attempt)
		}
		return effect, commit, err
	}

	switch {
	case record.Type == model.TypeCommitExpired && at < 0,
		record.Type == model.TypeWaiverExpired && !head.Terms.hasWaiver(d.Waiver):
		// It ended otherwise while the expiry was on its way.
		return nil, nil, nil
	case record.Type == model.TypeCommitExpired:
		return end(record.Change, reject(model.CodeIncomplete, "only %d of the commit's %d parts arrived; submit it again", open.count(), open.Parts))
	case record.Type != model.TypeModelChanged, at < 0 && d.Parts == 1:
		return end(record.Change, nil)
	case d.Parts != open.Parts:
		return end(record.Change, reject(model.CodeInvalid, "one part says that the commit has %d parts and another %d", open.Parts, d.Parts))
	case d.Parts > maxParts:
		return end(record.Change, reject(model.CodeLimit, "the commit has %d parts; the limit is %d", d.Parts, maxParts))
	case at < 0 && len(head.Unfinished) >= maxUnfinished:
		return end(record.Change, reject(model.CodeLimit, "the model already has %d unfinished commits; try again when they have ended", maxUnfinished))
	case open.has(d.Part):
		return nil, nil, nil
	}

	open = open.with(d.Part, len(record.Value))
	if open.Bytes > maxCommitBytes {
		return end(record.Change, reject(model.CodeLimit, "the commit's events hold more than %d GiB; narrow its scope", maxCommitBytes>>30))
	}
	if open.count() < open.Parts {
		effect.Stage = true
		effect.Head.Unfinished = slices.Clone(head.Unfinished)
		if at < 0 {
			effect.Head.Unfinished = append(effect.Head.Unfinished, open)
		} else {
			effect.Head.Unfinished[at] = open
		}
		return effect, nil, nil
	}
	parts, err := state.Parts(attempt)
	if err != nil {
		return nil, nil, err
	}
	return end(join(parts, record.Change), nil)
}

// join makes one change of the parts, at the time of the one that came last.
func join(staged []*model.Change, last *model.Change) *model.Change {
	parts := append(slices.Clone(staged), last)
	slices.SortFunc(parts, func(a, b *model.Change) int { return cmp.Compare(a.Data.Part, b.Data.Part) })
	whole := *parts[0]
	whole.Time = last.Time
	d := &whole.Data
	d.Upserts, d.Removes, d.Omits = nil, nil, nil
	for _, part := range parts {
		d.Upserts = append(d.Upserts, part.Data.Upserts...)
		d.Removes = append(d.Removes, part.Data.Removes...)
		d.Omits = append(d.Omits, part.Data.Omits...)
	}
	return &whole
}

func (e *Effect) drop(attempt Attempt) {
	e.Drop = append(e.Drop, attempt)
	e.Head.Unfinished = slices.DeleteFunc(slices.Clone(e.Head.Unfinished), func(u Unfinished) bool { return u.Attempt == attempt })
}

func (u Unfinished) has(part int) bool {
	return part/8 < len(u.Have) && u.Have[part/8]&(1<<(part%8)) != 0
}

func (u Unfinished) with(part, size int) Unfinished {
	have := make([]byte, u.Parts/8+1)
	copy(have, u.Have)
	have[part/8] |= 1 << (part % 8)
	u.Have, u.Bytes = have, u.Bytes+int64(size)
	return u
}

func (u Unfinished) count() (n int) {
	for _, b := range u.Have {
		n += bits.OnesCount8(b)
	}
	return n
}
