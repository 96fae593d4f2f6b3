package kafkalog

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"

	"github.com/heatcheck/heatcheck/internal/secret"
)

// Config says how to reach Kafka. The command line embeds it.
type Config struct {
	Brokers           []string      `name:"brokers" placeholder:"HOST:PORT" help:"Kafka's brokers. Without them, the log is embedded."`
	TopicPrefix       string        `name:"topic-prefix" default:"heatcheck." help:"Start of the names of topics and consumer groups."`
	Partitions        int           `name:"partitions" placeholder:"N" help:"Partitions of each topic, fixed at creation (default: as they are, or 12 for new topics)."`
	ReplicationFactor int           `name:"replication-factor" placeholder:"N" help:"Replicas of new topics (default: 3, or as many as there are brokers)."`
	TLS               bool          `name:"tls" help:"Use TLS to reach Kafka. Implied by --tls-ca and --tls-cert."`
	TLSCA             string        `name:"tls-ca" placeholder:"FILE" help:"PEM certificates to trust for Kafka, in place of the system's."`
	TLSCert           string        `name:"tls-cert" placeholder:"FILE" help:"PEM client certificate, for mutual TLS."`
	TLSKey            string        `name:"tls-key" placeholder:"FILE" help:"PEM key of the client certificate."`
	SASL              string        `name:"sasl" placeholder:"MECHANISM" help:"Sign in to Kafka with plain, scram-sha-256 or scram-sha-512."`
	SASLUser          string        `name:"sasl-user" placeholder:"NAME" help:"User name for --sasl."`
	SASLPassword      secret.Value  `name:"sasl-password" placeholder:"TEXT" help:"Password for --sasl. Prefer the file or the environment."`
	SASLPasswordFile  string        `name:"sasl-password-file" placeholder:"FILE" help:"File that holds the password for --sasl."`
	SessionTimeout    time.Duration `name:"session-timeout" default:"10s" help:"How long an instance may be silent before others take its partitions."`

	Logger zerolog.Logger `kong:"-"`
}

const defaultSessionTimeout = 10 * time.Second

func (c Config) check() error {
	const legal = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"
	switch {
	case strings.Trim(c.TopicPrefix, legal) != "":
		return fmt.Errorf("--topic-prefix %q may hold only ASCII letters, digits, dots, hyphens and underscores", c.TopicPrefix)
	case c.Partitions < 0 || c.Partitions > 10_000:
		return errors.New("--partitions must be from 1 to 10000")
	case c.ReplicationFactor < 0 || c.ReplicationFactor > 100:
		return errors.New("--replication-factor must be from 1 to 100")
	case c.SessionTimeout < time.Second:
		return errors.New("--session-timeout must be a second or more")
	}
	return nil
}

// addresses returns the brokers as host:port, with Kafka's port where none is given.
func (c Config) addresses() ([]string, error) {
	var addresses []string
	for _, broker := range c.Brokers {
		if broker = strings.TrimSpace(broker); broker == "" {
			continue
		}
		if strings.ContainsAny(broker, "/@") {
			// Not quoted: a URL may hold a password.
			return nil, errors.New("--brokers takes HOST:PORT, not a URL; use --tls and --sasl for the rest")
		}
		if _, _, err := net.SplitHostPort(broker); err != nil {
			broker = net.JoinHostPort(strings.Trim(broker, "[]"), "9092")
		}
		addresses = append(addresses, broker)
	}
	if len(addresses) == 0 {
		return nil, errors.New("--brokers names no broker")
	}
	return addresses, nil
}

// tlsConfig returns nil where TLS is off.
func (c Config) tlsConfig() (*tls.Config, error) {
	if (c.TLSCert == "") != (c.TLSKey == "") {
		return nil, errors.New("--tls-cert and --tls-key go together: set both")
	}
	if !c.TLS && c.TLSCA == "" && c.TLSCert == "" {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.TLSCA != "" {
		pem, err := os.ReadFile(c.TLSCA)
		if err != nil {
			return nil, fmt.Errorf("read --tls-ca: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("read --tls-ca: %s holds no PEM certificate", c.TLSCA)
		}
	}
	if c.TLSCert != "" {
		pair, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
		if err != nil {
			return nil, fmt.Errorf("read --tls-cert and --tls-key: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

// mechanism returns nil where SASL is off.
func (c Config) mechanism() (sasl.Mechanism, error) {
	password, err := secret.Resolve("--sasl-password", c.SASLPassword, c.SASLPasswordFile)
	if err != nil {
		return nil, err
	}
	name := strings.ToLower(c.SASL)
	switch {
	case name == "" && c.SASLUser == "" && password.IsZero():
		return nil, nil
	case name != "plain" && name != "scram-sha-256" && name != "scram-sha-512":
		return nil, fmt.Errorf("--sasl must be plain, scram-sha-256 or scram-sha-512, not %q", c.SASL)
	case c.SASLUser == "" || password.IsZero():
		return nil, errors.New("--sasl needs --sasl-user, and --sasl-password or --sasl-password-file")
	case name == "plain":
		return plain.Mechanism{Username: c.SASLUser, Password: password.Reveal()}, nil
	}
	algorithm := scram.SHA512
	if name == "scram-sha-256" {
		algorithm = scram.SHA256
	}
	mechanism, err := scram.Mechanism(algorithm, c.SASLUser, password.Reveal())
	if err != nil {
		// Not wrapped: the library's error quotes the password.
		return nil, errors.New("--sasl-user or --sasl-password holds a character that SCRAM does not allow")
	}
	return mechanism, nil
}
