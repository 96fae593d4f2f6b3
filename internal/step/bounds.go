package step

import (
	"bytes"
	"encoding/binary"
)

// bounds finds where statements end, going forward through data. It looks only
// at the four bytes that matter to that, each found by a vectorised search.
type bounds struct {
	data []byte
	// quote and slash are the next of their kind, if beyond the current position.
	quote, slash int
	// strayAt is the offset of the first apostrophe that should be doubled, or 0.
	strayAt int
}

func newBounds(data []byte) bounds { return bounds{data: data, quote: -1, slash: -1} }

// plainEnd returns the first place from pos on where a string or comment may start.
func (s *bounds) plainEnd(pos int) int {
	if s.quote < pos {
		s.quote = find(s.data, pos, '\'')
	}
	if s.slash < pos {
		s.slash = find(s.data, pos, '/')
	}
	return min(s.quote, s.slash)
}

// statementEnd returns the position after the semicolon of the statement that
// starts at start. pos is within it, outside any string or comment.
func (s *bounds) statementEnd(start, pos int) (int, *problem) {
	data := s.data
	for semicolon, equals := -1, -1; ; {
		if semicolon < pos {
			semicolon = find(data, pos, ';')
			equals = -1
		}
		if equals < pos {
			equals = find(data[:semicolon], pos, '=')
		}
		switch next := min(s.plainEnd(pos), equals); next {
		case len(data):
			return 0, problemAt(start, truncated+"it ends inside a record")
		case semicolon:
			return semicolon + 1, s.checkEnd(start, semicolon)
		case equals:
			return 0, s.runOn(start, equals)
		case s.quote:
			end, stray := stringEnd(data, next)
			if end < 0 || stray != 0 || end-next > MaxStringBytes {
				if p := s.oddString(next, end, stray); p != nil {
					return 0, p
				}
			}
			pos = end
		default:
			if pos = next + 1; isComment(data, next) {
				if pos = commentEnd(data, next); pos < 0 {
					return 0, problemAt(next, truncated+"it ends inside a comment")
				}
			}
		}
	}
}

// checkEnd refuses at once a record that ends in more brackets than may be open.
func (s *bounds) checkEnd(start, semicolon int) *problem {
	if semicolon-start > 2*MaxDepth && binary.LittleEndian.Uint32(s.data[semicolon-4:]) == 0x29292929 {
		if text := s.data[start:semicolon]; len(text)-len(bytes.TrimRight(text, ")")) > MaxDepth {
			return tooDeep(start)
		}
	}
	return nil
}

func tooDeep(offset int) *problem {
	return problemAt(offset, "lists are nested deeper than the limit of %d", MaxDepth)
}

// runOn explains an equals sign among a record's values.
func (s *bounds) runOn(start, equals int) *problem {
	if isConflictMarker(s.data[equals:]) {
		return problemAt(equals, conflict)
	}
	return problemAt(start, "the record %s runs into the next: its end is missing", excerpt(s.data[start:]))
}

// oddString accepts a stray apostrophe, unless the string seems to have
// swallowed another record, whose object would then read as deleted.
func (s *bounds) oddString(start, end, stray int) *problem {
	switch {
	case stray != 0 && (end < 0 || findInstance(s.data[:end], start) < end):
		if end >= 0 || findInstance(s.data, stray) < len(s.data) {
			return problemAt(start, "a text has no closing apostrophe, or holds one that is not doubled: %s", excerpt(s.data[start:]))
		}
		fallthrough
	case end < 0:
		if bytes.Contains(s.data[max(start, len(s.data)-64):], []byte(endMarker)) {
			return problemAt(start, "a text has no closing apostrophe: %s", excerpt(s.data[start:]))
		}
		return problemAt(start, truncated+"it ends inside a text")
	case end-start-2 > MaxStringBytes:
		return problemAt(start, "a text is longer than the limit of %d MiB", MaxStringBytes>>20)
	}
	if stray != 0 && s.strayAt == 0 {
		s.strayAt = stray
	}
	return nil
}
