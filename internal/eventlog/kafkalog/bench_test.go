package kafkalog

import (
	"fmt"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func events(count int) (records []eventlog.Record) {
	random := noise(16 * count)
	for i := range count {
		value := fmt.Appendf(nil, `{"id":"%x","data":"%0547d"}`, random[16*i:16*i+16], i)
		records = append(records, eventlog.Record{Key: []byte("tower"), Value: value})
	}
	return records
}

// BenchmarkRoundTrip appends records of about 600 bytes and reads them back.
func BenchmarkRoundTrip(b *testing.B) {
	for _, count := range []int{1, 20_000} {
		b.Run(fmt.Sprint("records=", count), func(b *testing.B) {
			log, records := open(b, configFor(services.Kafka(b))), events(count)
			cursor := log.Open(eventlog.Changes, 0, 0)
			defer cursor.Close()
			for b.Loop() {
				end := logtest.Append(b, log, eventlog.Changes, 0, records...)
				for next := int64(0); next < end; {
					var err error
					_, next, err = cursor.Next(b.Context())
					must(b, err)
				}
			}
			b.ReportMetric(float64(b.N*count)/b.Elapsed().Seconds(), "records/s")
		})
	}
}
