package ids

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/heatcheck/heatcheck/model"
)

const byteOrderMark = "\uFEFF"

// Load reads an IDS file in whatever encoding it was saved, and returns it as
// UTF-8 under its base name. Compile judges the content.
func Load(path string) (model.IDSFile, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return model.IDSFile{}, fmt.Errorf("read IDS file: %w", err)
	}
	name := filepath.Base(path)
	text, refusal := decode(data)
	if refusal != nil {
		refusal.File = name
		return model.IDSFile{}, refusal
	}
	return model.IDSFile{Name: name, Text: strings.TrimPrefix(text, byteOrderMark)}, nil
}

var encodingDeclaration = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)["']`)
})

// decode trusts the bytes before the declaration, which editors leave as it
// was when they save a file in another encoding.
func decode(data []byte) (string, *Refusal) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	var saved encoding.Encoding
	switch {
	case starts("PK\x03\x04"):
		return "", &Refusal{Line: 1, Reason: "this is a ZIP archive or a spreadsheet, not an IDS file"}
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00"):
		return "", &Refusal{Line: 1, Reason: "the file is UTF-32 or not text: save it as UTF-8"}
	case starts("\xFF\xFE"), len(data) > 1 && data[1] == 0:
		saved = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xFE\xFF"), starts("\x00"):
		saved = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return string(data), nil
	default:
		declared := encodingDeclaration().FindSubmatch(data)
		if declared == nil || bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
			return "", &Refusal{
				Line:   firstLineNotUTF8(data),
				Reason: "the text is not UTF-8, and the file declares no code page: save it as UTF-8",
			}
		}
		var err error
		if saved, err = htmlindex.Get(string(declared[1])); err != nil {
			return "", &Refusal{Line: 1, Reason: fmt.Sprintf("the encoding %q is not known: save the file as UTF-8", declared[1])}
		}
	}
	text, err := saved.NewDecoder().Bytes(data)
	if err != nil {
		return "", &Refusal{Line: 1, Reason: "the text cannot be decoded: " + err.Error()}
	}
	return string(text), nil
}

func firstLineNotUTF8(data []byte) int {
	number := 1
	for line := range bytes.Lines(data) {
		if !utf8.Valid(line) {
			break
		}
		number++
	}
	return number
}
