package step

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const sample = header + "#1=A('Kühl 💧');" + footer

// padded is the sample with a comment that makes it at least size bytes long.
func padded(size int) string { return sample + "/*" + strings.Repeat(" ", size) + "*/" }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := must(gzip.NewWriterLevel(&out, gzip.BestSpeed))
	must(io.WriteString(w, text))
	w.Close()
	return out.String()
}

func zipped(namesAndTexts ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(namesAndTexts, 2) {
		must(io.WriteString(must(w.Create(pair[0])), pair[1]))
	}
	w.Close()
	return out.String()
}

func zippedAs(header zip.FileHeader) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	header.Name, header.CompressedSize64 = "a.ifc", uint64(len(sample))
	must(io.WriteString(must(w.CreateRaw(&header)), sample))
	w.Close()
	return out.String()
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "model.ifc")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func setTempDir(t *testing.T, folder string) {
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
}

func wantSample(t *testing.T, got dump, err error) {
	t.Helper()
	if err != nil || !slices.Equal(got.Records, []string{"6 #1=A(«Kühl 💧»)"}) {
		t.Fatalf("got %q, %v", got.Records, err)
	}
}

func TestWideEncodings(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		t.Run(fmt.Sprint(e), func(t *testing.T) {
			text := must(e.NewEncoder().String(sample))
			for _, form := range []string{text, zipped("a.ifc", text)} {
				got, err := dumpOf(form)
				wantSample(t, got, err)
				wantWarning(t, got.Warnings, "UTF-16 or UTF-32")
			}
		})
	}
}

func TestArchives(t *testing.T) {
	temp := t.TempDir()
	setTempDir(t, temp)
	for name, text := range map[string]string{
		"gzip":           gzipped(sample),
		"gzip in parts":  gzipped(sample[:20]) + gzipped(sample[20:]),
		"gzip of a zip":  gzipped(zipped("a.ifc", sample)),
		"large gzip":     gzipped(padded(maxHeapBytes)),
		"macOS zip":      zipped("m/", "", "__MACOSX/m/._a.ifc", "x", "m/._a.ifc", "x", "m/.DS_Store", "x", "m/a.IFC", sample, "readme.txt", "x"),
		"other name":     zipped("model", sample, ".DS_Store", "x"),
		"name with dots": zipped(`..\a.ifc`, sample),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := dumpOf(text)
			wantSample(t, got, err)
			wantWarning(t, got.Warnings, "")
		})
	}
	if left := must(os.ReadDir(temp)); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}

func TestArchivesThatAreRefused(t *testing.T) {
	for _, c := range [][2]string{
		{zipped("a.ifc", sample, "b.ifc", sample), `2 models ("a.ifc", "b.ifc")`},
		{zipped("a.txt", "", "b.txt", ""), "no .ifc file"},
		{zipped("a.ifcxml", "<ifcXML/>"), "ifcXML"},
		{zipped(), "empty"},
		{zipped("a.ifc", sample)[:100], "truncated"},
		{gzipped(sample)[:50], "truncated"},
		{gzipped(sample)[:5], "truncated"},
		{gzipped(gzipped(gzipped(gzipped(sample)))), "within archives"},
		{zippedAs(zip.FileHeader{UncompressedSize64: MaxFileBytes + 1}), "limit of 4 GiB"},
		{zippedAs(zip.FileHeader{UncompressedSize64: 10}), "damaged"},
		{zippedAs(zip.FileHeader{UncompressedSize64: uint64(len(sample)), CRC32: 1}), "damaged"},
		{zippedAs(zip.FileHeader{Flags: 1}), "encrypted"},
		{zippedAs(zip.FileHeader{Method: 14}), "method 14"},
	} {
		_, err := dumpOf(c[0])
		wantRefusal(t, err, 0, c[1])
	}
}

func TestSizeLimit(t *testing.T) {
	wantRefusal(t, Read(t.Context(), nil, MaxFileBytes+1, nil, nil), 0, "limit of 4 GiB")

	s := source{ctx: t.Context(), limit: maxHeapBytes + 1000}
	defer s.release()
	long := padded(maxHeapBytes + 1000)
	_, err := s.spool(strings.NewReader(long))
	wantRefusal(t, err, 0, "limit")
	_, err = s.gunzip([]byte(gzipped(long)))
	wantRefusal(t, err, 0, "limit")
}

func TestALongStreamNeedsATemporaryFile(t *testing.T) {
	setTempDir(t, filepath.Join(t.TempDir(), "absent"))
	_, err := dumpOf(padded(maxHeapBytes))
	if _, refused := errors.AsType[*Refusal](err); refused || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v, want an error that does not blame the file", err)
	}
	_, err = dumpOf(strings.Repeat("junk", maxHeapBytes/4))
	wantRefusal(t, err, 0, "not IFC")
}

func TestAFileThatChanges(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let a mapped file shrink")
	}
	long := header + strings.Repeat(" ", 4*blockBytes) + "#1=A();" + footer
	t.Run("grows", func(t *testing.T) {
		path := writeFile(t, sample)
		err := ReadFile(t.Context(), path, nil, func(*File) error { return os.WriteFile(path, []byte(long), 0o600) })
		if !errors.Is(err, ErrChanged) {
			t.Error(err)
		}
	})
	t.Run("shrinks while indexed", func(t *testing.T) {
		path := writeFile(t, long)
		err := ReadFile(t.Context(), path, func(int64, int64) { _ = os.Truncate(path, 0) }, new(dump).take)
		if !errors.Is(err, ErrChanged) {
			t.Error(err)
		}
	})
	t.Run("shrinks while decoded", func(t *testing.T) {
		path := writeFile(t, long)
		var inner error
		err := ReadFile(t.Context(), path, nil, func(f *File) error {
			_ = os.Truncate(path, 0)
			inner = f.Each(t.Context(), 4, func() func(int) { return func(int) { NewDecoder(f).Values(f.Find(1), nil) } })
			return inner
		})
		if !errors.Is(inner, errFault) || !errors.Is(err, ErrChanged) {
			t.Error(inner, err)
		}
	})
	t.Run("is shorter than stated", func(t *testing.T) {
		if err := Read(t.Context(), strings.NewReader(sample), 1000, nil, nil); !errors.Is(err, ErrChanged) {
			t.Error(err)
		}
	})
}

func TestPipe(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no /dev/fd")
	}
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	go func() {
		_, _ = io.WriteString(w, padded(1<<20))
		w.Close()
	}()
	var got dump
	err = ReadFile(t.Context(), fmt.Sprint("/dev/fd/", r.Fd()), nil, got.take)
	wantSample(t, got, err)
}

func TestErrorsThatAreNotRefusals(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for words, err := range map[string]error{
		"absent":   ReadFile(t.Context(), filepath.Join(t.TempDir(), "absent"), nil, nil),
		"folder":   ReadFile(t.Context(), t.TempDir(), nil, nil),
		"canceled": ReadFile(cancelled, writeFile(t, padded(minMapBytes)), nil, nil),
	} {
		if _, refused := errors.AsType[*Refusal](err); refused || err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v", words, err)
		}
	}
}

func TestProgressRisesToTheTotal(t *testing.T) {
	text := padded(3 * blockBytes)
	var calls []int64
	var got dump
	err := ReadFile(t.Context(), writeFile(t, text), func(done, total int64) { calls = append(calls, done-total) }, got.take)
	wantSample(t, got, err)
	if len(calls) != 4 || !slices.IsSorted(calls) || calls[3] != 0 {
		t.Errorf("bytes still to come were %v", calls)
	}
}
