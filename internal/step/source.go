package step

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/edsrzf/mmap-go"
)

const (
	// Below minMapBytes, reading a file costs less than mapping it.
	minMapBytes = 256 << 10
	// A stream longer than maxHeapBytes goes to a temporary file.
	maxHeapBytes = 16 << 20
)

// ErrChanged says that a file was written to while it was read.
var ErrChanged = errors.New("the file changed while it was read; try again once it is saved")

// Progress is told how many bytes of the unpacked text are indexed. Calls do
// not overlap, and done never falls.
type Progress func(done, total int64)

// ReadFile indexes a file or a pipe and passes it to use. An error is a
// *Refusal only if the content is at fault. progress may be nil.
func ReadFile(ctx context.Context, path string, progress Progress, use func(*File) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return fmt.Errorf("%s is a folder, not a file", path)
	}
	if info.Mode().IsRegular() {
		return Read(ctx, file, info.Size(), progress, use)
	}
	// Closing the pipe ends a read that waits on it.
	defer context.AfterFunc(ctx, func() { file.Close() })()
	s := source{ctx: ctx, limit: MaxFileBytes}
	return s.read(func() ([]byte, error) { return s.spool(file) }, progress, use)
}

// Read is ReadFile for the first size bytes of r.
func Read(ctx context.Context, r io.ReaderAt, size int64, progress Progress, use func(*File) error) error {
	s := source{ctx: ctx, limit: MaxFileBytes}
	if size > s.limit {
		return s.tooLarge()
	}
	load := func() ([]byte, error) {
		data, err := s.spool(io.NewSectionReader(r, 0, size))
		if err == nil && int64(len(data)) != size {
			err = ErrChanged
		}
		return data, err
	}
	file, ok := r.(*os.File)
	if !ok {
		return s.read(load, progress, use)
	}
	before, err := file.Stat()
	if err != nil {
		return err
	}
	err = s.read(func() ([]byte, error) {
		if size >= minMapBytes && size <= before.Size() {
			if data, err := s.mapFile(file, size); err == nil {
				return data, nil
			}
		}
		return load() // some file systems cannot map
	}, progress, use)
	// Whatever came of a file that changed is void, a refusal too.
	after, statErr := file.Stat()
	switch {
	case statErr != nil:
		return statErr
	case after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime()):
		return ErrChanged
	}
	return err
}

// source turns an input into plain text in memory, and owns what that takes.
type source struct {
	ctx      context.Context
	limit    int64
	releases []func()
	wasWide  bool
}

func (s *source) read(load func() ([]byte, error), progress Progress, use func(*File) error) error {
	defer s.release()
	return guard(func() error {
		data, err := load()
		if err == nil {
			data, err = s.unwrap(data)
		}
		if err != nil {
			return err
		}
		f := newFile(data, blockBytes)
		if s.wasWide {
			f.note(oddWideText, 0)
		}
		if err := f.index(s.ctx, progress); err != nil {
			return err
		}
		if err := use(f); err != nil {
			return err
		}
		return f.Err()
	})
}

func (s *source) release() {
	for i := len(s.releases) - 1; i >= 0; i-- {
		s.releases[i]()
	}
}

func (s *source) tooLarge() error {
	return refuse("the model is larger than the limit of %d GiB; export it in parts, by discipline or by building", MaxFileBytes>>30)
}

func (s *source) mapFile(file *os.File, size int64) ([]byte, error) {
	if int64(int(size)) != size {
		return nil, errors.New("too large for a 32-bit program")
	}
	data, err := mmap.MapRegion(file, int(size), mmap.RDONLY, 0, 0)
	if err != nil {
		return nil, err
	}
	s.releases = append(s.releases, func() { _ = data.Unmap() })
	return data[:size:size], nil
}

// spool returns all of a stream: a short one from the heap, a long one from a
// mapped temporary file.
func (s *source) spool(r io.Reader) ([]byte, error) {
	r = &meter{source: s, r: r}
	head, err := io.ReadAll(io.LimitReader(r, maxHeapBytes))
	if err != nil || len(head) < maxHeapBytes {
		return head, err
	}
	if err := screen(head); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp("", "heatcheck-*.ifc")
	if err != nil {
		return nil, fmt.Errorf("make a temporary copy: %w", err)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	removed := os.Remove(file.Name()) == nil
	s.releases = append(s.releases, func() {
		file.Close()
		if !removed {
			os.Remove(file.Name())
		}
	})
	size, err := io.Copy(file, io.MultiReader(bytes.NewReader(head), r))
	if refusal, ok := errors.AsType[*Refusal](err); ok {
		return nil, refusal
	}
	if err != nil {
		return nil, fmt.Errorf("make a temporary copy: %w", err)
	}
	data, err := s.mapFile(file, size)
	if err != nil {
		return nil, fmt.Errorf("map the temporary copy: %w", err)
	}
	return data, nil
}

// meter ends a stream at the size limit, or when the context ends.
type meter struct {
	*source
	r    io.Reader
	read int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	if m.read += int64(n); m.read > m.limit {
		return 0, m.tooLarge()
	}
	if m.ctx.Err() != nil {
		return 0, m.ctx.Err()
	}
	return n, err
}
