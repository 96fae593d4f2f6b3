package services

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/network"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/modules/postgres"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

// useDocker obeys HEATCHECK_TEST_SERVERS, and otherwise looks for an engine.
// Testcontainers' reaper removes the containers once the tests have ended.
var useDocker = sync.OnceValue(func() bool {
	switch os.Getenv("HEATCHECK_TEST_SERVERS") {
	case "docker":
		return true
	case "local":
		return false
	}
	return dockerConfigured() && dockerAnswers()
})

func dockerConfigured() bool {
	home, _ := os.UserHomeDir()
	sockets := []string{
		"/var/run/docker.sock",
		`\\.\pipe\docker_engine`,
		filepath.Join(home, ".docker", "run", "docker.sock"),
		filepath.Join(os.Getenv("XDG_RUNTIME_DIR"), "docker.sock"),
	}
	return os.Getenv("DOCKER_HOST") != "" || slices.ContainsFunc(sockets, func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	})
}

func dockerAnswers() bool {
	defer func() { _ = recover() }() // testcontainers panics when it finds no engine
	provider, err := testcontainers.NewDockerProvider()
	if err != nil {
		return false
	}
	defer provider.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	return provider.Health(ctx) == nil
}

// kafkaContainer uses one port inside and outside, so that the advertised
// address serves both the tests and the tools that run in the container.
func kafkaContainer(ctx context.Context) (Broker, error) {
	port, err := local.FreePort()
	if err != nil {
		return Broker{}, err
	}
	address, exposed := fmt.Sprint("127.0.0.1:", port), fmt.Sprint(port, "/tcp")
	env := map[string]string{}
	for _, line := range append(local.KafkaProperties(1),
		"node.id=0",
		"controller.quorum.voters=0@127.0.0.1:9093",
		fmt.Sprintf("listeners=PLAINTEXT://:%d,CONTROLLER://127.0.0.1:9093", port),
		"advertised.listeners=PLAINTEXT://"+address,
	) {
		name, value, _ := strings.Cut(line, "=")
		env["KAFKA_"+strings.ToUpper(strings.ReplaceAll(name, ".", "_"))] = value
	}
	started, err := testcontainers.Run(ctx, "apache/kafka:"+local.KafkaVersion(),
		testcontainers.WithEnv(env),
		testcontainers.WithExposedPorts(exposed),
		testcontainers.WithHostConfigModifier(func(host *container.HostConfig) {
			host.PortBindings = network.PortMap{
				network.MustParsePort(exposed): {{HostIP: netip.MustParseAddr("127.0.0.1"), HostPort: strconv.Itoa(port)}},
			}
		}),
		testcontainers.WithWaitStrategyAndDeadline(testenv.Patience, wait.ForLog("Kafka Server started").WithStartupTimeout(testenv.Patience)),
	)
	if err != nil {
		return Broker{}, fmt.Errorf("start Kafka in a container: %w", err)
	}
	return Broker{Brokers: []string{address}, container: started.GetContainerID()}, nil
}

func postgresContainer(ctx context.Context) (string, error) {
	started, err := postgres.Run(ctx, "postgres:17-alpine", postgres.BasicWaitStrategies())
	if err != nil {
		return "", fmt.Errorf("start PostgreSQL in a container: %w", err)
	}
	return started.ConnectionString(ctx, "sslmode=disable")
}
