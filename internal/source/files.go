package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/heatcheck/heatcheck/model"
)

// Fetch writes a file's content.
type Fetch func(io.Writer) error

// ToFile puts the content into a temporary file.
func (fetch Fetch) ToFile() (path string, remove func(), err error) {
	file, err := os.CreateTemp("", "heatcheck-*.ifc")
	if err != nil {
		return "", nil, fmt.Errorf("make a temporary copy: %w", err)
	}
	remove = func() { _ = os.Remove(file.Name()) }
	if err := errors.Join(fetch(file), file.Close()); err != nil {
		remove()
		return "", nil, err
	}
	return file.Name(), remove, nil
}

// FetchFile copies a file of this machine.
func FetchFile(path string) Fetch {
	return func(w io.Writer) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		_, err = io.Copy(w, file)
		return err
	}
}

// Notes is a file in the data folder that says how far a source has come. One
// process has it at a time.
type Notes struct {
	path string
	lock *flock.Flock
}

// OpenNotes reads the notes that go by a key into value. It calls waiting if
// another process has them.
func OpenNotes(ctx context.Context, dataDir, key string, value any, waiting func()) (*Notes, error) {
	path := filepath.Join(dataDir, "sources", model.Link([]byte(key))[:24]+".json")
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	n := &Notes{path, flock.New(path + ".lock")}
	locked, err := n.lock.TryLock()
	if err == nil && !locked {
		waiting()
		_, err = n.lock.TryLockContext(ctx, 50*time.Millisecond)
	}
	if err != nil {
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
	text, err := os.ReadFile(path)
	if err == nil {
		err = model.Unmarshal(text, value)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		n.Close()
		return nil, fmt.Errorf("read %s, which may be deleted to start from the present files: %w", path, err)
	}
	return n, nil
}

// Save replaces the notes, whole or not at all.
func (n *Notes) Save(value any) error {
	text, err := model.Marshal(value)
	if err != nil {
		return err
	}
	file, err := os.Create(n.path + ".new")
	if err == nil {
		_, err = file.Write(text)
		err = errors.Join(err, file.Sync(), file.Close())
	}
	if err == nil {
		err = os.Rename(file.Name(), n.path)
	}
	if err != nil {
		return fmt.Errorf("note what has been committed: %w", err)
	}
	return nil
}

// Close lets the next process have the notes.
func (n *Notes) Close() { _ = n.lock.Close() }
