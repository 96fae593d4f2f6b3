package step

import (
	"bytes"
	"fmt"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\xef\xbb\xbf"

// wideEncoding knows UTF-16 and UTF-32 by a byte-order mark, or else by the
// zero bytes around the ASCII that a file starts with.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	head, zeros := string(data[:min(len(data), 4)]), ""
	for i := range len(head) {
		if head[i] == 0 {
			zeros += "0"
		} else {
			zeros += "x"
		}
	}
	switch {
	case head == "\xff\xfe\x00\x00" || zeros == "x000":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head == "\x00\x00\xfe\xff" || zeros == "000x":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case head[:2] == "\xff\xfe" || zeros == "x0x0":
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case head[:2] == "\xfe\xff" || zeros == "0x0x":
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// screen refuses a long stream by its start, if that cannot lead to a model.
func screen(head []byte) error {
	if isZip(head) || isGzip(head) || wideEncoding(head) != nil {
		return nil
	}
	text := head[skipBlank(head, afterByteOrderMarks(head)):]
	if len(text) < len(startMarker) || hasWord(text, startMarker) || hasWord(text, "HEADER") || bytes.HasPrefix(text, []byte("/*")) {
		return nil
	}
	return &Refusal{Reason: notAModel(text)}
}

func afterByteOrderMarks(data []byte) int {
	pos := 0
	for bytes.HasPrefix(data[pos:], []byte(byteOrderMark)) {
		pos += len(byteOrderMark)
	}
	return pos
}

// lookalikes holds the starts of files that are given in place of a model.
var lookalikes = [...]struct{ start, what string }{
	{"version https://git-lfs", "a Git LFS pointer, not the model itself; run git lfs pull"},
	{"/annex/objects/", "a git-annex pointer, not the model itself; run git annex get"},
	{"<!doctype html", "a web page, not a model; download the raw file"},
	{"<html", "a web page, not a model; download the raw file"},
	{"<", "XML; heatcheck does not read ifcXML, so export the model as .ifc"},
	{"{\\rtf", "rich text; save it as plain text"},
	{"{", "JSON; heatcheck does not read ifcJSON or IFCX, so export the model as .ifc"},
	{"\xd0\xcf\x11\xe0", "a Revit or Office file; export the model as .ifc"},
	{"AC10", "a DWG drawing; export the model as .ifc"},
	{"%PDF", "a PDF document, not a model"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{"Rar!", "a RAR archive; unpack it first"},
	{"BZh", "a bzip2 archive; unpack it first"},
	{"\xfd7zXZ", "an xz archive; unpack it first"},
	{"\x28\xb5\x2f\xfd", "a Zstandard archive; unpack it first"},
}

// notAModel says what a file is that starts with text and not with the start marker.
func notAModel(text []byte) string {
	const tarMagicAt = 257
	switch {
	case len(text) == 0:
		return "the file is empty"
	case isConflictMarker(text):
		return conflict
	case len(text) > tarMagicAt && bytes.HasPrefix(text[tarMagicAt:], []byte("ustar")):
		return "the file is a tar archive; unpack it first"
	case text[0] == 0:
		return "the file is not IFC: it starts with zero bytes, as after a failed download"
	case isCutWord(text, startMarker) || bytes.HasPrefix(text, []byte("/*")):
		return truncated + "it ends before its header"
	}
	for _, l := range lookalikes {
		if hasWord(text, l.start) {
			return "the file is " + l.what
		}
	}
	return fmt.Sprintf("the file is not IFC: it starts with %s, not with ISO-10303-21;", excerpt(text))
}

const (
	truncated = "the file is truncated: "
	conflict  = "the file holds an unresolved merge conflict; resolve it, or export the model again"
)

func isConflictMarker(text []byte) bool {
	for _, marker := range [...]string{"<<<<<<<", "=======", ">>>>>>>", "|||||||"} {
		if bytes.HasPrefix(text, []byte(marker)) {
			return true
		}
	}
	return false
}

// excerpt quotes the start of a text's first line, safely for a terminal.
func excerpt(text []byte) string {
	text = text[:min(len(text), 40)]
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		text = text[:end]
	}
	return fmt.Sprintf("%q", text)
}
