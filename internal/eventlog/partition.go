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
