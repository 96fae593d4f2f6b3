package kafkalog

import (
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func TestContract(t *testing.T) {
	t.Parallel()
	logtest.Run(t, func(t *testing.T) logtest.Open {
		config := configFor(services.Kafka(t))
		return func() (eventlog.Log, error) { return Open(t.Context(), config) }
	})
}

func configFor(broker services.Broker) Config {
	return Config{Brokers: broker.Brokers, TopicPrefix: broker.Prefix, Partitions: 2}
}
