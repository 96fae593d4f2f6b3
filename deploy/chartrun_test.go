package deploy

import (
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

const token = "a-token-that-is-long-enough"

// secrets is a cluster's Secrets, by NAME/KEY.
type secrets map[string]string

// container does a kubelet's work for one of a Deployment's pods.
func (r release) container(t *testing.T, deployment string, existing secrets) *container {
	t.Helper()
	spec := r.get(t, "Deployment", deployment).Spec.Template.Spec
	c, main := image(t), spec.Containers[0]
	c.args, c.port = main.Args, main.Ports[0].ContainerPort
	for _, variable := range main.Env {
		c.env[variable.Name] = variable.Value
	}
	for _, mount := range main.VolumeMounts {
		c.mounts[mount.MountPath] = !mount.ReadOnly
		v := spec.Volumes[slices.IndexFunc(spec.Volumes, func(v volume) bool { return v.Name == mount.Name })]
		if v.PersistentVolumeClaim != nil {
			r.get(t, "PersistentVolumeClaim", v.PersistentVolumeClaim.ClaimName)
		}
		if v.ConfigMap != nil {
			for name, content := range r.get(t, "ConfigMap", v.ConfigMap.Name).Data {
				c.files[mount.MountPath+"/"+name] = content
			}
		}
		for _, source := range v.Projected.Sources {
			for _, item := range source.Secret.Items {
				content, exists := existing[source.Secret.Name+"/"+item.Key]
				if !exists {
					t.Fatalf("%s waits for the key %s of the Secret %s", deployment, item.Key, source.Secret.Name)
				}
				c.files[mount.MountPath+"/"+item.Path] = content
			}
		}
	}
	return c
}

// start starts a Deployment's container, and passes its probes.
func (r release) start(t *testing.T, deployment string, c *container) *instance {
	t.Helper()
	i, main := c.start(t), r.get(t, "Deployment", deployment).Spec.Template.Spec.Containers[0]
	for _, p := range []probe{main.StartupProbe, main.LivenessProbe, main.ReadinessProbe} {
		if p.HTTPGet.Port != main.Ports[0].Name || i.get(p.HTTPGet.Path) != "ok\n" {
			t.Errorf("the probe %v fails", p)
		}
	}
	return i
}

func (r release) ownToken(t *testing.T) string {
	text, err := base64.StdEncoding.DecodeString(r.get(t, "Secret", "heatcheck-token").Data["token"])
	must(t, err)
	return string(text)
}

func on(broker services.Broker) string {
	return fmt.Sprintf("kafka: {brokers: [%q], topicPrefix: %q}", broker.Brokers[0], broker.Prefix)
}

// survivesItsPod gives a second pod the first one's claim, and nothing else of it.
func (r release) survivesItsPod(t *testing.T, existing secrets, token string) {
	d, first, second := r.get(t, "Deployment", "heatcheck"), r.container(t, "heatcheck", existing), r.container(t, "heatcheck", existing)
	if d.Spec.Strategy.Type != "Recreate" {
		t.Error("two pods would hold the volume at once")
	}
	i := r.start(t, "heatcheck", first)
	i.takesCommit(token)
	i.stop()
	for _, mount := range d.Spec.Template.Spec.Containers[0].VolumeMounts {
		if slices.ContainsFunc(d.Spec.Template.Spec.Volumes, func(v volume) bool { return v.Name == mount.Name && v.PersistentVolumeClaim != nil }) {
			run(t, "mkdir", "-p", filepath.Dir(second.root+mount.MountPath))
			run(t, "mv", first.root+mount.MountPath, second.root+mount.MountPath)
		}
	}
	i = r.start(t, "heatcheck", second)
	i.remembersCommit(token)
	second.exec(t, 0, "replay")
	i.stop()
}

func TestChartRunsEmbedded(t *testing.T) {
	t.Parallel()
	r := render(t, "", "")
	r.survivesItsPod(t, secrets{"heatcheck-token/token": r.ownToken(t)}, r.ownToken(t))
}

func TestChartRunsOnKafkaWithSQLite(t *testing.T) {
	t.Parallel()
	render(t, "kafka", on(services.Kafka(t))).survivesItsPod(t, secrets{"heatcheck-tokens/default": token}, token)
}

func TestChartRunsReplicas(t *testing.T) {
	t.Parallel()
	r := render(t, "cluster", on(services.Kafka(t)))
	existing := secrets{"heatcheck-token/token": r.ownToken(t), "heatcheck-database/uri": services.Postgres(t)}
	first := r.start(t, "heatcheck", r.container(t, "heatcheck", existing))
	second := r.start(t, "heatcheck", r.container(t, "heatcheck", existing))
	first.takesCommit(r.ownToken(t))
	first.stop()
	second.remembersCommit(r.ownToken(t))
	second.stop()

	// The way back from a lost database that the docs give.
	existing["heatcheck-database/uri"] = services.Postgres(t)
	c := r.container(t, "heatcheck", existing)
	c.exec(t, 0, "replay", "--rebuild")
	r.start(t, "heatcheck", c).remembersCommit(r.ownToken(t))
}

// securedKafka returns a listener that wants TLS and SCRAM, and its certificate and key.
func securedKafka(t *testing.T) (address, certificate, key string) {
	source := httptest.NewTLSServer(nil)
	source.Close()
	der, err := x509.MarshalPKCS8PrivateKey(source.TLS.Certificates[0].PrivateKey)
	must(t, err)
	key = string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
	certificate = string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: source.Certificate().Raw}))
	address = fmt.Sprint("127.0.0.1:", testenv.FreePort(t))
	services.PrivateKafka(t, local.KafkaOptions{
		Listeners:  []string{"SASL_SSL://" + address},
		FormatArgs: []string{"--add-scram", "SCRAM-SHA-512=[name=heatcheck,password=hunter2]"},
		Properties: []string{
			"listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL",
			"ssl.keystore.type=PEM", "ssl.keystore.location=" + write(t, filepath.Join(t.TempDir(), "broker.pem"), key+certificate),
			"sasl.enabled.mechanisms=SCRAM-SHA-512",
			"listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;",
		},
	})
	return address, certificate, key
}

