package step

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"
)

// numberIndex finds a record by its instance number. Exporters leave gaps and
// write records out of order, but their numbers lie close together: a bitmap
// then says which are used, and a number's rank in it is its slot in the table.
// For numbers that lie far apart the table is an open hash table.
type numberIndex struct {
	span
	table []Record
	used  []usedNumbers
	seed  uint64
	// ambiguous holds two different records for each number that has such.
	ambiguous map[uint64][2]Record
}

// span describes the numbers of a run of records.
type span struct {
	count           int
	least, greatest uint64
}

func (s *span) add(other span) {
	if s.count == 0 {
		s.least = other.least
	}
	*s = span{s.count + other.count, min(s.least, other.least), max(s.greatest, other.greatest)}
}

// usedNumbers has a bit for each of 64 numbers.
type usedNumbers struct {
	bits   atomic.Uint64
	before int
}

// Number returns a record's instance number.
func (f *File) Number(r Record) uint64 {
	if f.numbers.greatest <= numberMask {
		return f.entry(r).number()
	}
	number, _, _ := readNumber(f.data, f.offset(r))
	return number
}

// Find returns the record with an instance number, or 0 if there is none.
func (f *File) Find(number uint64) Record {
	if slot := f.slot(number); slot != nil {
		return *slot
	}
	return 0
}

func (f *File) indexNumbers(ctx context.Context) error {
	const maxMeanGap = 64
	x := &f.numbers
	if x.greatest > numberMask || (x.greatest-x.least)/maxMeanGap > uint64(x.count) {
		x.table, x.seed = make([]Record, 1<<bits.Len(uint(x.count+x.count/2))), rand.Uint64()
		f.fillInOrder()
		return nil
	}
	x.used = make([]usedNumbers, (x.greatest-x.least)/64+1)
	if err := f.eachBlock(ctx, func(b int) { x.mark(f.blocks[b].entries) }); err != nil {
		return err
	}
	distinct := 0
	for i := range x.used {
		x.used[i].before, distinct = distinct, distinct+bits.OnesCount64(x.used[i].bits.Load())
	}
	x.table = make([]Record, distinct)
	if distinct < x.count {
		f.fillInOrder()
		return nil
	}
	return f.eachBlock(ctx, func(b int) {
		first := newRecord(b, 0)
		for i, e := range f.blocks[b].entries {
			x.table[x.rank(e.number()-x.least)] = first + Record(i)
		}
	})
}

func (f *File) eachBlock(ctx context.Context, work func(block int)) error {
	return f.Each(ctx, len(f.blocks), func() func(int) { return work })
}

func (x *numberIndex) mark(entries []entry) {
	var word, marks uint64
	for _, e := range entries {
		n := e.number() - x.least
		if n/64 != word {
			x.used[word].bits.Or(marks)
			word, marks = n/64, 0
		}
		marks |= 1 << (n % 64)
	}
	x.used[word].bits.Or(marks)
}

// rank counts the used numbers below the n-th.
func (x *numberIndex) rank(n uint64) int {
	used := &x.used[n/64]
	return used.before + bits.OnesCount64(used.bits.Load()&(1<<(n%64)-1))
}

// fillInOrder fills the table on one goroutine, and so can tell which of two
// records with one number is the first.
func (f *File) fillInOrder() {
	for b := range f.blocks {
		for i := range f.blocks[b].entries {
			r := newRecord(b, i)
			if slot := f.slot(f.Number(r)); *slot == 0 {
				*slot = r
			} else {
				f.repeated(*slot, r)
			}
		}
	}
}

// slot returns a number's place in the table, which may be empty, or nil.
func (f *File) slot(number uint64) *Record {
	x := &f.numbers
	if x.used != nil {
		n := number - x.least
		if n/64 >= uint64(len(x.used)) || x.used[n/64].bits.Load()>>(n%64)&1 == 0 {
			return nil
		}
		return &x.table[x.rank(n)]
	}
	high, low := bits.Mul64(number^x.seed, 0x9e3779b97f4a7c15)
	for i, mask := high^low, uint64(len(x.table)-1); ; i++ {
		slot := &x.table[i&mask]
		if *slot == 0 || (f.entry(*slot).number() == number&numberMask && f.Number(*slot) == number) {
			return slot
		}
	}
}
