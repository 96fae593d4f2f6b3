package deploy

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

func TestChartIsValid(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{
		"default": nil,
		"kafka":   example(t, "kafka", ""),
		"cluster": example(t, "cluster", ""),
		"full":    example(t, "full", ""),
		"unusual": example(t, "", `
fullnameOverride: `+strings.Repeat("long-", 15)+`name
image: {digest: "sha256:`+strings.Repeat("0", 64)+`"}
replicas: 0
resources: null
token: {secret: "123", key: "true"}
persistence: {existingClaim: "456"}
podSecurityContext: {runAsUser: null, runAsGroup: null, fsGroup: null}
ingress: {enabled: true, host: bim.example.com}
serviceMonitor: {enabled: true}
disruptionBudget: {enabled: false}`),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := helm(t, append([]string{"lint", "--strict", chart}, flags...)...)
			must(t, err)
			manifests, err := helm(t, append([]string{"template", "bim", chart}, flags...)...)
			must(t, err)
			r := parse(t, manifests)
			for _, o := range r {
				if len(o.Metadata.Name) > 63 {
					t.Errorf("the name %s is too long", o.Metadata.Name)
				}
			}

			// The oldest and newest releases whose schemas it ships.
			out := run(t, testenv.Python(t, "kubernetes_validate"), "-m", "kubernetes_validate", "--strict", "-k", "1.25", "-k", "1.37",
				write(t, filepath.Join(t.TempDir(), "all.yaml"), manifests))
			// It only warns of a kind that it does not know, as it does of a misspelt one.
			if passed, want := strings.Count(out, " passed for "), 2*(len(r)-len(r.all("ServiceMonitor"))); passed != want {
				t.Errorf("%d validations passed, want %d:\n%s", passed, want, out)
			}
		})
	}
}

func TestChartRefuses(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ base, values, want string }{
		{"", `replicas: 2`, "replicas above 1 needs kafka.brokers and database.url"},
		{"kafka", `replicas: 2`, "pods cannot share SQLite"},
		{"kafka", `autoscaling: {enabled: true}`, "autoscaling needs kafka.brokers and database.url"},
		{"kafka", `separate: {validator: {enabled: true}}`, "separate.validator needs"},
		{"", `separate: {deliveries: {enabled: true}}`, "separate.deliveries needs"},
		{"", `database: {url: {secret: a, key: b}}`, "database.url needs kafka.brokers"},
		{"kafka", `database: {ca: {secret: a, key: b}}`, "database.ca needs database.url"},
		{"cluster", `persistence: {existingClaim: old}`, "existingClaim is for SQLite"},
		{"", `kafka: {tls: {enabled: true}}`, "no kafka.brokers"},
		{"kafka", `kafka: {tls: {cert: {secret: a, key: b}}}`, "go together"},
		{"kafka", `kafka: {sasl: {mechanism: plain, user: ada}}`, "mechanism, user and password"},
		{"full", `autoscaling: {minReplicas: 7}`, "above autoscaling.maxReplicas"},
		{"full", `resources: null`, "resources.requests.cpu"},
		{"", `ingress: {enabled: true}`, "needs ingress.host"},
		{"", `config: {brokers: [kafka]}`, "config.brokers is the chart's"},
		{"", `config: {sasl_password: hunter2}`, "config.sasl_password is the chart's"},
		{"", `config: {token-file: a}`, "write it as token_file"},
		{"", `config: {tokens: [{name: ci, token: hunter2}]}`, "write token_file: {secret"},
		{"", `config: {destinations: [{name: chat, kind: slack, url: "https://example.com/hunter2"}]}`, "write url_file: {secret"},
		{"", `config: {destinations: [{name: b, kind: bcf, refresh_token_file: {secret: a, key: b}}]}`, "give a path on a volume"},
		{"", `config: {tokens: [{name: ci, token_file: {secret: a}}]}`, "must be {secret: NAME, key: KEY}"},
		{"", `config: {tokens: [{name: ci, token_file: {name: a, key: b}}]}`, "must be {secret: NAME, key: KEY}"},
		// The schema's messages are Helm's own, but name the value.
		{"", `replicaCount: 1`, "replicaCount"},
		{"", `kafka: {broker: kafka}`, "broker"},
		{"", `token: {secret: a}`, "key"},
		{"kafka", `kafka: {sasl: {mechanism: gssapi}}`, "mechanism"},
		{"", `terminationGracePeriodSeconds: 10`, "terminationGracePeriodSeconds"},
	} {
		_, err := helm(t, append([]string{"template", "heatcheck", chart}, example(t, c.base, c.values)...)...)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, want an error with %q and no secret", c.values, err, c.want)
		}
	}
}

// longestDrain returns the seconds for which a stopping instance may go on working.
func longestDrain(t *testing.T) (longest int) {
	for _, source := range []string{"../internal/api/server.go", "../consumer/validator.go"} {
		found := matches(`drainTime += (\d+) \* time.Second`, read(t, source))
		if len(found) != 1 {
			t.Fatalf("%s no longer states its drainTime", source)
		}
		seconds, _ := strconv.Atoi(found[0])
		longest = max(longest, seconds)
	}
	return longest
}

