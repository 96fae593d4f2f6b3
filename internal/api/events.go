package api

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
)

const (
	maxPostedEvents = 10_000
	// An event may take this much before its white space is removed.
	maxSpacedEvent = 16 * model.MaxEventBytes
	appendBytes    = 4 << 20
)

// posted is a request's events, all valid, which lie in a file one after another.
type posted struct {
	Accepted int             `json:"accepted"`
	Commits  []*query.Commit `json:"commits"`

	events []spooledEvent
	seen   map[query.Commit]bool
}

type spooledEvent struct {
	model string
	size  int
}

func (a *API) postEvents(c *call) error {
	wait := c.wait(0)
	if c.err != nil {
		return c.err
	}
	file, err := a.spool(c.w, c.r)
	if err != nil {
		return err
	}
	defer file.release()
	p := &posted{seen: map[query.Commit]bool{}}
	if err := eachEvent(sender{c.r.Body}, func(value jsontext.Value) error { return p.add(c.caller, value, file) }); err != nil {
		return err
	}
	if p.Accepted == 0 {
		return invalid("the body holds no event")
	}
	if err := a.appendAll(c.ctx(), p.events, file); err != nil {
		return err
	}
	file.release()

	status, deadline := http.StatusOK, time.Now().Add(wait)
	for i, commit := range p.Commits {
		if wait > 0 {
			// They are in the log, so no trouble in waiting is a failure of the request.
			p.Commits[i], _ = a.await(c.ctx(), commit, time.Until(deadline))
		}
		if p.Commits[i].Status == query.Pending {
			status = http.StatusAccepted
		}
	}
	return writeJSON(c.w, status, p)
}

// eachEvent reads one event, a JSON array of events, or JSON Lines.
func eachEvent(body io.Reader, visit func(jsontext.Value) error) error {
	buffered := bufio.NewReader(body)
	if start, _ := buffered.Peek(3); len(start) == 3 && len(withoutBOM(start)) == 0 {
		_, _ = buffered.Discard(3)
	}
	bounded := &io.LimitedReader{R: buffered}
	decoder := jsontext.NewDecoder(bounded, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	for n := 1; ; {
		bounded.N = maxSpacedEvent
		var value jsontext.Value
		var err error
		if kind := decoder.PeekKind(); kind == ']' || (kind == '[' && decoder.StackDepth() == 0) {
			_, err = decoder.ReadToken()
		} else if value, err = decoder.ReadValue(); err == nil {
			err = visit(value)
		} else if bounded.N <= 0 {
			err = eventTooLarge()
		}
		known, isKnown := errors.AsType[*Error](err)
		switch {
		case err == nil && value != nil:
			n++
		case err == nil:
		case errors.Is(err, io.EOF):
			return nil
		case isKnown:
			return failure(known.Status, "event %d: %s. No event was accepted", n, known.Message)
		case value == nil:
			return invalid("event %d is not JSON: %.300v. No event was accepted", n, err)
		default:
			return err
		}
	}
}

func eventTooLarge() error {
	return failure(http.StatusRequestEntityTooLarge, "an event may take %d bytes: split the commit into more parts", model.MaxEventBytes)
}

func (p *posted) add(caller *access.Caller, value jsontext.Value, file io.Writer) error {
	if p.Accepted++; p.Accepted > maxPostedEvents {
		return failure(http.StatusRequestEntityTooLarge, "a request may hold %d events", maxPostedEvents)
	}
	change, value, err := admitEvent(caller, value)
	if err != nil {
		return err
	}
	if commit := pending(change); !p.seen[*commit] {
		p.seen[*commit], p.Commits = true, append(p.Commits, commit)
	}
	p.events = append(p.events, spooledEvent{change.Subject, len(value)})
	if _, err := file.Write(value); err != nil {
		return fmt.Errorf("keep posted events: %w", err)
	}
	return nil
}

// admitEvent returns an event's bytes for the log: as they came but for white
// space, unless it is a decision, which gains the token's name.
func admitEvent(caller *access.Caller, value jsontext.Value) (*model.Change, jsontext.Value, error) {
	value = bytes.Clone(value)
	if err := value.Compact(); err != nil {
		return nil, nil, invalid("%.300v", err)
	} else if len(value) > model.MaxEventBytes {
		return nil, nil, eventTooLarge()
	}
	change := &model.Change{}
	if err := model.Unmarshal(value, change); err != nil {
		return nil, nil, invalid("not a change event: %.300v", err)
	}
	if change.Subject != "" {
		if err := permit(caller, needWrite, change.Subject); err != nil {
			return nil, nil, err
		}
	}
	signed := caller.Name != "" && change.Type != model.TypeModelChanged && change.Type != model.TypeModelUnreadable
	if signed {
		change.Data.Author = caller.Sign(change.Data.Author)
	}
	if err := vet(change); err != nil {
		return nil, nil, invalid("%v", err)
	} else if !signed {
		return change, value, nil
	}
	value, err := model.Marshal(change)
	if err == nil && len(value) > model.MaxEventBytes {
		err = eventTooLarge()
	}
	return change, value, err
}

// appendAll keeps the events' order, and joins neighbours of one partition.
func (a *API) appendAll(ctx context.Context, events []spooledEvent, file io.ReadSeeker) error {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	partitionOf := func(e spooledEvent) int { return eventlog.PartitionOf(e.model, a.Log.Partitions()) }
	var records []eventlog.Record
	size := 0
	for i, e := range events {
		value := make([]byte, e.size)
		if _, err := io.ReadFull(file, value); err != nil {
			return fmt.Errorf("read posted events back: %w", err)
		}
		records, size = append(records, cloudevent.Record([]byte(e.model), value)), size+e.size
		if i+1 < len(events) && size < appendBytes && partitionOf(events[i+1]) == partitionOf(e) {
			continue
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), publishTime)
		_, err := a.Log.Append(ctx, eventlog.Changes, partitionOf(e), records)
		if cancel(); err != nil {
			return fmt.Errorf("publish posted events: %w", err)
		}
		records, size = nil, 0
	}
	return nil
}
