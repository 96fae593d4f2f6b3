package step

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync"
)

// Record names a record of a File. Records compare in file order, and none is 0.
type Record uint32

// entry packs the low bits of a record's number, its class and its offset
// within its block.
type entry uint64

const (
	offsetBits = 18
	classBits  = 12
	numberMask = 1<<(64-offsetBits-classBits) - 1

	// A block stays in the processor's cache through all the passes over it.
	blockBytes = 1 << offsetBits
	// The shortest record, #1=(); takes six bytes, so this many bits number those of a block.
	recordBits = 16
	// A guessed scan gives up this far beyond its block, lest each block of a
	// huge comment be read to the end of the file.
	maxOverrunBlocks = 8
)

func newEntry(number uint64, class Class, offset int) entry {
	return entry(number<<(offsetBits+classBits) | uint64(class)<<offsetBits | uint64(offset))
}

func (e entry) number() uint64 { return uint64(e) >> (offsetBits + classBits) }
func (e entry) class() Class   { return Class(e >> offsetBits & (maxClasses - 1)) }
func (e entry) offset() int    { return int(e & (blockBytes - 1)) }

func newRecord(block, i int) Record { return Record((block+1)<<recordBits | i) }
func (r Record) block() int         { return int(r>>recordBits) - 1 }

func (f *File) entry(r Record) entry { return f.blocks[r.block()].entries[r&(1<<recordBits-1)] }
func (f *File) offset(r Record) int  { return r.block()*f.blockBytes + f.entry(r).offset() }

// Class returns a record's class.
func (f *File) Class(r Record) Class { return f.entry(r).class() }

// block indexes the records that start in one stretch of the file.
type block struct {
	entries     []entry
	linesBefore int
}

// guess is a block as scanned from the first place that looks like a record. It
// is right if the statement before it turns out to end just there.
type guess struct {
	scanned
	start, next int
}

func newFile(data []byte, blockBytes int) *File {
	return &File{
		data: data, newline: newlineOf(data), blockBytes: blockBytes,
		classes: classTable{names: []string{"", ""}, byName: map[string]Class{"": Complex}},
	}
}

// index scans all blocks in parallel from guessed starts, then walks the file's
// sections, taking each guess that proves right and scanning the rest again.
func (f *File) index(ctx context.Context, progress Progress) error {
	w := &walker{File: f, scanner: newScanner(&f.classes, maxClasses)}
	w.scanner.reset(f.data)
	p := w.header()
	if p == nil {
		var err error
		if w.guesses, err = f.guessBlocks(ctx, w.pos, progress); err != nil {
			return err
		}
		p = w.sections(ctx)
	}
	if p != nil {
		f.fail(p)
	}
	if err := cmp.Or(ctx.Err(), f.Err()); err != nil {
		return err
	}
	return f.indexNumbers(ctx)
}

func (f *File) guessBlocks(ctx context.Context, from int, progress Progress) ([]guess, error) {
	n := (len(f.data) + f.blockBytes - 1) / f.blockBytes
	blocks, guesses := make([]block, n), make([]guess, n)
	var mu sync.Mutex
	var done int64
	report := func(scanned int) {
		mu.Lock()
		defer mu.Unlock()
		done += int64(scanned)
		progress(done, int64(len(f.data)))
	}
	err := f.Each(ctx, n, func() func(int) {
		s := newScanner(&f.classes, maxGuessedClasses)
		return func(i int) {
			base, limit := i*f.blockBytes, min((i+1)*f.blockBytes, len(f.data))
			blocks[i].linesBefore = bytes.Count(f.data[base:limit], f.newline)
			guesses[i] = s.guess(f.data, max(base, from), base, limit, maxOverrunBlocks*f.blockBytes)
			if progress != nil {
				report(limit - base)
			}
		}
	})
	lines := 0
	for i := range blocks {
		blocks[i].linesBefore, lines = lines, lines+blocks[i].linesBefore
	}
	f.blocks = blocks
	return guesses, err
}

func (s *scanner) guess(data []byte, from, base, limit, overrun int) guess {
	const headBytes = 32
	if from >= limit {
		return guess{}
	}
	start := findInstance(data[:min(limit+headBytes, len(data))], from)
	if start >= limit {
		return guess{}
	}
	// Most blocks need little of what follows them, and searches for a byte
	// that is rare would run on through all that they are shown.
	next := start
	s.reset(nil)
	for _, beyond := range [...]int{overrun / 512, overrun} {
		s.bounds = newBounds(data[:min(limit+beyond, len(data))])
		var p *problem
		if next, p = s.records(next, base, limit); p == nil {
			break
		}
	}
	g := guess{s.found, start, next}
	g.entries = slices.Clone(g.entries)
	return g
}

// Select sorts the records into groups by class, each in file order. groupOf is
// indexed by Class; the records of group 0 are left out.
func (f *File) Select(ctx context.Context, groupOf []uint8) ([][]Record, error) {
	const blocksPerTask = 16
	var table [maxClasses]uint8
	copy(table[:], groupOf)
	groups := int(slices.Max(table[:])) + 1
	parts := make([][][]Record, (len(f.blocks)+blocksPerTask-1)/blocksPerTask)
	err := f.Each(ctx, len(parts), func() func(int) {
		return func(task int) {
			part := make([][]Record, groups)
			for b := task * blocksPerTask; b < min((task+1)*blocksPerTask, len(f.blocks)); b++ {
				for i, e := range f.blocks[b].entries {
					if group := table[e.class()]; group != 0 {
						part[group] = append(part[group], newRecord(b, i))
					}
				}
			}
			parts[task] = part
		}
	})
	if err != nil {
		return nil, err
	}
	selected := make([][]Record, 1<<8)
	pieces := make([][]Record, len(parts))
	for group := 1; group < groups; group++ {
		for i, part := range parts {
			pieces[i] = part[group]
		}
		selected[group] = slices.Concat(pieces...)
	}
	return selected, nil
}
