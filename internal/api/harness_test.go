package api

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const tower = "/models/tower%2Fhvac"

// harness is a server on the embedded log. Every answer that it gives a test is held to openapi.yaml.
type harness struct {
	t     testing.TB
	api   *API
	root  string
	token string
	// drain stops the server as SIGTERM does.
	drain func()
}

type setup struct {
	tokens      access.Tokens
	noValidator bool
	adjust      func(*Options, *Server)
}

func start(t testing.TB, s setup) *harness {
	t.Helper()
	dir := t.TempDir()
	db, err := store.OpenSQLite(t.Context(), filepath.Join(dir, "heatcheck.db"))
	must(t, err)
	log, err := embeddedlog.Open(t.Context(), db, dir, 2)
	must(t, err)
	guard, err := access.NewGuard(s.tokens)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)

	options := Options{Log: log, DB: db, Reader: query.New(db), Guard: guard, MaxUploadBytes: 1 << 30, MaxUploads: 4, TempDir: t.TempDir()}
	server := &Server{Site: access.Site{Loopback: true}}
	if s.adjust != nil {
		s.adjust(&options, server)
	}
	h := &harness{t: t, api: New(options), root: "http://" + listener.Addr().String()}
	server.Handle("/api/", h.api)

	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = server.Serve(ctx, listener) })
	if !s.noValidator {
		running.Go(func() { _ = h.validator().Run(ctx) })
	}
	h.drain = func() {
		options.Reader.StopWaiting()
		stop()
		running.Wait()
	}
	t.Cleanup(func() {
		h.drain()
		_, _ = log.Close(), db.Close()
	})
	return h
}

func (h *harness) validator() *consumer.Validator {
	return &consumer.Validator{Log: h.api.Log, DB: h.api.DB, Logger: zerolog.Nop(), OnCommit: func(*model.Result, time.Time) { h.api.Reader.Wake() }}
}

// validate is for a harness with no validator of its own.
func (h *harness) validate() {
	for partition := range h.api.Log.Partitions() {
		must(h.t, h.validator().Drain(h.t.Context(), partition))
	}
}

func token(name string, level access.Level, models ...string) access.Token {
	return access.Token{Name: name, Token: secret.New("secret-of-" + name), Access: level, Models: models}
}

func (h *harness) as(name string) *harness {
	other := *h
	other.token = "secret-of-" + name
	return &other
}

type answer struct {
	t      testing.TB
	status int
	header http.Header
	body   []byte
}

// send takes headers as names and values in turn.
func (h *harness) send(method, path string, body io.Reader, headers ...string) answer {
	h.t.Helper()
	request, err := http.NewRequest(method, h.root+Prefix+path, body)
	must(h.t, err)
	// A spare connection that is never used would hold up the drain.
	request.Close = true
	if h.token != "" {
		request.Header.Set("Authorization", "Bearer "+h.token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		h.t.Errorf("%s %s: %v", method, path, err)
		return answer{t: h.t}
	}
	defer response.Body.Close()
	a := answer{t: h.t, status: response.StatusCode, header: response.Header}
	if a.body, err = io.ReadAll(response.Body); err != nil {
		h.t.Error(err)
	}
	if _, timed := h.t.(*testing.B); !timed {
		h.holdToSpec(request, a)
	}
	return a
}

func (h *harness) get(path string) answer { h.t.Helper(); return h.send(http.MethodGet, path, nil) }

func (h *harness) post(path, body string, headers ...string) answer {
	h.t.Helper()
	return h.send(http.MethodPost, path, strings.NewReader(body), headers...)
}

// want fails the test unless the answer has the status and says all the parts.
func (a answer) want(status int, parts ...string) answer {
	a.t.Helper()
	if a.status != status {
		a.t.Fatalf("got status %d, want %d: %.1000s", a.status, status, a.body)
	}
	for _, part := range parts {
		if !bytes.Contains(a.body, []byte(part)) {
			a.t.Errorf("%q is not in %.1000s", part, a.body)
		}
	}
	return a
}

// at returns the value at a path such as items.0.rule, or nil.
func (a answer) at(path string) (value any) {
	a.t.Helper()
	must(a.t, json.Unmarshal(a.body, &value))
	for step := range strings.SplitSeq(path, ".") {
		switch v := value.(type) {
		case map[string]any:
			value = v[step]
		case []any:
			if i, _ := strconv.Atoi(step); i < len(v) {
				value = v[i]
			} else {
				return nil
			}
		}
	}
	return value
}

func (a answer) text(path string) string { text, _ := a.at(path).(string); return text }
func (a answer) count(path string) int   { n, _ := a.at(path).(float64); return int(n) }

// column returns a field of each item.
func (a answer) column(field string) (texts []string) {
	for _, item := range a.at("items").([]any) {
		texts = append(texts, item.(map[string]any)[field].(string))
	}
	return texts
}

// all follows a list's pages, and returns a field of each item.
func (h *harness) all(path, field string) (texts []string) {
	h.t.Helper()
	for after := ""; ; {
		page := h.get(path + "&after=" + after).want(200)
		if texts, after = append(texts, page.column(field)...), page.text("next"); after == "" {
			return texts
		}
	}
}

func (a answer) results(path string) (results []*model.Result) {
	a.t.Helper()
	text, err := json.Marshal(a.at(path))
	must(a.t, err)
	must(a.t, model.Unmarshal(text, &results))
	return results
}

// tellStory commits each revision under its own name.
func (h *harness) tellStory() []story.Step {
	h.t.Helper()
	steps := story.Steps(h.t)
	for _, step := range steps {
		step.Verify(h.t, h.post(tower+"/commits?wait&commit="+step.Name, read(h.t, step.Path)).results("results.items"))
	}
	return steps
}

// appended counts the records of the changes.
func (h *harness) appended() (total int) {
	ends, err := h.api.Log.Ends(h.t.Context(), eventlog.Changes)
	must(h.t, err)
	for _, end := range ends {
		total += int(end)
	}
	return total
}

func (h *harness) spooled() int {
	entries, err := os.ReadDir(h.api.TempDir)
	must(h.t, err)
	return len(entries)
}

// coils returns the events of a snapshot of coils with one error each, on ten storeys.
func coils(t testing.TB, name, commit string, count int) string {
	t.Helper()
	data := model.ChangeData{Commit: commit, Part: 1, Parts: 1, Mode: model.Snapshot, Schema: "IFC4"}
	for i := range count {
		number := strconv.Itoa(i)
		data.Upserts = append(data.Upserts, &model.Object{
			GlobalID: strings.Repeat("0", 22-len(number)) + number, Class: "IfcCoil", Name: "Überhitzer " + number,
			Storey: "Level " + strconv.Itoa(i%10), Attributes: map[string]model.Scalar{"PredefinedType": model.Text("USERDEFINED")},
		})
	}
	values, err := producer.Encode(producer.NewChange(model.TypeModelChanged, name, data))
	must(t, err)
	return string(bytes.Join(values, []byte("\n")))
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
