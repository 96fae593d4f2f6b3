package kafkalog

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

// selfSigned writes a key and its certificate for 127.0.0.1 to one file, and
// the certificate alone to another.
func selfSigned(t *testing.T, name string) (pair, certificate string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	public := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
	return write(t, append(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), public...)), write(t, public)
}

func write(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// securedKafka starts a broker with ACLs and a listener of each kind. Only the
// user "guest" lacks rights.
func securedKafka(t *testing.T, brokerPair, clientCertificate string) (*services.Cluster, map[string][]string) {
	const scram = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
	const plain = `org.apache.kafka.common.security.plain.PlainLoginModule required user_ada="hunter2" user_guest="hunter2";`
	options := local.KafkaOptions{
		Port:       testenv.FreePort(t),
		FormatArgs: []string{"--add-scram", "SCRAM-SHA-256=[name=ada,password=hunter2]", "--add-scram", "SCRAM-SHA-512=[name=ada,password=hunter2]"},
	}
	at := map[string][]string{}
	advertised := fmt.Sprintf("advertised.listeners=PLAINTEXT://127.0.0.1:%d,ASTRAY://127.0.0.1:%d", options.Port, testenv.FreePort(t))
	for _, name := range []string{"TLS", "MUTUAL", "SASL", "BOTH", "ASTRAY"} {
		at[name] = []string{fmt.Sprint("127.0.0.1:", testenv.FreePort(t))}
		options.Listeners = append(options.Listeners, name+"://"+at[name][0])
		if name != "ASTRAY" {
			advertised += "," + name + "://" + at[name][0]
		}
	}
	options.Properties = []string{
		advertised,
		"listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,ASTRAY:PLAINTEXT,TLS:SSL,MUTUAL:SSL,SASL:SASL_PLAINTEXT,BOTH:SASL_SSL",
		"ssl.keystore.type=PEM", "ssl.keystore.location=" + brokerPair,
		"ssl.truststore.type=PEM", "ssl.truststore.location=" + clientCertificate,
		"listener.name.mutual.ssl.client.auth=required",
		"listener.name.sasl.sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256",
		"listener.name.sasl.plain.sasl.jaas.config=" + plain,
		"listener.name.sasl.scram-sha-256.sasl.jaas.config=" + scram,
		"listener.name.both.sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512",
		"listener.name.both.plain.sasl.jaas.config=" + plain,
		"listener.name.both.scram-sha-512.sasl.jaas.config=" + scram,
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users=User:ANONYMOUS;User:ada;User:CN=client",
		"auto.create.topics.enable=true",
		"num.network.threads=1",
	}
	return services.PrivateKafka(t, options), at
}

func TestSecuredBroker(t *testing.T) {
	t.Parallel()
	brokerPair, ca := selfSigned(t, "broker")
	clientPair, client := selfSigned(t, "client")
	strangerPair, stranger := selfSigned(t, "stranger")
	cluster, at := securedKafka(t, brokerPair, client)
	signIn := func(listener, ca, mechanism, user, password string) Config {
		return Config{Brokers: at[listener], TLSCA: ca, SASL: mechanism, SASLUser: user, SASLPassword: secret.New(password)}
	}

	for name, config := range map[string]Config{
		"tls":            {Brokers: at["TLS"], TLSCA: ca},
		"mutual-tls":     {Brokers: at["MUTUAL"], TLSCA: ca, TLSCert: client, TLSKey: clientPair},
		"plain":          signIn("SASL", "", "plain", "ada", "hunter2"),
		"plain-over-tls": signIn("BOTH", ca, "PLAIN", "ada", "hunter2"),
		"scram-256":      signIn("SASL", "", "scram-sha-256", "ada", "hunter2"),
		"scram-512":      {Brokers: at["BOTH"], TLSCA: ca, SASL: "scram-sha-512", SASLUser: "ada", SASLPasswordFile: write(t, []byte("hunter2\n"))},
	} {
		t.Run(name, func(t *testing.T) {
			config.TopicPrefix, config.Partitions = name+".", 2
			log := open(t, config)
			logtest.Append(t, log, eventlog.Changes, 1, logtest.Numbered(0, 2)...)
			if got := logtest.Values(logtest.Read(t, log, eventlog.Changes, 1, 0)); got != "0 1" {
				t.Errorf("read %q", got)
			}
			logtest.AwaitOwners(t, 2, logtest.Join(t, log, "validator"))
			// The broker would have made topics that we merely asked about, and would expire them.
			if warnings := log.Warnings(t.Context()); len(warnings) != 0 {
				t.Errorf("warnings: %q", warnings)
			}
		})
	}

	for name, c := range map[string]struct {
		config Config
		advice string
	}{
		"no TLS":               {Config{Brokers: at["TLS"]}, "may need --tls"},
		"no TLS under SASL":    {signIn("BOTH", "", "plain", "ada", "hunter2"), "may need --tls"},
		"TLS to a plain port":  {Config{Brokers: cluster.Brokers, TLS: true}, "may not speak TLS"},
		"untrusted broker":     {Config{Brokers: at["TLS"], TLSCA: stranger}, "--tls-ca"},
		"no certificate":       {Config{Brokers: at["MUTUAL"], TLSCA: ca}, "--tls-cert"},
		"wrong certificate":    {Config{Brokers: at["MUTUAL"], TLSCA: ca, TLSCert: stranger, TLSKey: strangerPair}, "--tls-cert"},
		"no SASL":              {Config{Brokers: at["SASL"]}, "--sasl"},
		"SASL to a plain port": {Config{Brokers: cluster.Brokers, SASL: "plain", SASLUser: "ada", SASLPassword: secret.New("hunter2")}, "does not offer --sasl plain"},
		"wrong mechanism":      {signIn("SASL", "", "scram-sha-512", "ada", "hunter2"), "does not offer --sasl scram-sha-512"},
		"wrong PLAIN password": {signIn("SASL", "", "plain", "ada", "hunter3"), "refused the sign-in"},
		"wrong SCRAM password": {signIn("BOTH", ca, "scram-sha-512", "ada", "hunter3"), "refused the sign-in"},
		"no rights":            {signIn("SASL", "", "plain", "guest", "hunter2"), "may not describe"},
		"advertised elsewhere": {Config{Brokers: at["ASTRAY"]}, "advertised.listeners"},
	} {
		t.Run(name, func(t *testing.T) {
			err := openFails(t, c.config, c.advice)
			t.Log(err)
			if strings.Contains(fmt.Sprint(err), "hunter") {
				t.Error("the password shows")
			}
		})
	}

	t.Run("least rights", func(t *testing.T) {
		testLeastRights(t, cluster.Broker, signIn("SASL", "", "plain", "guest", "hunter2"))
	})
	t.Run("outage", func(t *testing.T) { testOutage(t, cluster) })
}

// testLeastRights grants the rights that the manual lists, one by one.
func testLeastRights(t *testing.T, broker services.Broker, guest Config) {
	broker.Prefix, guest.TopicPrefix = "guest.", "guest."
	allow := func(resource kafka.ResourceType, operations ...kafka.ACLOperationType) {
		var request kafka.CreateACLsRequest
		for _, operation := range operations {
			request.ACLs = append(request.ACLs, kafka.ACLEntry{
				ResourceType: resource, ResourceName: broker.Prefix, ResourcePatternType: kafka.PatternTypePrefixed,
				Principal: "User:guest", Host: "*", Operation: operation, PermissionType: kafka.ACLPermissionTypeAllow,
			})
		}
		response, err := admin(t, broker).CreateACLs(t.Context(), &request)
		must(t, err)
		must(t, errors.Join(response.Errors...))
	}
	// A broker applies ACLs and topics in order, so a new topic shows that the rights are in force.
	settle := func(prefix string) { open(t, Config{Brokers: broker.Brokers, TopicPrefix: prefix, Partitions: 1}) }

	allow(kafka.ResourceTypeTopic, kafka.ACLOperationTypeRead, kafka.ACLOperationTypeWrite)
	settle("first.")
	_ = openFails(t, guest, "may not create it", "retention.ms=-1")

	settle(broker.Prefix)
	log := open(t, guest)
	logtest.Append(t, log, eventlog.Changes, 0, logtest.Numbered(0, 1)...)
	if got := logtest.Values(logtest.Read(t, log, eventlog.Changes, 0, 0)); got != "0" {
		t.Errorf("read %q", got)
	}
	if warnings := log.Warnings(t.Context()); len(warnings) != 3 || !strings.Contains(warnings[0], "cannot check") {
		t.Errorf("warnings: %q", warnings)
	}
	wantError(t, log.Consume(t.Context(), "validator", eventlog.Changes, idle), "Group Authorization Failed")

	allow(kafka.ResourceTypeGroup, kafka.ACLOperationTypeRead)
	allow(kafka.ResourceTypeTopic, kafka.ACLOperationTypeDescribeConfigs, kafka.ACLOperationTypeCreate)
	settle("second.")
	logtest.AwaitOwners(t, 1, logtest.Join(t, log, "validator"))
	guest.TopicPrefix += "own."
	if warnings := open(t, guest).Warnings(t.Context()); len(warnings) != 0 {
		t.Errorf("warnings: %q", warnings)
	}
}
