package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

const apiToken = "0123456789abcdef-of-the-test"

// endpoint is a serve, as a client on another machine knows it.
type endpoint struct {
	*cli.Process
	t   *testing.T
	url string
}

func (s *site) serveHTTP(args ...string) *endpoint {
	s.t.Helper()
	p := s.Serve(args...)
	return &endpoint{p, s.t, regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(p.Output())}
}

func (e *endpoint) call(status int, method, path, body string) string {
	e.t.Helper()
	got, text := e.try(method, path, body)
	if got != status {
		e.t.Fatalf("%s %s: got %d, want %d: %.1000s", method, path, got, status, text)
	}
	return text
}

func (e *endpoint) try(method, path, body string) (status int, text string) {
	e.t.Helper()
	request, err := http.NewRequest(method, e.url+path, strings.NewReader(body))
	must(e.t, err)
	if strings.HasPrefix(path, "/api/") {
		request.Header.Set("Authorization", "Bearer "+apiToken)
	}
	response, err := http.DefaultClient.Do(request)
	must(e.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	must(e.t, err)
	return response.StatusCode, string(answer)
}

// client has the server's address and token, and neither its folder nor its brokers.
func (e *endpoint) client() *site {
	return &site{Shell: cli.New(e.t, "HEATCHECK_SERVER="+e.url, "HEATCHECK_TOKEN="+apiToken), t: e.t}
}

// tellStory tells it by upload, by posted events and by --server.
func (e *endpoint) tellStory() {
	t, client := e.t, e.client()
	for _, step := range story.Steps(t) {
		_, text := e.try("POST", "/api/v1/models/by%2Fupload%40main/commits?wait&commit="+step.Name, read(t, step.Path))
		var answer struct {
			Results struct {
				Items []*model.Result `json:"items"`
			} `json:"results"`
		}
		must(t, model.Unmarshal([]byte(text), &answer))
		step.Verify(t, answer.Results.Items)
		e.call(200, "POST", "/api/v1/events?wait", client.Run("events", "--model", "by/events", step.Path).Stdout)
	}
	client.tellStory("by/server")
	for _, name := range []string{"by/upload@main", "by/events", "by/server"} {
		story.Verify(t, client.results(name))
	}

	const m = "/api/v1/models/by%2Fupload%40main"
	steps := story.Steps(t)
	contains(t, e.call(200, "GET", "/api/v1/models?limit=2", ""), "by/events", "by/server", `"next"`)
	contains(t, e.call(200, "GET", m+"/violations?at="+steps[0].Name, ""), fmt.Sprintf(`"total":%d`, len(steps[0].Findings)))
	contains(t, e.call(200, "GET", m+"/violations", ""), fmt.Sprintf(`"total":%d`, len(steps[5].Findings)))
	contains(t, e.call(200, "GET", m+"/commits?status=rejected", ""), steps[4].Name)
	contains(t, e.call(200, "GET", m+"/elements/"+steps[5].Opened[0][1], ""), steps[5].Opened[0][0])
	contains(t, e.call(200, "GET", m+"/elements/"+steps[5].Opened[0][1]+"/history", ""), "fixed")
	contains(t, e.call(200, "GET", m+"/report", ""), "Failed")
	contains(t, e.call(200, "POST", m+"/waivers", `{"all":true,"reason":"As built"}`), `"passed":true`)
	contains(t, e.call(200, "GET", m+"/waivers", ""), `"by":"default"`)
	for _, path := range []string{m + "/causes", m + "/policy", "/api/v1/dead-letters", "/api/v1/destinations", "/healthz", "/readyz"} {
		e.call(200, "GET", path, "")
	}
	if metrics := e.call(200, "GET", "/metrics", ""); !strings.Contains(metrics, "heatcheck_database_up 1") || strings.Contains(metrics, "by/") {
		t.Errorf("the metrics:\n%s", metrics)
	}
	if entries, _ := os.ReadDir(client.Dir); len(entries) > 0 {
		t.Errorf("the client made %s", entries[0].Name())
	}
}

func TestTheStoryThroughTheAPI(t *testing.T) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		s := embedded(t).with("HEATCHECK_TOKEN="+apiToken, "HEATCHECK_LOG_LEVEL=debug")
		e := s.serveHTTP()
		e.tellStory()
		// Each has the bytes that the topic has.
		equal(t, "results", e.client().Expect(0, "results", "-m", "by/server", "-f", "json").Stdout, s.Expect(0, "results", "-m", "by/server", "-f", "json").Stdout)
		equal(t, "exit status", e.Stop(), 0)
		if strings.Contains(e.Output(), apiToken) {
			t.Error("the token is in the log")
		}
		s.Expect(0, "replay")
	})
	t.Run("kafka and postgres", func(t *testing.T) {
		t.Parallel()
		onKafka(t, services.Kafka(t)).with("HEATCHECK_TOKEN="+apiToken, "HEATCHECK_DATABASE="+services.Postgres(t)).serveHTTP().tellStory()
	})
	t.Run("roles apart", func(t *testing.T) {
		t.Parallel()
		s := onKafka(t, services.Kafka(t)).with("HEATCHECK_DATABASE=" + services.Postgres(t))
		e := s.serveHTTP("--roles", "api", "--token", apiToken)
		e.call(202, "POST", "/api/v1/models/early/commits?commit=c", read(t, story.Steps(t)[0].Path))
		if !regexp.MustCompile(`lag_records\{partition="\d"\} 1\n`).MatchString(e.call(200, "GET", "/metrics", "")) {
			t.Error("there is no lag without a validator")
		}
		validator, deliveries := s.serveHTTP("--roles", "validator"), s.serveHTTP("--roles", "deliveries")
		contains(t, e.call(200, "GET", "/api/v1/models/early/commits/c?wait", ""), `"status":"failed"`)
		e.tellStory()
		contains(t, validator.call(200, "GET", "/metrics", ""), `heatcheck_commit_rejections_total{code="unreadable"} 3`)
		for _, other := range []*endpoint{validator, deliveries} {
			other.call(200, "GET", "/readyz", "")
			other.call(404, "GET", "/api/v1/models", "")
			other.call(404, "GET", "/", "")
		}
	})
}

