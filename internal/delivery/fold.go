package delivery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// foldSize is the most results that one transaction records.
const foldSize = 1000

// fold records what the records mean to the destination, and moves its offset to next.
func (w *Worker) fold(ctx context.Context, p *position, records []eventlog.Record, next int64) error {
	byModel := map[string]*modelFold{}
	var folds []*modelFold
	var unreadable []string
	for _, record := range records {
		if len(record.Key) > 0 && !w.takesModel(string(record.Key)) {
			continue
		}
		result, err := decode(record)
		if err != nil {
			if record.Offset >= p.liveFrom {
				unreadable = append(unreadable, notify.Clean(fmt.Sprintf("skipped offset %d of partition %d of the results: %v", record.Offset, p.partition, err)))
			}
			continue
		}
		if byModel[result.Subject] == nil {
			byModel[result.Subject] = &modelFold{Worker: w, model: result.Subject}
			folds = append(folds, byModel[result.Subject])
		}
		m := byModel[result.Subject]
		m.results = append(m.results, arrival{model.Recorded{Result: result, Value: record.Value}, record.Offset >= p.liveFrom})
	}
	for _, m := range folds {
		if err := m.run(ctx); err != nil {
			return err
		}
	}

	w.reading.Lock()
	defer w.reading.Unlock()
	err := w.write(ctx, func(tx *store.Tx) error {
		_, err := tx.Exec(`UPDATE delivery_offsets SET next_offset = ? WHERE destination = ? AND partition = ?`, next, w.Name, p.partition)
		for _, m := range folds {
			err = cmp.Or(err, m.save(tx))
		}
		for _, why := range unreadable {
			err = cmp.Or(err, w.dropped(tx, why))
		}
		return err
	})
	if err == nil {
		p.next = next
	}
	return err
}

// decode refuses what no validator writes and the tables or a stamp could not hold.
func decode(record eventlog.Record) (*model.Result, error) {
	result, err := model.DecodeResult(record.Value)
	if err != nil {
		return nil, err
	}
	isID := func(id string) bool { return id != "" && len(id) <= 64 && strings.Trim(id, "0123456789abcdef") == "" }
	switch v := result.Data.Violation; {
	case string(record.Key) != result.Subject:
		return nil, errors.New("its key is not its subject")
	case v != nil && (!isID(v.ID) || !isID(v.Cause)):
		return nil, errors.New("its violation's id or cause is not hexadecimal")
	}
	return result, nil
}
