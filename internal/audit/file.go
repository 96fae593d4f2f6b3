package audit

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
)

const maxLineBytes = 64 << 20

// OpenFile opens an export, or with "-" standard input. An export is read more
// than once, so a stream is first copied to a temporary file.
func OpenFile(path string, stdin io.Reader) (file io.ReaderAt, done func(), err error) {
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return nil, nil, err
		}
		if info, err := opened.Stat(); err == nil && info.Mode().IsRegular() {
			return opened, func() { _ = opened.Close() }, nil
		}
		defer opened.Close()
		stdin = opened
	}
	spool, err := os.CreateTemp("", "heatcheck-export-")
	if err != nil {
		return nil, nil, err
	}
	done = func() {
		_ = spool.Close()
		_ = os.Remove(spool.Name())
	}
	if _, err := io.Copy(spool, stdin); err != nil {
		done()
		return nil, nil, fmt.Errorf("read the export: %w", err)
	}
	return spool, done, nil
}

// fileSource gives one topic's lines of an export, with the line as the offset.
// A line that is no event counts as a result, where it shows as damage.
type fileSource struct {
	lines *bufio.Scanner
	line  int64
	topic eventlog.Topic
}

func openLines(file io.ReaderAt, topic eventlog.Topic) *fileSource {
	// PowerShell's redirection writes a byte-order mark, and UTF-16.
	lines := bufio.NewScanner(transform.NewReader(io.NewSectionReader(file, 0, math.MaxInt64), unicode.BOMOverride(transform.Nop)))
	lines.Buffer(make([]byte, 1<<20), maxLineBytes)
	return &fileSource{lines: lines, topic: topic}
}

func (s *fileSource) next(ctx context.Context) (eventlog.Record, error) {
	for ctx.Err() == nil && s.lines.Scan() {
		s.line++
		line := bytes.TrimSpace(s.lines.Bytes())
		// Kafka's console consumer may have put the key first.
		if _, value, keyed := bytes.Cut(line, []byte("\t")); keyed && line[0] != '{' {
			line = value
		}
		if len(line) > 0 && topicOf(line) == s.topic {
			return eventlog.Record{Offset: s.line, Value: bytes.Clone(line)}, nil
		}
	}
	if err := errors.Join(ctx.Err(), s.lines.Err()); err != nil {
		return eventlog.Record{}, fmt.Errorf("read line %d of the export: %w", s.line+1, err)
	}
	return eventlog.Record{}, io.EOF
}

func (s *fileSource) where(line int64) string { return fmt.Sprintf("line %d", line) }

func topicOf(line []byte) eventlog.Topic {
	var event struct {
		Type string `json:"type"`
	}
	if model.Unmarshal(line, &event) != nil || event.Type == "" || strings.HasPrefix(event.Type, "heatcheck.violation.") ||
		event.Type == model.TypeCommitChecked || event.Type == model.TypeCommitRejected {
		return eventlog.Results
	}
	return eventlog.Changes
}
