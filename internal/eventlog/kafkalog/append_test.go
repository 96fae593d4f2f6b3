package kafkalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/produce"
	"go.uber.org/goleak"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func TestBatchesShrinkToTheTopicsLimit(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	createTopic(t, broker, eventlog.Changes, 2, "max.message.bytes=20000")
	log := open(t, configFor(broker))
	var want []eventlog.Record
	for value := range slices.Chunk(noise(300_000), 3000) {
		want = append(want, eventlog.Record{Value: value})
	}
	logtest.Append(t, log, eventlog.Changes, 0, want...)
	if got := logtest.Read(t, log, eventlog.Changes, 0, 0); logtest.Values(got) != logtest.Values(want) {
		t.Errorf("the %d records read are not the %d written", len(got), len(want))
	}
}

func TestARecordTooLargeEndsTheAppendWithoutAGap(t *testing.T) {
	t.Parallel()
	log := open(t, configFor(services.Kafka(t)))
	records := logtest.Numbered(0, 5)
	records[2].Value = noise(1<<20 + 20_000)
	_, err := log.Append(t.Context(), eventlog.Changes, 0, records)
	wantError(t, err, "1068576 bytes", "max.message.bytes")
	if got := logtest.Values(logtest.Read(t, log, eventlog.Changes, 0, 0)); got != "0 1" {
		t.Errorf("the log holds %.40q", got)
	}
	logtest.Append(t, log, eventlog.DeadLetters, 0, records[2])
}

// lossyTransport loses the answer to the second batch, which the broker has written.
type lossyTransport struct {
	kafka.RoundTripper
	acks []int16
}

func (l *lossyTransport) RoundTrip(ctx context.Context, addr net.Addr, request kafka.Request) (kafka.Response, error) {
	response, err := l.RoundTripper.RoundTrip(ctx, addr, request)
	if batch, ok := request.(*produce.Request); ok {
		if l.acks = append(l.acks, batch.Acks); len(l.acks) == 2 {
			return nil, io.ErrUnexpectedEOF
		}
	}
	return response, err
}

func TestALostAnswerRepeatsItsBatchBeforeTheNext(t *testing.T) {
	t.Parallel()
	config := configFor(services.Kafka(t))
	reader, writer := open(t, config), open(t, config)
	logtest.Append(t, reader, eventlog.Changes, 0, logtest.Numbered(0, 1)...) // waits for a leader
	lossy := &lossyTransport{RoundTripper: writer.transport}
	writer.client.Transport = lossy
	records := logtest.Numbered(1, 6)
	for i := range records {
		records[i].Key = make([]byte, batchBytes/2-100)
	}
	end := logtest.Append(t, writer, eventlog.Changes, 0, records...)
	if got := logtest.Values(logtest.Read(t, reader, eventlog.Changes, 0, 1)); got != "1 2 3 4 3 4 5 6" || end != 9 {
		t.Errorf("the log holds %q and ends at %d", got, end)
	}
	if slices.Max(lossy.acks) != int16(kafka.RequireAll) {
		t.Errorf("asked for acknowledgements %v", lossy.acks)
	}
}

// Not parallel, so that any new goroutine is this log's.
func TestCloseEndsEveryCallAndGoroutine(t *testing.T) {
	config := configFor(services.Kafka(t))
	before := goleak.IgnoreCurrent()
	log := open(t, config)
	cursor := log.Open(eventlog.Changes, 0, 0)
	defer cursor.Close()
	results := make(chan error)
	go func() {
		_, _, err := cursor.Next(t.Context())
		results <- err
	}()
	go func() { results <- log.Consume(t.Context(), "validator", eventlog.Changes, idle) }()
	logtest.Append(t, log, eventlog.Results, 0, logtest.Numbered(0, 1)...)
	must(t, log.Close())
	_, err := log.Append(t.Context(), eventlog.Changes, 0, logtest.Numbered(0, 1))
	for _, err := range []error{err, <-results, <-results} {
		if !errors.Is(err, errClosed) {
			t.Errorf("got %v", err)
		}
	}
	testenv.Eventually(t, "the log's goroutines to end", func() bool { return goleak.Find(before) == nil })
}

func TestKafkasConsoleToolsAgreeWithUs(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	config := configFor(broker)
	config.Partitions = 5
	log := open(t, config)

	var input strings.Builder
	for i := range 200 {
		fmt.Fprintf(&input, "tower-%d/hvac\t%d\n", i, i)
	}
	broker.Tool(t, input.String(), services.ConsoleProducer, "--topic", log.name(eventlog.Changes), "--property", "parse.key=true", "--compression-codec", "zstd")
	seen := 0
	for partition := range log.Partitions() {
		for _, record := range logtest.Read(t, log, eventlog.Changes, partition, 0) {
			seen++
			if eventlog.PartitionOf(string(record.Key), 5) != partition || string(record.Key) != fmt.Sprintf("tower-%s/hvac", record.Value) {
				t.Errorf("partition %d holds %s: %s", partition, record.Key, record.Value)
			}
		}
	}
	if seen != 200 {
		t.Errorf("read %d of 200 records", seen)
	}

	compressed := bytes.Repeat([]byte("coil "), compressFrom)
	logtest.Append(t, log, eventlog.Results, 0, eventlog.Record{Value: []byte("plain")})
	logtest.Append(t, log, eventlog.Results, 0, eventlog.Record{Value: compressed})
	got := broker.Tool(t, "", services.ConsoleConsumer, "--topic", log.name(eventlog.Results), "--partition", "0", "--offset", "earliest", "--max-messages", "2")
	if got != fmt.Sprintf("plain\n%s\n", compressed) {
		t.Errorf("the console consumer read %.60q", got)
	}
}
