package step

import "bytes"

// repeated drops a record that only repeats an earlier one. Different records
// of one number both stay, and a reference to that number is refused.
func (f *File) repeated(first, again Record) {
	start := f.offset(again)
	s := newBounds(f.data[:f.nextOffset(again)])
	end, p := s.statementEnd(start, f.opening(again))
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
	if pair, ok := d.numbers.ambiguous[number]; ok && !d.refused {
		d.Refuse(pair[1], "#%d is defined here and differently on line %d, so references to it are ambiguous", number, d.Line(pair[0]))
	}
}