func TestCommandsWorkThroughTheServer(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.write("etc/ci.token", apiToken+"\n")
	s.write("etc/heatcheck.yaml", "tokens:\n  - {name: ci, token_file: ci.token, access: write, models: [tower/*]}\n  - {name: board, token: only-for-reading-it}\n")
	e := s.serveHTTP("--config", "etc/heatcheck.yaml")
	client, steps := e.client(), story.Steps(t)
	one, all := client.Start("results", "-m", "tower/hvac", "--follow", "-f", "json"), client.Start("results", "--follow", "-f", "json")

	client.commit("tower/hvac", steps[0].Path, "--commit", "first")
	contains(t, client.Expect(1, "commit", "-m", "tower/hvac", "--commit", "first", steps[0].Path).Stderr, "submitted before")
	client.commit("tower/hvac", steps[2].Path)
	contains(t, s.Expect(0, "log", "export").Stdout, `"mode":"delta"`, `"base":"first"`)
	equal(t, "violations", client.Expect(1, "violations", "-m", "tower/hvac", "--at", "first").Stdout, s.Expect(1, "violations", "-m", "tower/hvac", "--at", "first").Stdout)
	client.Expect(0, "policy", "apply", "-m", "tower/hvac", "--fail-on", "warning")
	client.Expect(0, "waive", "-m", "tower/hvac", "--all", "--reason", "As built", "--by", "Operations")
	contains(t, client.Expect(0, "waive", "-m", "tower/hvac", "--list").Stdout, "Operations (token ci)")
	client.Expect(0, "violations", "-m", "tower/hvac")

	contains(t, client.Expect(2, "violations", "-m", "tower/none").Stderr, "nothing has been committed")
	contains(t, client.Expect(2, "commit", "-m", "bank", steps[0].Path).Stderr, `not for the model "bank"`)
	contains(t, client.Expect(2, "commit", "-m", "tower/hvac", "--token", "only-for-reading-it", steps[0].Path).Stderr, "may only read")
	contains(t, client.Expect(2, "results", "--token", "wrong").Stderr, "401")

	// The followers hold up no drain, and outlast a restart.
	one.Await("waiver.granted")
	all.Await("waiver.granted")
	equal(t, "exit status", e.Stop(), 0)
	if strings.Contains(e.Output(), "cut off") {
		t.Error("the drain ran out of time")
	}
	s.serveHTTP("--config", "etc/heatcheck.yaml", "--listen", strings.TrimPrefix(e.url, "http://"))
	client.Expect(0, "commit", "-m", "tower/hvac", "--no-wait", "--commit", "later", steps[3].Path)
	for _, follower := range []*cli.Process{one, all} {
		follower.Await(`"file":"` + steps[3].Name + `","ruleset"`)
		equal(t, "exit status", follower.Stop(), 0)
		equal(t, "followed", follower.Output(), s.Expect(0, "results", "-f", "json").Stdout)
	}
}

