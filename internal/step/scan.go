package step

import (
	"bytes"
	"math/rand/v2"
)

// maxNumber keeps the parsing of an instance number from overflowing.
const maxNumber = (1<<64 - 1 - 9) / 10

// scanner finds the numbers, classes and places of records.
type scanner struct {
	bounds
	classes    *classTable
	maxClasses int
	cache      classCache
	found      scanned
	// carefulUntil is the end of a run in which the fast path met a fault.
	carefulUntil int
}

// scanned is what a scanner has found since it was last reset.
type scanned struct {
	entries []entry
	numbers span
	// lowerCaseAt and strayAt are the offsets of the first such oddities, or 0.
	lowerCaseAt, strayAt int
}

func newScanner(classes *classTable, maxClasses int) *scanner {
	return &scanner{classes: classes, maxClasses: maxClasses, cache: classCache{seed: rand.Uint64()}}
}

func (s *scanner) reset(data []byte) {
	s.bounds, s.carefulUntil = newBounds(data), 0
	// A spelling in lower case is noticed only when it is not in the cache.
	if s.found.lowerCaseAt != 0 {
		s.cache = classCache{seed: s.cache.seed}
	}
	s.found = scanned{entries: s.found.entries[:0]}
}

// records indexes the run of records from pos on that start before limit, in
// the block that starts at base. It returns where the next statement starts,
// which on a problem is the record at fault.
func (s *scanner) records(pos, base, limit int) (int, *problem) {
	data, found := s.data, &s.found
	// Records with text come in runs, on which the fast path would be wasted.
	for hadText := false; ; {
		for pos < len(data) && data[pos] <= ' ' && isSpace(data[pos]) {
			pos++
		}
		if pos < len(data) && data[pos] == '/' {
			pos = skipBlank(data, pos)
		}
		if pos >= limit || data[pos] != '#' {
			return pos, nil
		}
		if !hadText && pos >= s.carefulUntil {
			if next := s.plainRecords(pos, base, limit); next > pos {
				pos = next
				continue
			}
		}
		var number uint64
		var class Class
		var open int
		if len(data)-pos >= headWindow {
			number, class, open = s.cache.usualHead((*[headWindow]byte)(data[pos:]))
			open += pos
		}
		if class == 0 {
			var p *problem
			if number, class, open, p = s.anyHead(pos); p != nil {
				return pos, p
			}
		}
		plainEnd := s.plainEnd(open)
		end, p := s.statementEnd(pos, open)
		if p != nil {
			return pos, p
		}
		found.numbers.add(span{1, number, number})
		if found.strayAt == 0 {
			found.strayAt = s.strayAt
		}
		found.entries = append(found.entries, newEntry(number, class, pos-base))
		pos, hadText = end, plainEnd < end
	}
}

// plainRecords is the fast path, for geometry: it indexes the records from pos
// on that have usual heads and no strings or comments. It returns where it stopped.
func (s *scanner) plainRecords(pos, base, limit int) int {
	data := s.data[:s.plainEnd(pos)]
	start, entries, numbers := pos, s.found.entries, s.found.numbers
	for limit = min(limit, len(data), len(s.data)-headWindow); pos < limit && data[pos] == '#'; {
		length := bytes.IndexByte(data[pos:], ';')
		if length < 0 {
			break
		}
		number, class, open := s.cache.usualHead((*[headWindow]byte)(s.data[pos:]))
		if class == 0 || open > length || (length > 2*MaxDepth && s.checkEnd(pos, pos+length) != nil) {
			break
		}
		numbers.add(span{1, number, number})
		entries = append(entries, newEntry(number, class, pos-base))
		for pos += length + 1; pos < len(data) && isLineBreak(data[pos]); {
			pos++
		}
	}
	// One equals sign too many means that a record runs into the next.
	if bytes.Count(data[start:pos], []byte{'='}) != len(entries)-len(s.found.entries) {
		s.carefulUntil = pos
		return start
	}
	s.found.entries, s.found.numbers = entries, numbers
	return pos
}

// anyHead reads the head of a record however it is spaced, wrapped or commented.
func (s *scanner) anyHead(pos int) (number uint64, class Class, open int, p *problem) {
	data := s.data
	number, equals, ok := readNumber(data, pos)
	if equals = skipBlank(data, equals); !ok || equals == len(data) || data[equals] != '=' {
		return 0, 0, 0, s.badHead(pos, equals)
	}
	var buffer [maxClassNameBytes]byte
	name, lowerCase := buffer[:0], false
	for open = skipBlank(data, equals+1); open < len(data) && len(name) < len(buffer); open++ {
		if c := data[open]; isLetter(c) || isDigit(c) || c == '_' || c == '!' || c == '-' {
			name, lowerCase = append(name, upper(c)), lowerCase || upper(c) != c
		} else if !isLineBreak(c) {
			break
		}
	}
	if open = skipBlank(data, open); open == len(data) || data[open] != '(' {
		return 0, 0, 0, s.badHead(pos, open)
	}
	if class = s.classes.intern(name, s.maxClasses); class == 0 {
		return 0, 0, 0, problemAt(pos, "the file has thousands of different classes, more than any IFC schema")
	}
	if lowerCase && s.found.lowerCaseAt == 0 {
		s.found.lowerCaseAt = pos
	}
	if spelling := data[equals+1 : open+1]; len(spelling) <= maxSpelling && bytes.IndexByte(spelling, '/') < 0 {
		s.cache.add(spelling, class)
	}
	return number, class, open, nil
}

// readNumber reads the instance number whose # is at pos.
func readNumber(data []byte, pos int) (number uint64, end int, ok bool) {
	for end = pos + 1; end < len(data); end++ {
		if c := data[end]; isDigit(c) {
			if number > maxNumber {
				return 0, end, false
			}
			number, ok = number*10+uint64(c-'0'), true
		} else if !isLineBreak(c) {
			break
		}
	}
	return number, end, ok
}

func (s *scanner) badHead(pos, at int) *problem {
	if len(trimPadding(s.data[at:])) == 0 || isComment(s.data, at) {
		return problemAt(pos, truncated+"it ends inside a record")
	}
	return problemAt(pos, "a record must start as #12=CLASS( does, but this one starts %s", excerpt(s.data[pos:]))
}
