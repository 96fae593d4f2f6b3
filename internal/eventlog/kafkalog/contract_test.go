package kafkalog

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv"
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
	return Config{Brokers: broker.Brokers, TopicPrefix: broker.Prefix, Partitions: 2, SessionTimeout: 6 * time.Second}
}

func open(t testing.TB, config Config) *Log {
	t.Helper()
	log, err := Open(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { log.Close() })
	return log
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want an error with %q", err, phrase)
		}
	}
}

func openFails(t testing.TB, config Config, phrases ...string) error {
	t.Helper()
	log, err := Open(t.Context(), config)
	if err == nil {
		log.Close()
	}
	wantError(t, err, phrases...)
	return err
}

// admin is a client of its own, as an operator would have.
func admin(t testing.TB, broker services.Broker) *kafka.Client {
	transport := &kafka.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	return &kafka.Client{Addr: kafka.TCP(broker.Brokers...), Transport: transport, Timeout: testenv.Patience}
}

func createTopic(t testing.TB, broker services.Broker, topic eventlog.Topic, partitions int, settings ...string) {
	t.Helper()
	config := kafka.TopicConfig{Topic: broker.Prefix + string(topic), NumPartitions: partitions, ReplicationFactor: 1}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		config.ConfigEntries = append(config.ConfigEntries, kafka.ConfigEntry{ConfigName: name, ConfigValue: value})
	}
	response, err := admin(t, broker).CreateTopics(t.Context(), &kafka.CreateTopicsRequest{Topics: []kafka.TopicConfig{config}})
	must(t, err)
	must(t, response.Errors[config.Topic])
}

func noise(size int) []byte {
	value := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(value)
	return value
}
