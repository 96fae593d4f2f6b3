package services

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

// Kafka's console tools, for Broker.Tool.
const (
	ConsoleProducer = "org.apache.kafka.tools.ConsoleProducer"
	ConsoleConsumer = "org.apache.kafka.tools.consumer.ConsoleConsumer"
	ConsumerGroups  = "org.apache.kafka.tools.consumer.group.ConsumerGroupCommand"
	Topics          = "org.apache.kafka.tools.TopicCommand"
)

// Broker is one test's share of a Kafka cluster.
type Broker struct {
	Brokers   []string
	Prefix    string // for topics and groups; unique, and ends in a dot
	container string
}

var sharedKafka = sync.OnceValues(func() (Broker, error) {
	if brokers := os.Getenv("HEATCHECK_TEST_BROKERS"); brokers != "" {
		return Broker{Brokers: strings.Split(brokers, ",")}, nil
	}
	if useDocker() {
		return kafkaContainer(context.Background())
	}
	server, err := local.StartKafka(context.Background(), local.KafkaOptions{})
	if err != nil {
		return Broker{}, fmt.Errorf("needs HEATCHECK_TEST_BROKERS, Docker, or Java and Maven: %w", err)
	}
	return Broker{Brokers: server.Brokers}, nil
})

// Kafka returns the shared broker with a new prefix. Topics under the prefix
// are deleted when the test ends.
func Kafka(t testing.TB) Broker {
	t.Helper()
	broker, err := sharedKafka()
	must(t, err)
	broker.Prefix = uniqueName() + "."
	t.Cleanup(func() {
		if err := broker.deleteTopics(); err != nil {
			t.Logf("delete the topics under %s: %v", broker.Prefix, err)
		}
	})
	return broker
}

// Flags returns the command-line flags that point heatcheck at the broker.
func (b Broker) Flags() []string {
	return []string{"--brokers", strings.Join(b.Brokers, ","), "--topic-prefix", b.Prefix}
}

// Tool runs one of Kafka's console tools to its end, with --bootstrap-server
// set, and returns its standard output. A failure fails the test.
func (b Broker) Tool(t testing.TB, stdin, class string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), testenv.Patience)
	defer cancel()
	args = append([]string{"--bootstrap-server", strings.Join(b.Brokers, ",")}, args...)
	var cmd *exec.Cmd
	if b.container != "" {
		cmd = exec.CommandContext(ctx, "docker", slices.Concat([]string{"exec", "-i", b.container, "/opt/kafka/bin/kafka-run-class.sh", class}, args)...)
	} else {
		var err error
		cmd, err = local.Java(ctx, class, args...)
		must(t, err)
	}
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", class, err, out, &stderr)
	}
	return string(out)
}

// withMetadata calls use with a new client, whose metadata is therefore fresh.
func (b Broker) withMetadata(use func(context.Context, *kafka.Client, []kafka.Topic) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	transport := &kafka.Transport{}
	defer transport.CloseIdleConnections()
	client := &kafka.Client{Addr: kafka.TCP(b.Brokers...), Transport: transport}
	metadata, err := client.Metadata(ctx, &kafka.MetadataRequest{})
	if err != nil {
		return err
	}
	return use(ctx, client, metadata.Topics)
}

func (b Broker) deleteTopics() error {
	return b.withMetadata(func(ctx context.Context, client *kafka.Client, topics []kafka.Topic) (err error) {
		var request kafka.DeleteTopicsRequest
		for _, topic := range topics {
			if strings.HasPrefix(topic.Name, b.Prefix) {
				request.Topics = append(request.Topics, topic.Name)
			}
		}
		if len(request.Topics) > 0 {
			_, err = client.DeleteTopics(ctx, &request)
		}
		return err
	})
}

// Cluster is a test's private Kafka. Its brokers are numbered as in Brokers.
type Cluster struct {
	Broker
	server *local.Kafka
}

// KafkaCluster starts three brokers, which end with the test. A topic has three
// replicas there by default, and a write needs two.
func KafkaCluster(t testing.TB) *Cluster {
	t.Helper()
	return PrivateKafka(t, local.KafkaOptions{Brokers: 3})
}

// PrivateKafka starts a cluster to the test's own design.
func PrivateKafka(t testing.TB, options local.KafkaOptions) *Cluster {
	t.Helper()
	server, err := local.StartKafka(t.Context(), options)
	must(t, err)
	t.Cleanup(server.Close)
	return &Cluster{Broker{Brokers: server.Brokers, Prefix: uniqueName() + "."}, server}
}

// Kill ends a broker by kill -9.
func (c *Cluster) Kill(broker int) { c.server.Stop(broker) }

// Restart kills a broker if it runs, starts it again and waits until it is ready.
func (c *Cluster) Restart(t testing.TB, broker int) {
	t.Helper()
	c.Kill(broker)
	must(t, c.server.Start(t.Context(), broker))
}

// Leader waits until a partition has a leader and returns its number. topic is
// the full name. For some seconds after Kill, that may still be the dead broker.
func (c *Cluster) Leader(t testing.TB, topic string, partition int) int {
	t.Helper()
	leader := -1
	testenv.Eventually(t, "a leader of "+topic, func() bool {
		_ = c.withMetadata(func(_ context.Context, _ *kafka.Client, topics []kafka.Topic) error {
			for _, found := range topics {
				for _, p := range found.Partitions {
					if found.Name == topic && p.ID == partition && p.Leader.Host != "" {
						leader = p.Leader.ID
					}
				}
			}
			return nil
		})
		return leader >= 0
	})
	return leader
}