func TestChartRunsRolesApart(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "helm")
	broker, certificate, key := securedKafka(t)
	r, chat := render(t, "full", fmt.Sprintf("kafka: {brokers: [%q]}", broker)), fake.New(t, fake.Slack, httpclient.SystemClock{})
	shared := secrets{
		"heatcheck-database/uri": services.Postgres(t), "heatcheck-database/ca.crt": certificate,
		"kafka-ca/ca.crt": certificate, "kafka-user/tls.crt": certificate, "kafka-user/tls.key": key, "kafka-user/password": "hunter2",
	}
	instances := map[string]*instance{}
	for deployment, own := range map[string]secrets{
		"heatcheck":            {"heatcheck-tokens/exports": token},
		"heatcheck-validator":  {},
		"heatcheck-deliveries": {"heatcheck-destinations/slack": chat.URL + fake.HookPath},
	} {
		// A pod that wanted another role's secret would not start.
		maps.Copy(own, shared)
		c := r.container(t, deployment, own)
		c.unmounted = []string{"/run/heatcheck/heatcheck-tokens/exports", "/run/heatcheck/heatcheck-destinations/slack"}
		instances[deployment] = r.start(t, deployment, c)
	}
	instances["heatcheck"].takesCommit(token)
	testenv.Eventually(t, "a message in the chat", func() bool { return len(chat.Messages()) > 0 })
	if message := chat.Messages()[0]; !strings.Contains(message, "https://heatcheck.example.com/") {
		t.Errorf("the message does not link to the ingress: %s", message)
	}
	for deployment, i := range instances {
		if validated := strings.Contains(i.get("/metrics"), `heatcheck_commits_total{outcome="failed"} 1`); validated != (deployment == "heatcheck-validator") {
			t.Errorf("%s validated the commit: %t", deployment, validated)
		}
		if deployment != "heatcheck" {
			i.expect(http.StatusNotFound, http.MethodGet, "/api/v1/models", token, "")
		}
		i.stop()
	}
}
