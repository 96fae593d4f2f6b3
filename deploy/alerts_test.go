package deploy

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
)

type alert struct{ Alert, Expr string }

func alerts(t *testing.T) []alert {
	var file struct{ Groups []struct{ Rules []alert } }
	must(t, yaml.Unmarshal([]byte(read(t, "alerts.yaml")), &file))
	return file.Groups[0].Rules
}

func TestAlertsUseRealMetrics(t *testing.T) {
	t.Parallel()
	shell, address := cli.New(t), fmt.Sprint("127.0.0.1:", testenv.FreePort(t))
	write(t, filepath.Join(shell.Dir, "heatcheck.yaml"), fmt.Sprintf("destinations: [{name: chat, kind: slack, url: %q}]", fake.New(t, fake.Slack, httpclient.SystemClock{}).URL+fake.HookPath))
	scraped := (&instance{shell.Serve("--listen", address), t, "http://" + address}).get("/metrics")

	for _, rule := range alerts(t) {
		var series []string
		for _, selector := range matches(`\b(heatcheck_\w+(?:\{.*?\})?)`, rule.Expr) {
			name, matchers, _ := strings.Cut(selector, "{")
			found := matches(`^(`+name+`[ {].*)`, scraped)
			if series = append(series, found...); found == nil {
				t.Errorf("%s: there is no metric %s", rule.Alert, name)
			}
			for _, matcher := range matches(`(\w+=~?".*?)"`, matchers) {
				label, values, _ := strings.Cut(strings.Replace(matcher, "~", "", 1), `="`)
				for value := range strings.SplitSeq(values, "|") {
					if !strings.Contains(strings.Join(found, "\n"), fmt.Sprintf("%s=%q", label, value)) {
						t.Errorf("%s: %s has no %s %q", rule.Alert, name, label, value)
					}
				}
			}
		}
		// Prometheus adds the job, and its operator the namespace.
		known := append(matches(`(\w+)="`, strings.Join(series, "\n")), "namespace", "job")
		for _, label := range matches(`(\w+)`, strings.Join(matches(`\bby \((.*?)\)`, rule.Expr), " ")) {
			if !slices.Contains(known, label) {
				t.Errorf("%s: its metrics have no label %s", rule.Alert, label)
			}
		}
	}
}

func TestAlertsFire(t *testing.T) {
	t.Parallel()
	cases, docs := read(t, "testdata/alerts.yaml"), read(t, "../docs/deployment.md")
	for _, rule := range alerts(t) {
		if !strings.Contains(cases, `alertname="`+rule.Alert+`"`) || !strings.Contains(docs, "`"+rule.Alert+"`") {
			t.Errorf("%s needs a case in which it fires, and a line in the docs", rule.Alert)
		}
	}
	promtool := testenv.Tool(t, "promtool")
	run(t, promtool, "check", "rules", "alerts.yaml")
	run(t, promtool, "test", "rules", "testdata/alerts.yaml")
}
