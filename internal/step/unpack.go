package step

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zip"
)

const (
	// maxWrappers allows UTF-16 in a zip in a gzip, and stops an archive that holds itself.
	maxWrappers = 3
	// Models pack to between a third and a twentieth of their size.
	suspectRatio = 100
)

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

func isGzip(data []byte) bool { return bytes.HasPrefix(data, []byte("\x1f\x8b")) }

// unwrap undoes packing and wide encodings, which it knows by content alone.
func (s *source) unwrap(data []byte) ([]byte, error) {
	for range maxWrappers + 1 {
		var err error
		switch wide := wideEncoding(data); {
		case isZip(data):
			data, err = s.unzip(data)
		case isGzip(data):
			data, err = s.gunzip(data)
		case wide != nil && !s.wasWide:
			s.wasWide = true
			data, err = s.spool(wide.NewDecoder().Reader(bytes.NewReader(data)))
		default:
			return data, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, refuse("the file is an archive within archives; unpack it first")
}

func (s *source) gunzip(data []byte) ([]byte, error) {
	open := func() (io.Reader, error) {
		r, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, damaged(err)
		}
		return unpacker{r}, nil
	}
	r, err := open()
	if err != nil {
		return nil, err
	}
	// gzip declares no size above 4 GiB. A stream that swells as no model does
	// is counted before any more of it is written to disk.
	plausible := &io.LimitedReader{R: r, N: max(maxHeapBytes, suspectRatio*int64(len(data)))}
	count := readerFunc(func([]byte) (int, error) {
		if plausible.N > 0 {
			return 0, io.EOF
		}
		again, err := open()
		if err == nil {
			_, err = io.Copy(io.Discard, &meter{source: s, r: again})
		}
		if err == nil {
			err = io.EOF
		}
		return 0, err
	})
	return s.spool(io.MultiReader(plausible, count, r))
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }

func (s *source) unzip(data []byte) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if archive == nil || (err != nil && !errors.Is(err, zip.ErrInsecurePath)) {
		return nil, refuse("the zip archive is truncated or damaged: it has no readable list of contents")
	}
	member, err := modelIn(archive)
	if err != nil {
		return nil, err
	}
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return nil, refuse("%s in the zip archive is encrypted; unpack it first", excerpt([]byte(member.Name)))
	}
	if member.UncompressedSize64 > uint64(s.limit) {
		return nil, s.tooLarge()
	}
	r, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, refuse("the zip archive is packed by method %d, not by Deflate; unpack it first", member.Method)
	}
	if err != nil {
		return nil, damaged(err)
	}
	defer r.Close()
	return s.spool(unpacker{r})
}

// modelIn returns the one member named as a model, or else the only member.
func modelIn(archive *zip.Reader) (*zip.File, error) {
	var models, others []*zip.File
	for _, member := range archive.File {
		name := strings.ToLower(strings.ReplaceAll(member.Name, `\`, "/"))
		base := path.Base(name)
		switch {
		case strings.HasSuffix(name, "/") || strings.Contains("/"+name, "/__macosx/") || strings.HasPrefix(base, "._"):
		case base == ".ds_store" || base == "thumbs.db" || base == "desktop.ini":
		case strings.HasSuffix(base, ".ifc") || strings.HasSuffix(base, ".ifczip") || strings.HasSuffix(base, ".ifc.gz"):
			models = append(models, member)
		default:
			others = append(others, member)
		}
	}
	switch {
	case len(models) == 1:
		return models[0], nil
	case len(models) > 1:
		return nil, refuse("the zip archive holds %d models (%s); give each by itself", len(models), memberNames(models))
	case len(others) == 1:
		return others[0], nil
	case len(others) == 0:
		return nil, refuse("the zip archive is empty")
	}
	return nil, refuse("the zip archive holds no .ifc file, only %s", memberNames(others))
}

func memberNames(members []*zip.File) string {
	const shown = 5
	var names []string
	for _, member := range members[:min(len(members), shown)] {
		names = append(names, fmt.Sprintf("%.120q", member.Name))
	}
	if len(members) > shown {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

// unpacker blames the content for any error, as the packed bytes are in memory.
type unpacker struct{ r io.Reader }

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return refuse("the archive is truncated")
	}
	return refuse("the archive is damaged: %v", err)
}
