package local

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sync/errgroup"
)

// KafkaOptions describes a cluster. The zero value is one throw-away broker.
type KafkaOptions struct {
	Brokers    int      // default 1
	Port       int      // of the first broker; default any
	Data       string   // a folder to keep the data in
	Listeners  []string // further listeners of a single broker, as NAME://host:port
	Properties []string // further lines of server.properties, which win
	FormatArgs []string // further arguments of StorageTool's format
}

// Kafka is a cluster of Apache Kafka on loopback. Brokers are numbered from 0.
type Kafka struct {
	Brokers   []string
	folder    *folder
	signal    string
	processes []*process
}

// KafkaProperties returns the settings that suit a test cluster of that size.
func KafkaProperties(brokers int) []string {
	replicas := min(3, brokers)
	return []string{
		"process.roles=broker,controller",
		"controller.listener.names=CONTROLLER",
		"auto.create.topics.enable=false",
		"group.initial.rebalance.delay.ms=0",
		"group.min.session.timeout.ms=1000",
		"offsets.topic.num.partitions=1",
		"transaction.state.log.num.partitions=1",
		"transaction.state.log.min.isr=1",
		"log.cleaner.dedupe.buffer.size=8388608",
		"log.segment.delete.delay.ms=1000",
		fmt.Sprint("offsets.topic.replication.factor=", replicas),
		fmt.Sprint("transaction.state.log.replication.factor=", replicas),
		fmt.Sprint("default.replication.factor=", replicas),
		fmt.Sprint("min.insync.replicas=", replicas/2+1),
	}
}

// StartKafka returns once every broker is ready.
func StartKafka(ctx context.Context, options KafkaOptions) (*Kafka, error) {
	if _, err := javaCommand(); err != nil {
		return nil, err
	}
	folder, err := openFolder(options.Data)
	if err != nil {
		return nil, err
	}
	k := &Kafka{folder: folder, signal: "KILL", processes: make([]*process, max(1, options.Brokers))}
	if options.Data != "" {
		k.signal = "TERM"
	}
	if err := k.boot(ctx, options); err != nil {
		k.Close()
		return nil, err
	}
	return k, nil
}

func (k *Kafka) boot(ctx context.Context, options KafkaOptions) error {
	if err := k.configure(options); err != nil {
		return fmt.Errorf("configure Kafka: %w", err)
	}
	id := make([]byte, 16)
	_, _ = rand.Read(id)
	group, ctx := errgroup.WithContext(ctx)
	for broker := range k.Brokers {
		group.Go(func() error {
			if err := k.format(ctx, broker, base64.RawURLEncoding.EncodeToString(id), options.FormatArgs); err != nil {
				return fmt.Errorf("format Kafka's storage: %w", err)
			}
			return k.Start(ctx, broker)
		})
	}
	return group.Wait()
}

func (k *Kafka) configure(options KafkaOptions) error {
	var controllers, voters []string
	wanted := options.Port
	for broker := range k.processes {
		port, err := portOrFree(wanted)
		if err != nil {
			return err
		}
		wanted = 0
		controller, err := FreePort()
		if err != nil {
			return err
		}
		k.Brokers = append(k.Brokers, fmt.Sprint("127.0.0.1:", port))
		controllers = append(controllers, fmt.Sprint("CONTROLLER://127.0.0.1:", controller))
		voters = append(voters, fmt.Sprintf("%d@127.0.0.1:%d", broker, controller))
	}
	for broker, address := range k.Brokers {
		lines := append(KafkaProperties(len(k.Brokers)),
			fmt.Sprint("node.id=", broker),
			"controller.quorum.voters="+strings.Join(voters, ","),
			"listeners="+strings.Join(append([]string{"PLAINTEXT://" + address, controllers[broker]}, options.Listeners...), ","),
			"log.dirs="+k.path(broker, "data"),
		)
		if err := os.WriteFile(k.path(broker, "properties"), []byte(strings.Join(append(lines, options.Properties...), "\n")), 0o600); err != nil {
			return err
		}
	}
	return nil
}

func (k *Kafka) format(ctx context.Context, broker int, clusterID string, args []string) error {
	if _, err := os.Stat(filepath.Join(k.path(broker, "data"), "meta.properties")); err == nil {
		return nil
	}
	cmd, err := Java(ctx, "kafka.tools.StorageTool", append([]string{"format", "--cluster-id=" + clusterID, "-c", k.path(broker, "properties")}, args...)...)
	if err != nil {
		return err
	}
	return run(cmd)
}

func (k *Kafka) path(broker int, kind string) string {
	return filepath.Join(k.folder.path, fmt.Sprintf("broker-%d.%s", broker, kind))
}

// Start starts a stopped broker on its old port and data, and waits for it.
func (k *Kafka) Start(ctx context.Context, broker int) error {
	java, err := javaCommand()
	if err != nil {
		return err
	}
	log := k.path(broker, "log")
	k.processes[broker], err = supervise(k.folder.path, log, k.signal, append(java, "kafka.Kafka", k.path(broker, "properties"))...)
	if err == nil {
		err = k.processes[broker].awaitLine(ctx, log, "Kafka Server started")
	}
	if err != nil {
		return fmt.Errorf("start Kafka: %w", err)
	}
	return nil
}

// Stop ends a broker and waits: by kill -9, unless its data is to be kept.
func (k *Kafka) Stop(broker int) { k.processes[broker].stop() }

// Close stops the cluster and removes throw-away data.
func (k *Kafka) Close() {
	for broker := range k.processes {
		k.Stop(broker)
	}
	k.folder.close()
}
