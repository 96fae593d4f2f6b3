package main

import (
	"context"
	"errors"
	"time"

	"github.com/segmentio/kafka-go"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// passthrough is the yardstick: a plain kafka-go loop that reads records and
// writes them again, without looking at them.
type passthrough struct {
	codec kafka.Compression
	// backlog counts the records that wait, which it takes in batches. With none,
	// it passes on at once whatever has come, and commits once a second.
	backlog int
}

const batchRecords, batchBytes = 2000, 16 << 20

// start copies one site's changes to another's results.
func (p passthrough) start(from, to *site) (*worker, error) {
	group := to.prefix + "-passthrough"
	return from.startWorker(group, func(ctx context.Context, _ *worker) error {
		config := kafka.ReaderConfig{
			Brokers: from.servers.brokers, GroupID: group, Topic: from.topic(eventlog.Changes), JoinGroupBackoff: 250 * time.Millisecond,
			MinBytes: 1, MaxBytes: 10e6, MaxWait: 500 * time.Millisecond, QueueCapacity: batchRecords, CommitInterval: time.Second,
		}
		transport := &kafka.Transport{}
		defer transport.CloseIdleConnections()
		writer := &kafka.Writer{
			Addr: kafka.TCP(to.servers.brokers...), Topic: to.topic(eventlog.Results), Balancer: kafka.Murmur2Balancer{}, Transport: transport,
			RequiredAcks: kafka.RequireAll, BatchSize: 1, BatchTimeout: time.Millisecond, Compression: p.codec,
		}
		defer writer.Close()
		if p.backlog > 0 {
			writer.BatchSize, config.CommitInterval = 1000, 0
		}
		reader := kafka.NewReader(config)
		defer reader.Close()
		return p.copy(ctx, reader, writer)
	})
}

func (p passthrough) copy(ctx context.Context, reader *kafka.Reader, writer *kafka.Writer) error {
	tasks, ctx := errgroup.WithContext(ctx)
	queue := make(chan kafka.Message, batchRecords)
	tasks.Go(func() error {
		defer close(queue)
		for {
			m, err := reader.FetchMessage(ctx)
			// A new broker has no coordinator at first; the reader tries again.
			if refusal, ok := errors.AsType[kafka.Error](err); ok && refusal.Temporary() {
				continue
			} else if err != nil {
				return err
			}
			select {
			case queue <- m:
			case <-ctx.Done():
			}
		}
	})
	tasks.Go(func() error {
		var in, out []kafka.Message
		size := 0
		for m := range queue {
			in, out = append(in, m), append(out, kafka.Message{Key: m.Key, Value: m.Value, Headers: m.Headers})
			size, p.backlog = size+len(m.Value), p.backlog-1
			if (p.backlog > 0 || len(queue) > 0) && len(in) < batchRecords && size < batchBytes {
				continue
			}
			if err := writer.WriteMessages(ctx, out...); err != nil {
				return err
			}
			if err := reader.CommitMessages(ctx, in...); err != nil {
				return err
			}
			in, out, size = in[:0], out[:0], 0
		}
		return nil
	})
	return tasks.Wait()
}
