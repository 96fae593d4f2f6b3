package kafkalog

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

// otherClient writes to partition 0 of the changes, with another library.
func otherClient(t *testing.T, log *Log, options ...kgo.Opt) *kgo.Client {
	client, err := kgo.NewClient(append(options, kgo.SeedBrokers(log.config.Brokers...),
		kgo.DefaultProduceTopic(log.name(eventlog.Changes)), kgo.RecordPartitioner(kgo.ManualPartitioner()))...)
	must(t, err)
	t.Cleanup(client.Close)
	return client
}

func TestTransactionMarkersAreSkippedAndPassed(t *testing.T) {
	t.Parallel()
	log := open(t, configFor(services.Kafka(t)))
	client := otherClient(t, log, kgo.TransactionalID(log.config.TopicPrefix))
	for _, value := range []string{"committed", "aborted"} {
		must(t, client.BeginTransaction())
		must(t, client.ProduceSync(t.Context(), kgo.StringRecord(value)).FirstErr())
		must(t, client.EndTransaction(t.Context(), value == "committed"))
	}
	testenv.Eventually(t, "the last marker", func() bool {
		ends, err := log.Ends(t.Context(), eventlog.Changes)
		return err == nil && ends[0] == 4
	})
	// The aborted record shows: this is why publishers must not use transactions.
	if got := logtest.Read(t, log, eventlog.Changes, 0, 0); logtest.Values(got) != "committed aborted" || got[1].Offset != 2 {
		t.Errorf("got %v", got)
	}
	cursor := log.Open(eventlog.Changes, 0, 3)
	defer cursor.Close()
	if records, next, err := cursor.Next(t.Context()); len(records) != 0 || next != 4 || err != nil {
		t.Errorf("the last marker gives %v, %d, %v", records, next, err)
	}
}

func TestEveryCodecIsRead(t *testing.T) {
	t.Parallel()
	log := open(t, configFor(services.Kafka(t)))
	want := bytes.Repeat([]byte("coil "), 1000)
	for i, codec := range []kgo.CompressionCodec{kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
		must(t, otherClient(t, log, kgo.ProducerBatchCompression(codec)).ProduceSync(t.Context(), kgo.SliceRecord(want)).FirstErr())
		if got := logtest.Read(t, log, eventlog.Changes, 0, int64(i)); logtest.Values(got) != string(want) {
			t.Errorf("codec %d gives %.40q", i, logtest.Values(got))
		}
	}
}

func TestAPublishersClockDecidesNothing(t *testing.T) {
	t.Parallel()
	log := open(t, configFor(services.Kafka(t)))
	client := otherClient(t, log, kgo.ProducerBatchCompression(kgo.Lz4Compression()))
	for _, size := range []int{1, 5000} { // the larger is compressed
		for _, wrong := range []time.Duration{48 * time.Hour, -48 * time.Hour} {
			must(t, client.ProduceSync(t.Context(), &kgo.Record{Value: make([]byte, size), Timestamp: time.Now().Add(wrong)}).FirstErr())
		}
	}
	got := logtest.Read(t, log, eventlog.Changes, 0, 0)
	if len(got) != 4 {
		t.Errorf("%d records", len(got))
	}
	for _, record := range got {
		if time.Since(record.Time).Abs() > time.Hour {
			t.Errorf("record %d has the time %v", record.Offset, record.Time)
		}
	}
}

func TestADeletedOffsetIsOutOfRange(t *testing.T) {
	t.Parallel()
	log := open(t, configFor(services.Kafka(t)))
	logtest.Append(t, log, eventlog.Changes, 0, logtest.Numbered(0, 5)...)
	request := kmsg.DeleteRecordsRequest{TimeoutMillis: 60_000, Topics: []kmsg.DeleteRecordsRequestTopic{
		{Topic: log.name(eventlog.Changes), Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Offset: 3}}},
	}}
	_, err := request.RequestWith(t.Context(), otherClient(t, log))
	must(t, err)
	cursor := log.Open(eventlog.Changes, 0, 2)
	defer cursor.Close()
	if _, _, err := cursor.Next(t.Context()); !errors.Is(err, eventlog.ErrOutOfRange) {
		t.Errorf("got %v", err)
	}
	if got := logtest.Values(logtest.Read(t, log, eventlog.Changes, 0, 3)); got != "3 4" {
		t.Errorf("got %q", got)
	}
}

func TestPagesStaySmallHoweverWellRecordsCompress(t *testing.T) {
	t.Parallel()
	log := open(t, configFor(services.Kafka(t)))
	const count = 100
	logtest.Append(t, log, eventlog.Changes, 0, slices.Repeat([]eventlog.Record{{Value: make([]byte, 1_000_000)}}, count)...)
	cursor := log.Open(eventlog.Changes, 0, 0)
	defer cursor.Close()
	for offset := int64(0); offset < count; {
		records, next, err := cursor.Next(t.Context())
		must(t, err)
		if len(records) > 20 || int64(len(records)) != next-offset {
			t.Fatalf("%d MB from %d to %d", len(records), offset, next)
		}
		offset = next
	}
}

func TestACursorPassesWhatCompactionRemoved(t *testing.T) {
	survivor := &protocol.RecordBatch{Records: kafka.NewRecordReader(kafka.Record{Offset: 4})}
	var response fetched
	response.HighWatermark, response.RecordSet.Records = 7, &protocol.RecordStream{Records: []protocol.RecordReader{survivor}}
	got, err := response.page(5)
	if err != nil || len(got.records) != 0 || got.next != 6 {
		t.Errorf("got %+v, %v", got, err)
	}
}
