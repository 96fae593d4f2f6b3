package api

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"
)

const spoolPattern = "heatcheck-upload-*"

// PrepareTempDir makes sure that a folder can take uploads, and removes those
// that a killed server left there. Another server's are younger.
func PrepareTempDir(dir string) error {
	err := os.MkdirAll(dir, 0o750)
	var trial *os.File
	if err == nil {
		trial, err = os.CreateTemp(dir, spoolPattern)
	}
	if err != nil {
		return fmt.Errorf("prepare the folder for uploads: %w", err)
	}
	_ = trial.Close()
	_ = os.Remove(trial.Name())
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		ours, _ := filepath.Match(spoolPattern, entry.Name())
		if info, err := entry.Info(); ours && err == nil && time.Since(info.ModTime()) > time.Hour {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	return nil
}

// spool is a large body's place among the uploads, and its file.
type spool struct {
	*os.File
	// release gives both up. It may be called again.
	release func()
}

// spool bounds a request's body, and waits a little for its turn.
func (a *API) spool(w http.ResponseWriter, r *http.Request) (*spool, error) {
	if r.ContentLength > a.MaxUploadBytes {
		return nil, tooLarge(a.MaxUploadBytes)
	}
	r.Body = http.MaxBytesReader(w, r.Body, a.MaxUploadBytes)
	select {
	case a.slots <- struct{}{}:
	case <-time.After(a.QueueTime):
		return nil, failure(http.StatusTooManyRequests, "the server is taking %d uploads, which is its limit: try again shortly", a.MaxUploads)
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	file, err := os.CreateTemp(a.TempDir, spoolPattern)
	if err != nil {
		<-a.slots
		return nil, fmt.Errorf("make room for an upload: %w", err)
	}
	return &spool{file, sync.OnceFunc(func() {
		_ = file.Close()
		_ = os.Remove(file.Name())
		<-a.slots
	})}, nil
}

// sender marks the errors of a body as its sender's, to tell them from the disk's.
type sender struct{ io.Reader }

func (s sender) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	if err != nil && err != io.EOF {
		return n, unreceived(err)
	}
	return n, err
}

// PowerShell starts a file with a byte-order mark.
func withoutBOM(text []byte) []byte { return bytes.TrimPrefix(text, []byte("\uFEFF")) }
