package step

import "bytes"

// maxNumber keeps the parsing of an instance number from overflowing.
const maxNumber = (1<<64 - 1 - 9) / 10

// scanner finds the numbers, classes and places of records.
type scanner struct {
	bounds
	classes    *classTable
	maxClasses int
	cache      classCache
	found      scanned
}

// scanned is what a scanner has found since it was last reset.
type scanned struct {
	entries []entry
	// wide is set if an entry cannot hold its number, and unordered unless the numbers rise.
	wide, unordered bool
	last            uint64
	// lowerCaseAt and strayAt are the offsets of the first such oddities, or 0.
	lowerCaseAt, strayAt int
}

func (s *scanner) reset(data []byte) {
	s.bounds = newBounds(data)
	s.found = scanned{entries: s.found.entries[:0]}
}

// records indexes the run of records from pos on that start before limit, in
// the block that starts at base. It returns where the next statement starts,
// which on a problem is the record at fault.
func (s *scanner) records(pos, base, limit int) (int, *problem) {
	data, found := s.data, &s.found
	for {
		for pos < len(data) && data[pos] <= ' ' && isSpace(data[pos]) {
			pos++
		}
		if pos < len(data) && data[pos] == '/' {
			pos = skipBlank(data, pos)
		}
		if pos >= limit || data[pos] != '#' {
			return pos, nil
		}
		number, class, open := s.usualHead(pos)
		if class == 0 {
			var p *problem
			if number, class, open, p = s.anyHead(pos); p != nil {
				return pos, p
			}
		}
		end, p := s.statementEnd(pos, open)
		if p != nil {
			return pos, p
		}
		found.wide = found.wide || number > numberMask
		found.unordered = found.unordered || (number <= found.last && len(found.entries) > 0)
		found.last = number
		if found.strayAt == 0 {
			found.strayAt = s.strayAt
		}
		found.entries = append(found.entries, newEntry(number, class, pos-base))
		pos = end
	}
}

// usualHead reads #12=NAME( if that spelling of the name has been seen, and
// else returns class 0. open is the position of the bracket.
func (s *scanner) usualHead(pos int) (number uint64, class Class, open int) {
	const window, maxDigits = 96, 18
	if len(s.data)-pos < window {
		return 0, 0, 0
	}
	head := (*[window]byte)(s.data[pos:])
	i := 1
	for ; i <= maxDigits && isDigit(head[i]); i++ {
		number = number*10 + uint64(head[i]-'0')
	}
	if i == 1 {
		return 0, 0, 0
	}
	if head[i] == ' ' {
		i++
	}
	if head[i] != '=' {
		return 0, 0, 0
	}
	spelling := head[i+1:]
	n := bytes.IndexByte(spelling, '(')
	if n < 0 {
		return 0, 0, 0
	}
	cached := s.cache.slot(spelling[:n])
	if cached.spelling != string(spelling[:n]) || (cached.lowerCase && s.found.lowerCaseAt == 0) {
		return 0, 0, 0
	}
	return number, cached.class, pos + i + 1 + n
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
	if spelling := data[equals+1 : open]; len(spelling) <= maxClassNameBytes && bytes.IndexByte(spelling, '/') < 0 {
		*s.cache.slot(spelling) = cachedClass{string(spelling), class, lowerCase}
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
