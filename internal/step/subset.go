package step

import "math/bits"

// Subset finds the place of a record in a list by its instance number. Where
// the file's numbers lie close together, it is a bitmap that fits the cache.
type Subset struct {
	least  uint64
	words  []subsetWord
	places []int32
	sparse map[uint64]int32
}

type subsetWord struct {
	bits   uint64
	before int
}

// Subset indexes records. Of several with one number, the last counts.
func (f *File) Subset(records []Record) *Subset {
	if f.numbers.used == nil {
		s := &Subset{sparse: make(map[uint64]int32, len(records))}
		for i, r := range records {
			s.sparse[f.Number(r)] = int32(i)
		}
		return s
	}
	s := &Subset{least: f.numbers.least, words: make([]subsetWord, len(f.numbers.used)), places: make([]int32, len(records))}
	numbers := make([]uint64, len(records))
	for i, r := range records {
		numbers[i] = f.Number(r) - s.least
		s.words[numbers[i]/64].bits |= 1 << (numbers[i] % 64)
	}
	for i := 1; i < len(s.words); i++ {
		s.words[i].before = s.words[i-1].before + bits.OnesCount64(s.words[i-1].bits)
	}
	for i, n := range numbers {
		s.places[s.rank(n)] = int32(i)
	}
	return s
}

func (s *Subset) rank(n uint64) int {
	word := &s.words[n/64]
	return word.before + bits.OnesCount64(word.bits&(1<<(n%64)-1))
}

// Index returns the place of the record with that number, or -1.
func (s *Subset) Index(number uint64) int32 {
	if n := number - s.least; n/64 < uint64(len(s.words)) && s.words[n/64].bits>>(n%64)&1 != 0 {
		return s.places[s.rank(n)]
	}
	if place, ok := s.sparse[number]; ok {
		return place
	}
	return -1
}
