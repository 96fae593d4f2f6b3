package kafkalog

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"

	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/testenv"
)

func TestFlags(t *testing.T) {
	t.Setenv("HEATCHECK_SASL_PASSWORD", "hunter2")
	var cli struct {
		Kafka Config `embed:""`
	}
	_, err := kong.Must(&cli, kong.DefaultEnvars("HEATCHECK")).Parse(strings.Fields("--brokers a:1,b,[::1] --tls-ca ca.pem --sasl plain --sasl-user ada"))
	must(t, err)
	got := cli.Kafka
	if got.TopicPrefix != "heatcheck." || got.SessionTimeout != defaultSessionTimeout || got.TLSCA != "ca.pem" || got.SASLPassword.Reveal() != "hunter2" {
		t.Errorf("got %+v", got)
	}
	if addresses, err := got.addresses(); err != nil || !slices.Equal(addresses, []string{"a:1", "b:9092", "[::1]:9092"}) {
		t.Errorf("got %v, %v", addresses, err)
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	t.Parallel()
	password := secret.New("hunter2")
	closedPort := []string{fmt.Sprint("127.0.0.1:", testenv.FreePort(t))}
	for phrase, config := range map[string]Config{
		"names no broker":          {Brokers: []string{" "}},
		"not a URL":                {Brokers: []string{"kafka://ada:hunter2@" + closedPort[0]}},
		"--topic-prefix":           {TopicPrefix: "a/b."},
		"--partitions":             {Partitions: -1},
		"--replication-factor":     {ReplicationFactor: -1},
		"--session-timeout":        {SessionTimeout: time.Millisecond},
		"go together":              {TLSKey: "key.pem"},
		"read --tls-ca":            {TLSCA: "absent.pem"},
		"no PEM certificate":       {TLSCA: "config.go"},
		"--sasl must be":           {SASLUser: "ada", SASLPassword: password},
		"--sasl needs":             {SASL: "plain", SASLUser: "ada"},
		"both set":                 {SASL: "plain", SASLUser: "ada", SASLPassword: password, SASLPasswordFile: "file"},
		"SCRAM does not allow":     {SASL: "scram-sha-256", SASLUser: "ada", SASLPassword: secret.New("hunter2\a")},
		"no broker can be reached": {},
	} {
		if config.Brokers == nil {
			config.Brokers = closedPort
		}
		if err := openFails(t, config, phrase); strings.Contains(fmt.Sprint(err), "hunter2") {
			t.Errorf("the password shows in %q", err)
		}
	}
}

func TestASilentPortIsAnError(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	_ = openFails(t, Config{Brokers: []string{listener.Addr().String()}}, "does not answer", listener.Addr().String())
}
