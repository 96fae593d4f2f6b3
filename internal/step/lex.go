package step

import "bytes"

func isSpace(c byte) bool { return c == ' ' || (c >= '\t' && c <= '\r') }

func isLineBreak(c byte) bool { return c == '\n' || c == '\r' }

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

func upper(c byte) byte {
	if c-'a' < 26 {
		return c - 0x20
	}
	return c
}

// hasWord reports whether text starts with word, in any letter case.
func hasWord(text []byte, word string) bool {
	if len(text) < len(word) {
		return false
	}
	for i := range len(word) {
		if upper(text[i]) != upper(word[i]) {
			return false
		}
	}
	return true
}

// isCutWord reports whether text is the start of word and then only padding.
func isCutWord(text []byte, word string) bool {
	text = trimPadding(text)
	return len(text) <= len(word) && hasWord(text, word[:len(text)])
}

// trimPadding drops the blanks, zeros and end-of-file marks that editors and
// file systems leave at the end of a file.
func trimPadding(text []byte) []byte { return bytes.TrimRight(text, " \t\r\n\x00\x1a") }

// find returns the position of the first c from pos on, or len(data).
func find(data []byte, pos int, c byte) int {
	if i := bytes.IndexByte(data[pos:], c); i >= 0 {
		return pos + i
	}
	return len(data)
}

func isComment(data []byte, pos int) bool {
	return pos+1 < len(data) && data[pos] == '/' && data[pos+1] == '*'
}

// commentEnd returns the position after the comment at pos, or -1 if it has no end.
func commentEnd(data []byte, pos int) int {
	if i := bytes.Index(data[pos+2:], []byte("*/")); i >= 0 {
		return pos + 2 + i + 2
	}
	return -1
}

// skipBlank passes white space and comments. It stops at a comment with no end.
func skipBlank(data []byte, pos int) int {
	for pos < len(data) {
		if isSpace(data[pos]) {
			pos++
			continue
		}
		if !isComment(data, pos) {
			break
		}
		end := commentEnd(data, pos)
		if end < 0 {
			break
		}
		pos = end
	}
	return pos
}

// stringEnd returns the position after the string that opens at pos, or -1 if
// it has no end. An apostrophe closes a string only where a value can end;
// stray is the position of the first that is neither doubled nor there, or 0.
func stringEnd(data []byte, pos int) (end, stray int) {
	for i := pos + 1; ; {
		first := find(data, i, '\'')
		if first == len(data) {
			return -1, stray
		}
		i = first + 1
		for i < len(data) && data[i] == '\'' {
			i++
		}
		run := i - first
		if data[first-1] == '\\' && endsInShift(data[pos+1:first]) {
			// \S\' is the section sign. Some writers double its apostrophe, and
			// others mean a path that ends in a folder named S.
			if (run > 1 && endsValue(data, i)) || startsNextValue(data[i:]) {
				return i, stray
			}
			continue
		}
		if run%2 == 0 {
			continue
		}
		if endsValue(data, i) {
			return i, stray
		}
		if stray == 0 {
			stray = i - 1
		}
	}
}

func endsValue(data []byte, pos int) bool {
	if pos < len(data) && (data[pos] == ',' || data[pos] == ')') {
		return true
	}
	for pos < len(data) && isSpace(data[pos]) {
		pos++
	}
	return pos == len(data) || data[pos] == ',' || data[pos] == ')' || isComment(data, pos)
}

func startsNextValue(text []byte) bool {
	for _, start := range [...]string{",$,", ",$)", ");", "),$"} {
		if bytes.HasPrefix(text, []byte(start)) {
			return true
		}
	}
	return false
}

// endsInShift reports whether a text ends in the escape \S\, whose character is
// still to come, and not in an escaped backslash and an S.
func endsInShift(text []byte) bool {
	text, ok := bytes.CutSuffix(text, []byte(`\S\`))
	if !ok {
		return false
	}
	before := bytes.TrimRight(text, `\`)
	backslashes := len(text) - len(before)
	// The first of them may close \X0\ or \PA\.
	if n := len(before); backslashes > 0 && n >= 3 && before[n-3] == '\\' && (before[n-2] == 'P' || before[n-2] == 'X') {
		backslashes--
	}
	return backslashes%2 == 0
}

// instanceAt reports whether text starts as a record does: #12=
func instanceAt(text []byte) bool {
	i := 1
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	if i == 1 || text[0] != '#' {
		return false
	}
	for i < len(text) && isSpace(text[i]) {
		i++
	}
	return i < len(text) && text[i] == '='
}

// findInstance returns the first place from pos on that looks like the start
// of a record, or len(data). It may lie in a string or a comment.
func findInstance(data []byte, pos int) int {
	for {
		if pos = find(data, pos, '#'); pos == len(data) || instanceAt(data[pos:]) {
			return pos
		}
		pos++
	}
}
