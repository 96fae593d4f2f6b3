package kafkalog

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	fetchVersion = 10 // the first with zstd, of Kafka 2.1
	// A broker answers a waiting fetch as soon as a record arrives, or after this.
	fetchWait = 2 * time.Second
)

// position is where to fetch, and how many compressed bytes.
type position struct {
	name      string
	partition int
	offset    int64
	maxBytes  int64
}

// page is what one fetch brought.
type page struct {
	records []eventlog.Record
	bytes   int64
	next    int64
	behind  bool
	err     error
}

func (l *Log) fetch(ctx context.Context, at position) (page, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	response, err := l.transport.RoundTrip(ctx, l.client.Addr, timedFetch{&fetch.Request{
		ReplicaID: -1, SessionEpoch: -1, MinBytes: 1, MaxBytes: int32(at.maxBytes), MaxWaitTime: int32(fetchWait.Milliseconds()),
		Topics: []fetch.RequestTopic{{Topic: at.name, Partitions: []fetch.RequestPartition{{
			Partition: int32(at.partition), FetchOffset: at.offset, PartitionMaxBytes: int32(at.maxBytes), CurrentLeaderEpoch: -1, LogStartOffset: -1,
		}}}},
	}})
	if err != nil {
		return page{}, err
	}
	return response.(*fetched).page(at.offset)
}

// timedFetch is a fetch of one partition that also looks at the raw answer.
// The broker's time is in each batch's header, and kafka-go drops it, leaving
// only the times that the publisher claims.
type timedFetch struct{ *fetch.Request }

type fetched struct {
	fetch.ResponsePartition
	appended map[int64]time.Time // by a batch's first offset
}

func (*fetched) ApiKey() protocol.ApiKey { return protocol.Fetch }

func (timedFetch) Required(map[protocol.ApiKey]int16) bool { return true }

func (f timedFetch) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	if err := protocol.WriteRequest(conn, fetchVersion, 0, clientID, f.Request); err != nil {
		return nil, err
	}
	var raw bytes.Buffer
	if _, err := io.CopyN(&raw, conn, 4); err != nil {
		return nil, err
	}
	size := int(binary.BigEndian.Uint32(raw.Bytes()))
	raw.Grow(min(size, pageBytes) + bytes.MinRead)
	if _, err := io.CopyN(&raw, conn, int64(size)); err != nil {
		return nil, err
	}
	whole := raw.Bytes()
	_, message, err := protocol.ReadResponse(&raw, protocol.Fetch, fetchVersion)
	if err != nil {
		return nil, err
	}
	response := message.(*fetch.Response)
	if response.ErrorCode != 0 {
		return nil, kafka.Error(response.ErrorCode)
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return nil, protocol.ErrNoPartition
	}
	topic := response.Topics[0]
	const fixedFields, perAbortedTransaction = 66, 16 // before the batches, in fetchVersion
	batches := fixedFields + len(topic.Topic) + perAbortedTransaction*len(topic.Partitions[0].AbortedTransactions)
	return &fetched{topic.Partitions[0], appendTimes(whole[batches:])}, nil
}

// appendTimes reads the headers of record batches, as Kafka's message format lays them out.
func appendTimes(batches []byte) map[int64]time.Time {
	const lengthAt, lengthEnd, magicAt, flagsAt, maxTimeAt, headerBytes, logAppendTime = 8, 12, 16, 22, 35, 61, 1 << 3
	times := map[int64]time.Time{}
	for len(batches) >= headerBytes {
		if batches[magicAt] == 2 && batches[flagsAt]&logAppendTime != 0 {
			times[int64(binary.BigEndian.Uint64(batches))] = time.UnixMilli(int64(binary.BigEndian.Uint64(batches[maxTimeAt:])))
		}
		batches = batches[min(len(batches), lengthEnd+int(binary.BigEndian.Uint32(batches[lengthAt:]))):]
	}
	return times
}

// page walks the batches itself, because kafka-go's stream hides the offsets
// of transaction markers. The first batch may begin before offset.
func (f *fetched) page(offset int64) (page, error) {
	if f.ErrorCode != 0 {
		return page{}, kafka.Error(f.ErrorCode)
	}
	got := page{next: offset}
	stream, ok := f.RecordSet.Records.(*protocol.RecordStream)
	if !ok {
		return got, nil
	}
	for _, batch := range stream.Records {
		if err := f.add(&got, batch); err != nil {
			return page{}, err
		}
	}
	if got.next == offset && offset < f.HighWatermark {
		got.next++ // its batch came without it: compaction has removed the record
	}
	got.behind = got.next < f.HighWatermark
	return got, nil
}

func (f *fetched) add(got *page, batch protocol.RecordReader) error {
	_, marker := batch.(*protocol.ControlBatch)
	var appended time.Time
	if batch, ok := batch.(*protocol.RecordBatch); ok {
		appended = f.appended[batch.BaseOffset]
	}
	for {
		record, err := batch.ReadRecord()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		key, keyErr := take(record.Key)
		value, valueErr := take(record.Value)
		if err := errors.Join(keyErr, valueErr); err != nil {
			return err
		}
		got.bytes += int64(len(key) + len(value))
		if record.Offset < got.next {
			continue
		}
		got.next = record.Offset + 1
		if marker {
			continue
		}
		kept := eventlog.Record{Offset: record.Offset, Time: cmp.Or(appended, record.Time).UTC(), Key: key, Value: value}
		for _, header := range record.Headers {
			kept.Headers = append(kept.Headers, eventlog.Header(header))
		}
		got.records = append(got.records, kept)
	}
}

// take copies bytes out of kafka-go's pooled pages and releases them.
func take(pooled kafka.Bytes) ([]byte, error) {
	if pooled == nil {
		return nil, nil
	}
	defer pooled.Close()
	return kafka.ReadAll(pooled)
}
