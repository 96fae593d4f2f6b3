// Package step reads the syntax of ISO 10303-21 files, as exporters and people
// really save them. One parallel pass indexes where each record starts and what
// its class is; a record's values are decoded only when asked for. The package
// knows no schema.
package step

import (
	"bytes"
	"fmt"
	"sync"
	"sync/atomic"
)

// The limits on a file. Each is far above what real models bring.
const (
	MaxFileBytes   = 4 << 30
	MaxStringBytes = 16 << 20
	MaxDepth       = 64
)

// Refusal says that a file's content is at fault.
type Refusal struct {
	// Line counts from 1. It is 0 where the fault is the whole file's.
	Line   int
	Reason string
}

func (r *Refusal) Error() string {
	if r.Line == 0 {
		return r.Reason
	}
	return fmt.Sprintf("line %d: %s", r.Line, r.Reason)
}

func refuse(format string, args ...any) *Refusal {
	return &Refusal{Reason: fmt.Sprintf(format, args...)}
}

// File is an indexed file, safe for concurrent use. It is valid only within the
// function that ReadFile or Read passes it to, and other goroutines may touch
// it only through Each. Strings that it returns are copies.
//
// Decoding returns no errors. A record that makes no sense reads as empty and
// is remembered, and the read as a whole is then refused.
type File struct {
	// Schemas holds the names in FILE_SCHEMA, which is on SchemaLine.
	Schemas    []string
	SchemaLine int
	// Unterminated is set if the end marker is missing after a data section's
	// ENDSEC. The caller must decide whether the data is complete.
	Unterminated bool

	data    []byte
	newline []byte
	classes classTable
	// blocks[i] indexes the records that start in the i-th blockBytes of data.
	blocks     []block
	blockBytes int
	numbers    numberIndex

	// oddAt holds 1 + the least offset at which each oddity was seen.
	oddAt [oddities]atomic.Int64

	mu        sync.Mutex
	problem   *problem
	hasFailed atomic.Bool
}

// problem is a refusal whose line has not been counted yet.
type problem struct {
	offset int
	reason string
}

// wholeFile is the offset of a problem that has no line.
const wholeFile = -1

func problemAt(offset int, format string, args ...any) *problem {
	return &problem{offset, fmt.Sprintf(format, args...)}
}

// fail keeps the first problem in the file, whichever goroutine finds it.
func (f *File) fail(p *problem) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.problem == nil || p.offset < f.problem.offset {
		f.problem = p
	}
	f.hasFailed.Store(true)
}

// Err returns the Refusal that the read will end in, if there is one so far.
func (f *File) Err() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.problem == nil {
		return nil
	}
	return &Refusal{Line: f.lineAt(f.problem.offset), Reason: f.problem.reason}
}

// Size returns the length of the unpacked text in bytes.
func (f *File) Size() int { return len(f.data) }

// Line returns the line on which a record starts.
func (f *File) Line(r Record) int { return f.lineAt(f.offset(r)) }

// Lines finds the lines of many records, quickly if they come in file order.
// It serves one goroutine.
type Lines struct{ offset, line int }

// Of returns the line on which a record starts.
func (l *Lines) Of(f *File, r Record) int {
	offset := f.offset(r)
	if l.line == 0 || offset < l.offset || offset-l.offset > offset%f.blockBytes {
		l.line = f.lineAt(offset)
	} else {
		l.line += bytes.Count(f.data[l.offset:offset], f.newline)
	}
	l.offset = offset
	return l.line
}

func (f *File) lineAt(offset int) int {
	if offset == wholeFile {
		return 0
	}
	from, before := 0, 0
	if i := offset / f.blockBytes; i < len(f.blocks) {
		from, before = i*f.blockBytes, f.blocks[i].linesBefore
	}
	return 1 + before + bytes.Count(f.data[from:offset], f.newline)
}

// newlineOf returns a line feed, unless lines end in a carriage return alone.
func newlineOf(data []byte) []byte {
	head := data[:min(len(data), 64<<10)]
	if bytes.Count(head, []byte{'\r'}) > 3*bytes.Count(head, []byte{'\n'}) {
		return []byte{'\r'}
	}
	return []byte{'\n'}
}