func TestChartPodsAreConfinedAndSelected(t *testing.T) {
	t.Parallel()
	r := render(t, "full", "")
	monitored := slices.DeleteFunc(r.all("Service"), func(s object) bool { return !r.get(t, "ServiceMonitor", "heatcheck").selects(s.Metadata.Labels) })
	if len(monitored) != 1 || len(r.all("Deployment")) != 3 {
		t.Fatalf("%d services are monitored, for %d deployments", len(monitored), len(r.all("Deployment")))
	}
	for _, d := range r.all("Deployment") {
		spec, labels := d.Spec.Template.Spec, d.Spec.Template.Metadata.Labels
		c, isServer, pause := spec.Containers[0], d.Metadata.Name == "heatcheck", 0
		if hook := c.Lifecycle.PreStop.Exec.Command; hook != nil {
			pause, _ = strconv.Atoi(hook[1])
		}
		alone := func(kind string) bool {
			found := slices.DeleteFunc(r.all(kind), func(o object) bool { return !o.selects(labels) })
			return len(found) == 1 && found[0].Metadata.Name == d.Metadata.Name
		}
		for claim, holds := range map[string]bool{
			"has no service links":                  spec.EnableServiceLinks != nil && !*spec.EnableServiceLinks,
			"has no token for Kubernetes":           spec.AutomountServiceAccountToken != nil && !*spec.AutomountServiceAccountToken,
			"is non-root and read-only":             spec.SecurityContext.RunAsNonRoot && c.SecurityContext.ReadOnlyRootFilesystem,
			"has resources":                         c.Resources.Requests["cpu"] != nil && c.Resources.Limits["memory"] != nil,
			"is not restarted for an outage":        c.LivenessProbe.HTTPGet.Path == "/healthz" && c.ReadinessProbe.HTTPGet.Path == "/readyz",
			"has time to drain":                     spec.TerminationGracePeriodSeconds > pause+longestDrain(t),
			"has its own deployment and budget":     alone("Deployment") && alone("PodDisruptionBudget"),
			"gets requests only with the API":       r.get(t, "Service", "heatcheck").selects(labels) == isServer,
			"is scraped":                            monitored[0].selects(labels),
			"leaves its replicas to its autoscaler": (d.Spec.Replicas == nil) == isServer,
		} {
			if !holds {
				t.Errorf("%s: it is not so that it %s", d.Metadata.Name, claim)
			}
		}
	}
}

func TestChartGivesRepositoriesSecretsOnlyToTheAPI(t *testing.T) {
	t.Parallel()
	r := render(t, "full", `config: {repositories: [{kind: github, repository: acme/tower, secret_file: {secret: forge, key: hook}}]}`)
	for _, d := range r.all("Deployment") {
		if mounted := strings.Contains(fmt.Sprint(d.Spec.Template.Spec.Volumes), "forge/hook"); mounted != (d.Metadata.Name == "heatcheck") {
			t.Errorf("%s has the secret: %t", d.Metadata.Name, mounted)
		}
	}
}

func TestChartRollsPodsOnlyWhenConfigurationChanges(t *testing.T) {
	t.Parallel()
	annotations := func(values string) map[string]string {
		return render(t, "", values).get(t, "Deployment", "heatcheck").Spec.Template.Metadata.Annotations
	}
	if before := annotations(""); !maps.Equal(before, annotations("service: {port: 81}")) || maps.Equal(before, annotations("config: {log_level: debug}")) {
		t.Errorf("%v does not follow the configuration", before)
	}
}

// Only a cluster answers lookup, so a copy of the chart gets its answer from a value.
func TestChartKeepsItsToken(t *testing.T) {
	t.Parallel()
	first, second := render(t, "", "").get(t, "Secret", "heatcheck-token"), render(t, "", "").get(t, "Secret", "heatcheck-token")
	if first.Data["token"] == second.Data["token"] {
		t.Error("two installations have the same token")
	}
	copied := t.TempDir()
	must(t, os.CopyFS(copied, os.DirFS(chart)))
	template := filepath.Join(copied, "templates", "token.yaml")
	write(t, template, strings.Replace(read(t, template), `lookup "v1" "Secret" .Release.Namespace`, `get .Values.global`, 1))
	out, err := helm(t, "template", "heatcheck", copied, "--is-upgrade", "--set-string", "global.heatcheck-token.data.token="+first.Data["token"])
	must(t, err)
	if kept := parse(t, out).get(t, "Secret", "heatcheck-token"); kept.Data["token"] != first.Data["token"] {
		t.Error("an upgrade changes the token")
	}
	for _, name := range []string{"kafka", "full"} {
		if len(render(t, name, "").all("Secret")) > 0 {
			t.Errorf("%s has tokens, and gets another", name)
		}
	}
}

func TestValuesAreDocumented(t *testing.T) {
	documented := matches("`([\\w.]+)`", strings.Join(matches(`^\| (.*?) \|`, read(t, "../docs/deployment.md")), "\n"))
	var walk func(path string, value any)
	walk = func(path string, value any) {
		if slices.Contains(documented, path) {
			return
		}
		children, _ := value.(map[string]any)
		if len(children) == 0 {
			t.Errorf("the table of values lacks %s", path)
		}
		for name, child := range children {
			walk(strings.TrimPrefix(path+"."+name, "."), child)
		}
	}
	var values map[string]any
	must(t, yaml.Unmarshal([]byte(read(t, chart+"/values.yaml")), &values))
	walk("", values)
}
