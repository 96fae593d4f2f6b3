package eventlog

import (
	"context"
	"errors"

	"github.com/segmentio/kafka-go"
)

// ErrOutOfRange says that a partition does not hold an offset.
var ErrOutOfRange = errors.New("the offset is outside the partition")

// PartitionOf returns a model's partition, as Kafka's Java clients choose it.
func PartitionOf(modelName string, partitions int) int {
	all := make([]int, partitions)
	for i := range all {
		all[i] = i
	}
	return kafka.Murmur2Balancer{Consistent: true}.Balance(kafka.Message{Key: []byte(modelName)}, all...)
}

// Scan calls visit for each record of a partition from one offset up to another.
func Scan(ctx context.Context, log Log, topic Topic, partition int, from, end int64, visit func(Record) error) error {
	if from >= end {
		return nil
	}
	cursor := log.Open(topic, partition, from)
	defer cursor.Close()
	for from < end {
		records, next, err := cursor.Next(ctx)
		if err != nil {
			return err
		}
		for _, record := range records {
			if record.Offset >= end {
				return nil
			}
			if err := visit(record); err != nil {
				return err
			}
		}
		from = next
	}
	return nil
}

// ScanAll calls visit for each record that a topic holds now, partition by partition.
func ScanAll(ctx context.Context, log Log, topic Topic, visit func(partition int, record Record) error) error {
	ends, err := log.Ends(ctx, topic)
	if err != nil {
		return err
	}
	for partition, end := range ends {
		if err := Scan(ctx, log, topic, partition, 0, end, func(record Record) error { return visit(partition, record) }); err != nil {
			return err
		}
	}
	return nil
}
