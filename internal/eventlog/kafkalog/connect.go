package kafkalog

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go"
)

const dialTimeout = 3 * time.Second

// dialer makes connections that close when life ends. kafka-go itself never
// interrupts a request that it has sent.
func dialer(life context.Context) func(ctx context.Context, network, address string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if life.Err() != nil {
			return nil, errClosed
		}
		conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return boundConn{conn, context.AfterFunc(life, func() { conn.Close() })}, nil
	}
}

type boundConn struct {
	net.Conn
	release func() bool
}

func (c boundConn) Close() error {
	c.release()
	return c.Conn.Close()
}

// freshMetadata asks a broker now, by dropping the transport's cache with its connections.
func (l *Log) freshMetadata(ctx context.Context) (*kafka.MetadataResponse, error) {
	l.transport.CloseIdleConnections()
	return l.client.Metadata(ctx, &kafka.MetadataRequest{Topics: l.names()})
}

// probe signs in and learns the cluster's ID. Only a slow answer is tried again.
func (l *Log) probe(ctx context.Context) error {
	for start := time.Now(); ; {
		metadata, err := l.freshMetadata(ctx)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil:
			l.id = metadata.ClusterID + "/" + l.config.TopicPrefix
			if err := l.dialAdvertised(ctx); err != nil {
				return fmt.Errorf("it answers, but not at the address that it advertises (see its advertised.listeners): %w", err)
			}
			return nil
		case !isTimeout(err) || time.Since(start) > 5*time.Second:
			return fmt.Errorf("%s: %w", l.diagnose(err), err)
		}
	}
}

func isTimeout(err error) bool {
	netErr, ok := errors.AsType[net.Error](err)
	return ok && netErr.Timeout()
}

// diagnose says what to do about a failed probe. A broker that expects another
// protocol just hangs up, so the advice comes from what we did not offer.
func (l *Log) diagnose(err error) string {
	opErr, _ := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case errors.Is(err, kafka.SASLAuthenticationFailed):
		return "it refused the sign-in; check --sasl-user and the password"
	case errors.Is(err, kafka.UnsupportedSASLMechanism), errors.Is(err, kafka.IllegalSASLState):
		return "it does not offer --sasl " + l.config.SASL + " on this port"
	case untrusted:
		return "its certificate is not trusted; check --tls-ca and the host name"
	case opErr != nil && opErr.Op == "dial":
		return "no broker can be reached; check --brokers"
	case isTimeout(err):
		return "it does not answer; check that --brokers names Kafka's port"
	case opErr != nil && opErr.Op == "remote error":
		return "it refused the TLS handshake; check --tls-cert and --tls-key"
	case l.transport.TLS == nil && l.transport.SASL == nil:
		return "it hung up; it may need --tls or --sasl"
	case l.transport.TLS == nil:
		return "it hung up; it may need --tls"
	}
	return "it hung up; this port may not speak TLS, or may need --tls-cert or --sasl"
}

// dialAdvertised returns nil if any broker of the cluster accepts a connection.
func (l *Log) dialAdvertised(ctx context.Context) error {
	metadata, err := l.client.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{}})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	results := make(chan error, len(metadata.Brokers))
	for _, broker := range metadata.Brokers {
		go func() {
			conn, err := l.transport.Dial(ctx, "tcp", net.JoinHostPort(broker.Host, strconv.Itoa(broker.Port)))
			if err == nil {
				conn.Close()
			}
			results <- err
		}()
	}
	for range metadata.Brokers {
		if err = <-results; err == nil {
			break
		}
	}
	return err
}
