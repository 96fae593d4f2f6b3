package kafkalog

import (
	"context"
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	// Before compression, with room for the batch's header and for data that lz4 expands.
	batchBytes = messageBytes - 8<<10
	// Below this, lz4 costs more time than it saves.
	compressFrom = 4 << 10
)

// Append sends one batch at a time, and the next only when every in-sync
// replica has the last, so that a failure can repeat records but not skip one.
// With no records it returns the partition's end.
func (l *Log) Append(ctx context.Context, topic eventlog.Topic, partition int, records []eventlog.Record) (end int64, err error) {
	name := l.name(topic)
	if err = l.checkPartition(ctx, name, partition); err == nil && len(records) == 0 {
		var ends []int64
		if ends, err = l.Ends(ctx, topic); err == nil {
			return ends[partition], nil
		}
	}
	for limit := batchBytes; err == nil && len(records) > 0; {
		count, size := fit(records, limit)
		err = l.retry(ctx, func(ctx context.Context) (err error) {
			end, err = l.produce(ctx, name, partition, records[:count], size)
			return err
		})
		// Only the broker knows whether a batch fits: its limit can change, and
		// applies after compression. It writes nothing of a batch that it refuses.
		switch tooLarge := errors.Is(err, kafka.MessageSizeTooLarge); {
		case tooLarge && count > 1:
			limit, err = size/2, nil
		case tooLarge:
			err = fmt.Errorf("a record of %d bytes is over the topic's max.message.bytes: %w", len(records[0].Value), err)
		default:
			records = records[count:]
		}
	}
	if err != nil {
		return 0, fmt.Errorf("write to partition %d of %s: %w", partition, name, err)
	}
	return end, nil
}

// fit returns how many records fit in limit bytes, at least one, and their size.
func fit(records []eventlog.Record, limit int) (count, size int) {
	const recordFraming, headerFraming = 32, 10 // at most
	for _, record := range records {
		next := size + recordFraming + len(record.Key) + len(record.Value)
		for _, header := range record.Headers {
			next += headerFraming + len(header.Key) + len(header.Value)
		}
		if count > 0 && next > limit {
			break
		}
		count, size = count+1, next
	}
	return count, size
}

func (l *Log) produce(ctx context.Context, name string, partition int, records []eventlog.Record, size int) (end int64, err error) {
	batch := make([]kafka.Record, len(records))
	for i, record := range records {
		batch[i] = kafka.Record{Key: kafka.NewBytes(record.Key), Value: kafka.NewBytes(record.Value)}
		for _, header := range record.Headers {
			batch[i].Headers = append(batch[i].Headers, kafka.Header(header))
		}
	}
	request := &kafka.ProduceRequest{Topic: name, Partition: partition, RequiredAcks: kafka.RequireAll, Records: kafka.NewRecordReader(batch...)}
	if size >= compressFrom {
		request.Compression = kafka.Lz4
	}
	response, err := l.client.Produce(ctx, request)
	if err != nil {
		return 0, err
	}
	return response.BaseOffset + int64(len(records)), response.Error
}
