package step

import "fmt"

// oddity is a departure from the standard whose meaning is evident.
type oddity uint8

const (
	oddByteOrderMark oddity = iota
	oddWideText
	oddNoStartMarker
	oddLowerCase
	oddStrayApostrophe
	oddBareBackslash
	oddCodePage
	oddBrokenCharacter
	oddRepeatedRecord
	oddRepeatedNumber
	oddNoEndOfSection
	oddNoEndMarker
	oddTrailingBytes
	oddities
)

var oddityTexts = [oddities]string{
	oddByteOrderMark:   "the file starts with a byte-order mark, which some programs refuse",
	oddWideText:        "the file is saved as UTF-16 or UTF-32, which most programs refuse",
	oddNoStartMarker:   "the file does not start with ISO-10303-21;",
	oddLowerCase:       "class names are not in capitals",
	oddStrayApostrophe: "an apostrophe in a text is not doubled; it is read as an apostrophe",
	oddBareBackslash:   "a backslash in a text is not doubled; it is read as a backslash",
	oddCodePage:        "a text is neither escaped nor UTF-8; it is read as Windows-1252, so save the file as UTF-8 if names look wrong",
	oddBrokenCharacter: "an escape in a text stands for no character; it is read as U+FFFD",
	oddRepeatedRecord:  "a record is repeated; it is read once",
	oddRepeatedNumber:  "different records share an instance number; nothing that was read refers to it",
	oddNoEndOfSection:  "ENDSEC; is missing before the end marker",
	oddNoEndMarker:     "the end marker END-ISO-10303-21; is missing",
	oddTrailingBytes:   "what follows the end marker is ignored",
}

// note keeps the first place of an oddity, whichever goroutine finds it.
func (f *File) note(kind oddity, offset int) {
	at := int64(offset) + 1
	for {
		old := f.oddAt[kind].Load()
		if (old != 0 && old <= at) || f.oddAt[kind].CompareAndSwap(old, at) {
			return
		}
	}
}

// Warnings returns one line for each kind of oddity met so far, with the first
// place. Oddities within values are met only in records that were decoded.
func (f *File) Warnings() []string {
	var warnings []string
	for kind, text := range oddityTexts {
		if at := f.oddAt[kind].Load(); at != 0 {
			warnings = append(warnings, fmt.Sprintf("line %d: %s", f.lineAt(int(at-1)), text))
		}
	}
	return warnings
}
