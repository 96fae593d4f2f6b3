// Package lfs resolves Git LFS pointers.
package lfs

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"strconv"
	"strings"
)

const maxPointerBytes = 1024

// ErrMismatch says that an object is not the one that its pointer names.
var ErrMismatch = errors.New("the LFS object does not have the size and hash that its pointer states")

// Pointer stands in a repository for a large file.
type Pointer struct {
	OID  string `json:"oid"`
	Size int64  `json:"size"`
	// Text is the pointer as it is written.
	Text []byte `json:"-"`
}

// Resolve writes what blob writes or, if that is a pointer, what object writes
// for it. After an error, what was written is void.
func Resolve(w io.Writer, blob func(io.Writer) error, object func(Pointer, io.Writer) error) error {
	start := &holder{w: w}
	if err := blob(start); err != nil || start.passed {
		return err
	}
	pointer, ok := parse(start.held)
	if !ok {
		_, err := w.Write(start.held)
		return err
	}
	v := &verifier{w: w, hash: sha256.New(), left: pointer.Size}
	err := object(pointer, v)
	if v.left < 0 || (err == nil && (v.left > 0 || hex.EncodeToString(v.hash.Sum(nil)) != pointer.OID)) {
		return ErrMismatch
	}
	return err
}

func parse(text []byte) (Pointer, bool) {
	p := Pointer{Size: -1, Text: text}
	if !bytes.HasPrefix(text, []byte("version https://git-lfs.github.com/spec/")) {
		return p, false
	}
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if oid, ok := strings.CutPrefix(line, "oid sha256:"); ok {
			p.OID = oid
		} else if digits, ok := strings.CutPrefix(line, "size "); ok {
			if size, err := strconv.ParseInt(digits, 10, 64); err == nil {
				p.Size = size
			}
		}
	}
	return p, p.Size >= 0 && len(p.OID) == 2*sha256.Size && strings.Trim(p.OID, "0123456789abcdef") == ""
}

// holder keeps back what may be a pointer.
type holder struct {
	w      io.Writer
	held   []byte
	passed bool
}

func (h *holder) Write(p []byte) (int, error) {
	if h.passed {
		return h.w.Write(p)
	}
	var err error
	if h.held = append(h.held, p...); len(h.held) >= maxPointerBytes {
		h.passed = true
		_, err = h.w.Write(h.held)
	}
	return len(p), err
}

type verifier struct {
	w    io.Writer
	hash hash.Hash
	left int64
}

func (v *verifier) Write(p []byte) (int, error) {
	if v.left -= int64(len(p)); v.left < 0 {
		return 0, ErrMismatch
	}
	v.hash.Write(p)
	return v.w.Write(p)
}