func TestALargeCommitGoesThroughTheServerInPartsAndPages(t *testing.T) {
	t.Parallel()
	const coils = 9000
	var file strings.Builder
	file.WriteString("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\n")
	for i := 1; i <= coils; i++ {
		fmt.Fprintf(&file, "#%d=IFCCOIL('%022d',$,'%0100d',$,$,$,$,$,.USERDEFINED.);\n", i, i, i)
	}
	client := embedded(t).serveHTTP().client()
	results := client.commit("m", client.write("large.ifc", file.String()+"ENDSEC;END-ISO-10303-21;\n"))
	equal(t, "objects", last(results).Objects.Total, coils)
	equal(t, "results", len(results), last(results).Opened+1)
	equal(t, "results read again", len(client.results("m")), len(results))
}

func TestServeIsClosedByDefault(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", "heatcheck.example:8080"} {
		contains(t, s.Expect(2, "serve", "--listen", address).Stderr, "needs tokens")
	}
	contains(t, s.Expect(2, "serve", "--listen", "8080").Stderr, "HOST:PORT")
	contains(t, s.Expect(2, "serve", "--token-file", "none").Stderr, "--token-file")
	contains(t, s.Expect(2, "serve", "--max-upload-size", "big").Stderr, "500MB")
	contains(t, s.Expect(2, "serve", "--config", s.write("bad.yaml", "tokens: [{name: a, token: b, acess: write}]")).Stderr, "acess")
	if _, err := os.Stat(filepath.Join(s.Dir, ".heatcheck")); err == nil {
		t.Error("a refusal made the data folder")
	}

	e := s.serveHTTP("--public-url", "https://check.example", "--max-upload-size", "1kB")
	contains(t, e.Output(), "no tokens")
	contains(t, s.Expect(2, "serve", "--listen", strings.TrimPrefix(e.url, "http://")).Stderr, "--listen")
	e.call(413, "POST", "/api/v1/models/m/commits", strings.Repeat("x", 1001))
	for host, want := range map[string]int{"check.example": 200, "other.example": 403} {
		request, err := http.NewRequest(http.MethodGet, e.url+"/api/v1/models", nil)
		must(t, err)
		request.Host = host
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		must(t, response.Body.Close())
		equal(t, host, response.StatusCode, want)
	}
}

func TestReadinessFollowsPostgres(t *testing.T) {
	t.Parallel()
	database := services.PrivatePostgres(t)
	e := onKafka(t, services.Kafka(t)).with("HEATCHECK_DATABASE=" + database.URL).serveHTTP()
	e.call(200, "GET", "/readyz", "")
	database.Kill()
	contains(t, e.call(503, "GET", "/readyz", ""), "database")
	contains(t, e.call(503, "GET", "/api/v1/models", ""), "unavailable")
	e.call(200, "GET", "/healthz", "")
	database.Restart(t)
	testenv.Eventually(t, "readiness", func() bool { status, _ := e.try("GET", "/readyz", ""); return status == 200 })
}
