package step

import (
	"bytes"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
	"golang.org/x/text/encoding/charmap"
)

// textCache lets the names that a model repeats endlessly share one string.
type textCache [1 << 10]string

func (c *textCache) intern(text []byte) string {
	slot := &c[xxh3.Hash(text)%uint64(len(c))]
	if *slot != string(text) {
		*slot = string(text)
	}
	return *slot
}

// Text returns a String as valid UTF-8, and "" for any other value.
func (d *Decoder) Text(v Value) string {
	if v.Kind != String {
		return ""
	}
	raw := d.data[v.start+1 : v.end-1]
	for _, c := range raw {
		if c-' ' > '~'-' ' || c == '\\' || c == '\'' {
			return d.texts.intern(d.unescape(raw, int(v.start)))
		}
	}
	return d.texts.intern(raw)
}

// Name returns, in capitals, an Enumeration without its dots, the type of a
// Typed value or the digits of a Binary. It is "" for any other value.
func (d *Decoder) Name(v Value) string {
	var word []byte
	switch v.Kind {
	case Enumeration, Binary:
		word = d.word(int(v.start), int(v.end))
		word = word[1 : len(word)-1]
	case Typed:
		word = d.word(int(v.start), d.wordEnd(int(v.start)))
	}
	for _, c := range word {
		if c >= 'a' {
			return d.texts.intern(bytes.ToUpper(bytes.ToValidUTF8(word, []byte("\uFFFD"))))
		}
	}
	return d.texts.intern(word)
}

// unescape decodes the inside of a string. The result is valid until the
// decoder is next used.
func (d *Decoder) unescape(raw []byte, offset int) []byte {
	// Line breaks are no part of a string, and may fall within an escape.
	if bytes.ContainsAny(raw, "\r\n") {
		raw = bytes.ReplaceAll(bytes.ReplaceAll(raw, []byte{'\r'}, nil), []byte{'\n'}, nil)
	}
	isUTF8 := utf8.Valid(raw)
	if !isUTF8 {
		d.note(oddCodePage, offset)
	}
	u := unescaper{out: d.scratch[:0], page: charmap.ISO8859_1}
	for len(raw) > 0 {
		n := 1
		switch c := raw[0]; {
		case c == '\\':
			if n = u.escape(raw); n == 0 {
				d.note(oddBareBackslash, offset)
				u.out, n = append(u.out, c), 1
			}
		case c == '\'' && len(raw) > 1 && raw[1] == c:
			u.out, n = append(u.out, c), 2
		case c < utf8.RuneSelf || isUTF8:
			u.out = append(u.out, c)
		default:
			u.add(charmap.Windows1252.DecodeByte(c))
		}
		raw = raw[n:]
	}
	if u.broken {
		d.note(oddBrokenCharacter, offset)
	}
	d.scratch = u.out
	return u.out
}

type unescaper struct {
	out    []byte
	page   *charmap.Charmap
	broken bool
}

func (u *unescaper) add(r rune) { u.out = utf8.AppendRune(u.out, r) }

// escape decodes the escape that raw starts with and returns its length, or 0
// if the backslash starts none.
func (u *unescaper) escape(raw []byte) int {
	switch {
	case len(raw) >= 2 && raw[1] == '\\':
		u.add('\\')
		return 2
	case len(raw) >= 4 && raw[1] == 'S' && raw[2] == '\\' && raw[3] < utf8.RuneSelf:
		u.add(u.page.DecodeByte(raw[3] + 0x80))
		if len(raw) >= 5 && raw[3] == '\'' && raw[4] == '\'' {
			return 5
		}
		return 4
	case len(raw) >= 4 && raw[1] == 'P' && raw[2] >= 'A' && raw[2] <= 'I' && raw[3] == '\\':
		u.page = [...]*charmap.Charmap{
			charmap.ISO8859_1, charmap.ISO8859_2, charmap.ISO8859_3, charmap.ISO8859_4, charmap.ISO8859_5,
			charmap.ISO8859_6, charmap.ISO8859_7, charmap.ISO8859_8, charmap.ISO8859_9,
		}[raw[2]-'A']
		return 4
	case hasWord(raw, `\X\`):
		code, ok := hexAt(raw[3:], 2)
		if !ok {
			return 0
		}
		// Exporters mean Windows-1252, where ISO 8859-1 has only control codes.
		if r := charmap.Windows1252.DecodeByte(byte(code)); r != utf8.RuneError {
			code = r
		}
		u.add(code)
		return 5
	case hasWord(raw, `\X2\`):
		return u.wide(raw, 4)
	case hasWord(raw, `\X4\`):
		return u.wide(raw, 8)
	}
	return 0
}

// wide decodes \X2\…\X0\ or \X4\…\X0\. The end may be missing where an exporter
// has cut a long text.
func (u *unescaper) wide(raw []byte, digits int) int {
	const marker = len(`\X0\`)
	pos := marker
	for {
		r, ok := hexAt(raw[pos:], digits)
		if !ok {
			break
		}
		pos += digits
		if utf16.IsSurrogate(r) {
			// Some exporters give each half of a pair an escape of its own.
			next := pos
			if hasWord(raw[pos:], `\X0\\X2\`) {
				next += 2 * marker
			}
			low, _ := hexAt(raw[next:], digits)
			if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
				r, pos = pair, next+digits
			}
		}
		u.broken = u.broken || !utf8.ValidRune(r)
		u.add(r)
	}
	switch {
	case hasWord(raw[pos:], `\X0\`):
		return pos + marker
	case pos == marker:
		return 0
	}
	return pos
}

func hexAt(text []byte, digits int) (rune, bool) {
	if len(text) < digits {
		return 0, false
	}
	code, err := strconv.ParseUint(string(text[:digits]), 16, 32)
	return rune(code), err == nil
}
