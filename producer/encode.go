package producer

import (
	"context"
	"fmt"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/model"
)

const (
	// A part is closed at this size, so that most are well under the limit.
	partBytes = 512 << 10
	// Room for a later part's envelope, with the longest names.
	envelopeBytes = 16 << 10
)

// part is a change event whose objects are already encoded.
type part struct {
	model.Envelope
	Data partData `json:"data"`
}

type partData struct {
	model.ChangeData
	Upserts []jsontext.Value `json:"upserts,omitempty"`
}

// Encode returns a whole commit as events in structured mode, in as many parts
// as keep each under model.MaxEventBytes.
func Encode(change *model.Change) ([][]byte, error) {
	if err := change.Validate(); err != nil {
		return nil, err
	}
	parts := []*part{{change.Envelope, partData{ChangeData: change.Data}}}
	if change.Type == model.TypeModelChanged && change.Data.Parts == 1 {
		var err error
		if parts, err = split(change); err != nil {
			return nil, err
		}
	} else if len(change.Data.Upserts) > 0 {
		value, err := encodeBounded(change)
		return [][]byte{value}, err
	}
	values := make([][]byte, len(parts))
	for i, p := range parts {
		if len(parts) > 1 {
			p.Data.Part, p.Data.Parts = i+1, len(parts)
			p.ID = eventID(p.Subject, &p.Data.ChangeData)
		}
		var err error
		if values[i], err = encodeBounded(p); err != nil {
			return nil, err
		}
		p.Data.Upserts = nil
	}
	return values, nil
}

func encodeBounded(event any) ([]byte, error) {
	value, err := model.Marshal(event)
	if err == nil && len(value) > model.MaxEventBytes {
		err = fmt.Errorf("the event would take %d bytes; the limit is %d", len(value), model.MaxEventBytes)
	}
	return value, err
}

// split leaves all but the lists in the first part.
func split(change *model.Change) ([]*part, error) {
	d := change.Data
	first := &part{change.Envelope, partData{ChangeData: d}}
	first.Data.ChangeData.Upserts, first.Data.Removes, first.Data.Omits = nil, nil, nil
	header, err := model.Marshal(first)
	if err != nil {
		return nil, err
	}
	parts, size := []*part{first}, len(header)
	room := func(n int) *partData {
		if size += n; size > partBytes {
			later := model.ChangeData{Commit: d.Commit, Attempt: d.Attempt, Mode: d.Mode, Schema: d.Schema}
			parts, size = append(parts, &part{change.Envelope, partData{ChangeData: later}}), n
		}
		return &parts[len(parts)-1].Data
	}
	for _, o := range d.Upserts {
		encoded, err := model.Marshal(o)
		if err != nil {
			return nil, err
		}
		if len(encoded) > model.MaxEventBytes-envelopeBytes {
			return nil, &ifc.Refusal{Line: o.Line, Reason: fmt.Sprintf("%s %.80q holds %d kB of data; the limit for one object in a commit is %d kB",
				o.Class, o.Name, len(encoded)/1000, (model.MaxEventBytes-envelopeBytes)/1000)}
		}
		data := room(len(encoded) + 1)
		data.Upserts = append(data.Upserts, encoded)
	}
	for _, key := range d.Removes {
		data := room(len(key) + 3)
		data.Removes = append(data.Removes, key)
	}
	for _, key := range d.Omits {
		data := room(len(key) + 3)
		data.Omits = append(data.Omits, key)
	}
	return parts, nil
}

func eventID(modelName string, d *model.ChangeData) string {
	id := modelName + "/" + d.Commit
	if d.Attempt > 1 {
		id += "/" + strconv.FormatInt(d.Attempt, 10)
	}
	return id + "/" + strconv.Itoa(max(d.Part, 1))
}

// Publish appends a commit to its model's partition of the changes. After an
// error, publishing the same commit again is safe.
func Publish(ctx context.Context, log eventlog.Log, change *model.Change) error {
	values, err := Encode(change)
	if err != nil {
		return err
	}
	records := make([]eventlog.Record, len(values))
	for i, value := range values {
		records[i] = cloudevent.Record([]byte(change.Subject), value)
	}
	if _, err = log.Append(ctx, eventlog.Changes, eventlog.PartitionOf(change.Subject, log.Partitions()), records); err != nil {
		return fmt.Errorf("publish commit %s: %w", change.Data.Commit, err)
	}
	return nil
}
