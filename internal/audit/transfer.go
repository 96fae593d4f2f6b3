package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/sequence"
	"github.com/heatcheck/heatcheck/model"
)

const importBatchBytes = 8 << 20

// Counts is how many records were moved.
type Counts struct{ Changes, Results, Skipped int }

// Export writes the changes and then the results, an event a line. It leaves
// out dead letters, which no result depends on.
func Export(ctx context.Context, log eventlog.Log, w io.Writer) (counts Counts, err error) {
	// Taken first, so that every result has its change.
	resultsEnds, err := log.Ends(ctx, eventlog.Results)
	if err != nil {
		return counts, err
	}
	buried, err := deadLetters(ctx, log)
	if err != nil {
		return counts, err
	}
	homes, err := resultsPartitions(ctx, log)
	if err != nil {
		return counts, err
	}
	write := func(count *int, value []byte, invalid error) error {
		if invalid != nil {
			counts.Skipped++
			return nil
		}
		*count++
		_, err := fmt.Fprintf(w, "%s\n", value)
		return err
	}
	// What was published after the partition count changed follows its model's history.
	var moved [][]byte
	err = eventlog.ScanAll(ctx, log, eventlog.Changes, func(partition int, record eventlog.Record) error {
		// The dead letters, not today's partition count, say what was misplaced.
		change, invalid := cloudevent.Change(record, 0, 1)
		if buried[origin{partition, record.Offset}] {
			invalid = errors.New("a dead letter")
		}
		if invalid == nil {
			if home, answered := homes[change.Subject]; answered && home != partition {
				moved = append(moved, bytes.Clone(change.Value))
				return nil
			}
		}
		return write(&counts.Changes, change.Value, invalid)
	})
	for i := 0; err == nil && i < len(moved); i++ {
		err = write(&counts.Changes, moved[i], nil)
	}
	for partition := 0; err == nil && partition < len(resultsEnds); partition++ {
		err = eventlog.Scan(ctx, log, eventlog.Results, partition, 0, resultsEnds[partition], func(record eventlog.Record) error {
			value, invalid := cloudevent.Structured(record)
			return write(&counts.Results, value, invalid)
		})
	}
	return counts, err
}

// resultsPartitions returns the partition on which each model has been answered.
func resultsPartitions(ctx context.Context, log eventlog.Log) (map[string]int, error) {
	homes := map[string]int{}
	return homes, eventlog.ScanAll(ctx, log, eventlog.Results, func(partition int, record eventlog.Record) error {
		if _, known := homes[string(record.Key)]; !known {
			if _, invalid := cloudevent.Result(record); invalid == nil {
				homes[string(record.Key)] = partition
			}
		}
		return nil
	})
}

// Import appends an export to the topics. It first reads all of it, and appends
// nothing if a line is damaged or the topics hold another history of one of its
// models. Importing the same file again is harmless.
func Import(ctx context.Context, log eventlog.Log, file io.ReaderAt) (counts Counts, err error) {
	var chain sequence.Filter
	err = eventlog.ScanAll(ctx, log, eventlog.Results, func(_ int, record eventlog.Record) error {
		result, invalid := cloudevent.Result(record)
		if invalid != nil {
			return nil
		}
		_, err := chain.Admit(result)
		return err
	})
	if err != nil {
		return counts, fmt.Errorf("read what the topics already hold: %w", err)
	}
	vet := func(topic eventlog.Topic, line eventlog.Record) (name string, err error) {
		if topic == eventlog.Changes {
			change, err := model.DecodeChange(line.Value)
			if err != nil {
				return "", err
			}
			return change.Subject, nil
		}
		result, err := cloudevent.Result(line)
		if err != nil {
			return "", err
		}
		_, err = chain.Admit(result)
		return result.Subject, err
	}
	// Results go first: a validator that is left running then stops, as its
	// database is behind, before it can answer the changes a second time.
	topics := []eventlog.Topic{eventlog.Results, eventlog.Changes}
	keyOfLine := map[eventlog.Topic][]int{}
	names := map[string]int{}
	var keys [][]byte
	for _, topic := range topics {
		err := eachLine(ctx, file, topic, func(line eventlog.Record) error {
			name, err := vet(topic, line)
			if err != nil {
				return fmt.Errorf("nothing was imported: line %d is damaged, or the topics hold another history of its model: %w", line.Offset, err)
			}
			if _, known := names[name]; !known {
				names[name], keys = len(keys), append(keys, []byte(name))
			}
			keyOfLine[topic] = append(keyOfLine[topic], names[name])
			return nil
		})
		if err != nil {
			return counts, err
		}
	}
	if len(keys) == 0 {
		return counts, errors.New("the input holds no event: is it the output of heatcheck log export?")
	}
	for _, topic := range topics {
		if err := appendLines(ctx, log, file, topic, keys, keyOfLine[topic]); err != nil {
			return counts, err
		}
	}
	return Counts{Changes: len(keyOfLine[eventlog.Changes]), Results: len(keyOfLine[eventlog.Results])}, nil
}

// appendLines is given, for each of the topic's lines, the index of its key.
func appendLines(ctx context.Context, log eventlog.Log, file io.ReaderAt, topic eventlog.Topic, keys [][]byte, keyOfLine []int) error {
	batches, size := make([][]eventlog.Record, log.Partitions()), 0
	flush := func() error {
		for partition, batch := range batches {
			if len(batch) > 0 {
				if _, err := log.Append(ctx, topic, partition, batch); err != nil {
					return err
				}
			}
		}
		clear(batches)
		size = 0
		return nil
	}
	err := eachLine(ctx, file, topic, func(line eventlog.Record) error {
		if len(keyOfLine) == 0 {
			return errors.New("the export changed while it was read")
		}
		key := keys[keyOfLine[0]]
		keyOfLine = keyOfLine[1:]
		partition := eventlog.PartitionOf(string(key), log.Partitions())
		batches[partition] = append(batches[partition], cloudevent.Record(key, line.Value))
		if size += len(line.Value); size >= importBatchBytes {
			return flush()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

func eachLine(ctx context.Context, file io.ReaderAt, topic eventlog.Topic, visit func(eventlog.Record) error) error {
	for lines := openLines(file, topic); ; {
		line, err := lines.next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(line)
		}
		if err != nil {
			return err
		}
	}
}
