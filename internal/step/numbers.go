package step

import (
	"bytes"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// numberIndex finds a record by its instance number. Most exporters number
// records in rising order, and then the blocks' own entries are searched.
type numberIndex struct {
	wide, unordered bool
	count           int
	last            uint64

	// firsts holds the first number of each block in filled.
	firsts []uint64
	filled []int32

	// table is an open hash table, for numbers in any other order.
	table []Record
	seed  uint64
	// ambiguous holds two different records for each number that has such.
	ambiguous map[uint64][2]Record
}

func (x *numberIndex) add(found *scanned) {
	x.wide = x.wide || found.wide
	x.unordered = x.unordered || found.unordered || (x.count > 0 && found.entries[0].number() <= x.last)
	x.count += len(found.entries)
	x.last = found.last
}

// Number returns a record's instance number.
func (f *File) Number(r Record) uint64 {
	if !f.numbers.wide {
		return f.entry(r).number()
	}
	number, _, _ := readNumber(f.data, f.offset(r))
	return number
}

func (f *File) indexNumbers() {
	x := &f.numbers
	if !x.wide && !x.unordered {
		for i := range f.blocks {
			if entries := f.blocks[i].entries; len(entries) > 0 {
				x.firsts, x.filled = append(x.firsts, entries[0].number()), append(x.filled, int32(i))
			}
		}
		return
	}
	x.table, x.seed = make([]Record, 1<<bits.Len(uint(x.count+x.count/2))), rand.Uint64()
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

// slot returns where a number is in the table, or would be. Neighbouring
// numbers get neighbouring slots, which keeps the table in the cache.
func (f *File) slot(number uint64) *Record {
	const run = 16
	x := &f.numbers
	high, low := bits.Mul64(number/run^x.seed, 0x9e3779b97f4a7c15)
	mask := uint64(len(x.table) - 1)
	for i := (high ^ low) + number%run; ; i += run + 1 {
		slot := &x.table[i&mask]
		if *slot == 0 || (f.entry(*slot).number() == number&numberMask && f.Number(*slot) == number) {
			return slot
		}
	}
}

// repeated drops a record that only repeats an earlier one. Different records
// of one number both stay, and a reference to that number is refused.
func (f *File) repeated(first, again Record) {
	start := f.offset(again)
	s := newBounds(f.data[:f.nextOffset(again)])
	end, p := s.statementEnd(start, find(s.data, start, '=')+1)
	if p == nil && bytes.HasPrefix(f.data[f.offset(first):], f.data[start:end]) {
		f.note(oddRepeatedRecord, start)
		e := f.entry(again)
		f.blocks[again.block()].entries[again&(1<<recordBits-1)] = newEntry(e.number(), 0, e.offset())
		return
	}
	f.note(oddRepeatedNumber, start)
	x := &f.numbers
	if x.ambiguous == nil {
		x.ambiguous = map[uint64][2]Record{}
	}
	if _, known := x.ambiguous[f.Number(first)]; !known {
		x.ambiguous[f.Number(first)] = [2]Record{first, again}
	}
}

// nextOffset returns where the record after r starts, or the length of the file.
func (f *File) nextOffset(r Record) int {
	if int(r&(1<<recordBits-1))+1 < len(f.blocks[r.block()].entries) {
		return f.offset(r + 1)
	}
	for b := r.block() + 1; b < len(f.blocks); b++ {
		if len(f.blocks[b].entries) > 0 {
			return f.offset(newRecord(b, 0))
		}
	}
	return len(f.data)
}

// checkUnambiguous refuses a reference to a number that different records have.
func (d *Decoder) checkUnambiguous(number uint64) {
	if pair, ok := d.numbers.ambiguous[number]; ok && (d.ambiguousAt == 0 || pair[1] < d.ambiguousAt) {
		d.ambiguousAt = pair[1]
		d.Refuse(pair[1], "#%d is defined here and differently on line %d, so references to it are ambiguous", number, d.Line(pair[0]))
	}
}

// Find returns the record with an instance number, or 0 if there is none.
func (d *Decoder) Find(number uint64) Record {
	x := &d.numbers
	if x.table != nil {
		return *d.slot(number)
	}
	// References seldom lead far, so the block of the last one is tried first.
	at := d.lastBlock
	if at >= len(x.firsts) || number < x.firsts[at] || (at+1 < len(x.firsts) && number >= x.firsts[at+1]) {
		var exact bool
		if at, exact = slices.BinarySearch(x.firsts, number); !exact {
			at--
		}
		if at < 0 {
			return 0
		}
		d.lastBlock = at
	}
	b := int(x.filled[at])
	if i := search(d.blocks[b].entries, number); i >= 0 {
		return newRecord(b, i)
	}
	return 0
}

// search finds a number among rising entries that start at or below it.
func search(entries []entry, number uint64) int {
	// Each entry's number is at least one above the last, which bounds the
	// place from both sides and finds it at once if there are no gaps.
	last := entries[len(entries)-1].number()
	if number > last {
		return -1
	}
	top := uint64(len(entries) - 1)
	low, high := int(top-min(top, last-number)), int(min(top, number-entries[0].number()))
	for low < high {
		if middle := int(uint(low+high) >> 1); entries[middle].number() < number {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if entries[low].number() != number {
		return -1
	}
	return low
}
