package folder

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"io"
	"os"

	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const (
	// No text in any encoding has this many zero bytes in a row.
	holeBytes = 64
	tailBytes = 4096
	endMarker = "END-ISO-10303-21;"
)

// unfinished says why a file may not be all there yet.
type unfinished string

func (u unfinished) Error() string { return string(u) }

// copied is a file's content, as far as it has been written.
type copied struct {
	path, hash string
	remove     func()
	// progress is a checksum of all of the file, beyond a gap too.
	progress uint32
	// open says that a writer has the file open, where the system tells.
	open bool
	// ends says that the content has the end marker, or is an archive, which the
	// reader holds to its checksum.
	ends bool
}

func (f *file) copy() (c *copied, err error) {
	c = &copied{open: openForWriting(f.path)}
	hash, whole := sha256.New(), crc32.NewIEEE()
	c.path, c.remove, err = source.Fetch(func(w io.Writer) error {
		original, err := os.Open(f.path)
		if err != nil {
			return err
		}
		defer original.Close()
		if c.ends, err = copyWritten(io.MultiWriter(w, hash), io.TeeReader(original, whole)); err != nil {
			return err
		}
		if _, err := io.Copy(whole, original); err != nil {
			return err
		}
		// Opening the file has made a network client ask its server afresh.
		after, err := original.Stat()
		if err == nil && stampOf(after) != f.stamp {
			err = unfinished("it changed while it was read")
		}
		return err
	}).ToFile()
	c.hash, c.progress = hex.EncodeToString(hash.Sum(nil)), whole.Sum32()
	return c, err
}

// copyWritten stops at the first part that was allocated and not yet written.
// What is left then reads as cut short, even if its end came first.
func copyWritten(w io.Writer, r io.Reader) (ends bool, err error) {
	buffer, hole := make([]byte, 1<<20), make([]byte, holeBytes)
	var tail []byte
	packed := false
	for first, last := true, false; !last; first = false {
		n, err := io.ReadFull(r, buffer)
		if last = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !last {
			return false, err
		}
		block := buffer[:n]
		packed = packed || (first && (bytes.HasPrefix(block, []byte("PK")) || bytes.HasPrefix(block, []byte("\x1f\x8b"))))
		if at := bytes.Index(block, hole); at >= 0 && !packed {
			block, last = block[:at], true
		}
		if _, err := w.Write(block); err != nil {
			return false, err
		}
		tail = append(tail[max(0, len(tail)-tailBytes):], block[max(0, len(block)-tailBytes):]...)
	}
	// Without its zeros, UTF-16 reads as ASCII.
	return packed || bytes.Contains(bytes.ToUpper(bytes.ReplaceAll(tail, []byte{0}, nil)), []byte(endMarker)), nil
}

// fault returns an unfinished if the content is not a whole model.
func (c *copied) fault(ctx context.Context) error {
	if !c.ends {
		return unfinished("it does not end in " + endMarker)
	}
	_, err := producer.Read(ctx, c.path, model.Coverage{Scope: model.ScopeThermal}, nil)
	if data, unreadable := producer.Unreadable(err); unreadable {
		return unfinished(data.Reason)
	}
	return err
}
