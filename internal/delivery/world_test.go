package delivery_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/model"
)

const (
	tower = "tower/hvac"
	// onPostgres, after a service's name, keeps the deliveries' tables there.
	onPostgres = " on PostgreSQL"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// emptyDB is a migrated file, to copy: migrating is most of a small test's time.
var emptyDB struct {
	sync.Once
	file []byte
}

func openDB(t testing.TB) *store.DB {
	emptyDB.Do(func() {
		path := filepath.Join(t.TempDir(), "db")
		db, err := store.OpenSQLite(t.Context(), path)
		must(t, err)
		must(t, db.Close())
		emptyDB.file, err = os.ReadFile(path)
		must(t, err)
	})
	path := filepath.Join(t.TempDir(), "db")
	must(t, os.WriteFile(path, emptyDB.file, 0o600))
	db, err := store.OpenSQLite(t.Context(), path)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func openLog(t testing.TB, db *store.DB) eventlog.Log {
	log, err := embeddedlog.Open(t.Context(), db, t.TempDir(), 2)
	must(t, err)
	t.Cleanup(func() { _ = log.Close() })
	return log
}

var told struct {
	sync.Once
	commits [][][]byte
}

// story returns what the real reader and validator make of each of the six revisions.
func story(t testing.TB) [][][]byte {
	told.Do(func() {
		db := openDB(t)
		log := openLog(t, db)
		validator := &consumer.Validator{Log: log, DB: db, Logger: zerolog.Nop()}
		must(t, validator.Verify(t.Context()))
		files, err := filepath.Glob(filepath.Join(testenv.Root(t), "e2e", "testdata", "revisions", "*.ifc"))
		must(t, err)
		for i, file := range files {
			receipt, err := backend.CommitFile(t.Context(), &backend.Direct{Log: log, DB: db, Validate: validator.Drain}, backend.Request{
				Model: tower, Path: file, Commit: fmt.Sprint("rev-", i+1), Origin: model.Origin{Author: "Ana", File: filepath.Base(file)},
			})
			must(t, err)
			var values [][]byte
			for _, result := range receipt.Outcome {
				values = append(values, result.Value)
			}
			told.commits = append(told.commits, values)
		}
	})
	if len(told.commits) != 6 {
		t.Fatalf("the story has %d commits", len(told.commits))
	}
	return told.commits
}

func destinationOf(server *fake.Server) delivery.Destination {
	kind, _, _ := strings.Cut(server.Service, "-")
	d := delivery.Destination{Name: "dest", Kind: kind, URL: secret.New(server.URL), Token: secret.New(fake.Token), MinSeverity: model.SeverityInfo}
	switch kind {
	case "github", "gitlab":
		d.Repository = fake.Repository
	case "jira":
		d.Project, d.Username = fake.Project, fake.Username
	case "bcf":
		d.Project, d.Labels = fake.Project, []string{"heatcheck", "HVAC"}
	default:
		d.URL, d.Token = secret.New(server.URL+fake.HookPath), secret.Value{}
	}
	if kind == "webhook" {
		d.Secret = secret.New(fake.SigningKey)
	}
	return d
}

// world is one destination and its service, on a clock that takes no time.
type world struct {
	*testing.T
	*fake.Server
	clock  *httpclient.InstantClock
	dest   delivery.Destination
	log    eventlog.Log
	db     *store.DB
	worker *delivery.Worker
	logged bytes.Buffer
	ctx    context.Context
	// kill ends the worker where it stands, as a crash would.
	kill   context.CancelFunc
	chains map[string]*chain
}

func newWorld(t *testing.T, service string) *world {
	w := &world{T: t, clock: httpclient.NewInstantClock(time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)), db: openDB(t), chains: map[string]*chain{}}
	service, postgres := strings.CutSuffix(service, onPostgres)
	w.Server, w.log = fake.New(t, service, w.clock), openLog(t, w.db)
	if postgres {
		db, err := store.OpenPostgres(t.Context(), services.Postgres(t))
		must(t, err)
		t.Cleanup(func() { _ = db.Close() })
		w.db = db
	}
	w.dest = destinationOf(w.Server)
	t.Cleanup(func() {
		if strings.Contains(w.logged.String(), "SECRET") {
			t.Errorf("the log holds a secret:\n%s", &w.logged)
		} else if t.Failed() {
			t.Log(&w.logged)
		}
	})
	return w
}

func each(t *testing.T, names []string, test func(*world)) {
	t.Parallel()
	for _, service := range names {
		t.Run(service, func(t *testing.T) {
			t.Parallel()
			test(newWorld(t, service))
		})
	}
}

func (w *world) options() delivery.Options {
	return delivery.Options{DB: w.db, Log: w.log, Clock: w.clock, PublicURL: "https://pages.example/", Logger: zerolog.New(zerolog.SyncWriter(&w.logged))}
}

// start is a new process.
func (w *world) start() {
	w.Helper()
	must(w.T, delivery.Validate([]delivery.Destination{w.dest}))
	w.ctx, w.kill = context.WithCancel(w.Context())
	w.worker = delivery.NewWorker(w.dest, w.options())
	must(w.T, w.worker.Register(w.ctx))
	must(w.T, w.worker.TakeOver(w.ctx))
}

// rebuild is a new process on an empty database.
func (w *world) rebuild() {
	must(w.T, w.db.Write(w.Context(), func(tx *store.Tx) (err error) {
		for _, table := range []string{"destinations", "offsets", "models", "violations", "causes", "messages"} {
			_, failed := tx.Exec("DELETE FROM delivery_" + table)
			err = errors.Join(err, failed)
		}
		return err
	}))
	w.start()
}

// run lets time pass, and starts the worker again whenever it is killed.
func (w *world) run(d time.Duration) {
	w.Helper()
	if w.worker == nil {
		w.start()
	}
	err := w.worker.RunFor(w.ctx, d)
	for ; errors.Is(err, context.Canceled); err = w.worker.RunFor(w.ctx, d) {
		w.start()
	}
	must(w.T, err)
}

func (w *world) publish(modelName string, values ...[]byte) {
	var records []eventlog.Record
	for _, value := range values {
		records = append(records, eventlog.Record{Key: []byte(modelName), Value: value})
	}
	_, err := w.log.Append(w.Context(), eventlog.Results, eventlog.PartitionOf(modelName, w.log.Partitions()), records)
	must(w.T, err)
}

// tell publishes revisions of the story, counted from 1.
func (w *world) tell(revisions ...int) {
	for _, n := range revisions {
		w.publish(tower, story(w.T)[n-1]...)
	}
}

// play tells the revisions with time to deliver after each.
func (w *world) play(revisions ...int) {
	w.Helper()
	if w.worker == nil {
		w.start()
	}
	for _, n := range revisions {
		w.tell(n)
		w.run(5 * time.Minute)
	}
}

func (w *world) health() delivery.Health {
	w.Helper()
	all, err := delivery.ReadHealth(w.Context(), w.db, w.clock.Now())
	must(w.T, err)
	if strings.Contains(all[0].LastError, "SECRET") {
		w.Errorf("health holds a secret: %s", all[0].LastError)
	}
	return all[0]
}

func (w *world) expectState(state delivery.State, backlog int64) delivery.Health {
	w.Helper()
	h := w.health()
	if h.State != state || h.Backlog != backlog {
		w.Fatalf("want %s with a backlog of %d, got %+v", state, backlog, h)
	}
	return h
}

// expect compares all issues, each as the start of its title, its state and its number of comments.
func (w *world) expect(want ...string) {
	w.Helper()
	var got []string
	for _, issue := range w.Issues() {
		subject, _, _ := strings.Cut(issue.Title, ":")
		got = append(got, fmt.Sprint(subject, map[bool]string{false: " open ", true: " closed "}[issue.Closed], len(issue.Comments)))
	}
	slices.Sort(got)
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), got); diff != "" {
		w.Fatalf("issues (-want +got):\n%s", diff)
	}
}

// issue returns the oldest whose title holds the text.
func (w *world) issue(title string) fake.Issue {
	w.Helper()
	for _, issue := range w.Issues() {
		if strings.Contains(issue.Title, title) {
			return issue
		}
	}
	w.Fatalf("no issue is titled %s", title)
	return fake.Issue{}
}

func (w *world) holds(text string, parts ...string) {
	w.Helper()
	for _, part := range parts {
		if absent, negated := strings.CutPrefix(part, "not "); strings.Contains(text, absent) == negated {
			w.Errorf("want %q in:\n%.3000s", part, text)
		}
	}
}

// quietly fails the test if doing something writes to the service.
func (w *world) quietly(do func()) {
	w.Helper()
	before := w.Writes()
	do()
	if w.Writes() != before {
		w.Fatalf("%d writes, where none was due", w.Writes()-before)
	}
}

// The rest makes up results, for what the story does not hold.

type chain struct {
	seq, commits int64
	prev         string
}

func violation(rule string, element int, severity model.Severity) model.Violation {
	id := fmt.Sprintf("2%021d", element)
	return model.Violation{
		ID: model.ViolationID(tower, id, rule, ""), Cause: model.CauseID(tower, rule, "", ""), GlobalID: id, Class: "IfcCoil", Name: fmt.Sprint("HC-", element),
		Finding: model.Finding{Rule: rule, Severity: severity, Message: "It is wrong.", Help: "mend it"},
	}
}

func event(eventType string, v model.Violation, reason string) *model.Result {
	return &model.Result{Envelope: model.Envelope{Type: eventType}, Data: model.ResultData{Violation: &v, Reason: reason}}
}

func opened(rule string, element int) *model.Result {
	return event(model.TypeViolationOpened, violation(rule, element, model.SeverityWarning), "")
}

func fixed(rule string, element int) *model.Result {
	return event(model.TypeViolationResolved, violation(rule, element, model.SeverityWarning), model.ReasonFixed)
}

// encode makes a commit of the events, adding a verdict unless they end with their own.
func (w *world) encode(modelName string, events ...*model.Result) (values [][]byte) {
	if len(events) == 0 || !events[len(events)-1].EndsCommit() {
		verdict := &model.Verdict{Passed: true, Opened: len(events)}
		events = append(events, &model.Result{Envelope: model.Envelope{Type: model.TypeCommitChecked}, Data: model.ResultData{Verdict: verdict}})
	}
	if w.chains[modelName] == nil {
		w.chains[modelName] = &chain{}
	}
	c := w.chains[modelName]
	c.commits++
	for _, e := range events {
		c.seq++
		e.SpecVersion, e.Source, e.Subject, e.ID = model.SpecVersion, "heatcheck", modelName, fmt.Sprint(modelName, "/", c.seq)
		e.Data.Commit, e.Data.Seq, e.Data.Prev = fmt.Sprint("c-", c.commits), c.seq, c.prev
		value, err := model.Marshal(e)
		must(w.T, err)
		values, c.prev = append(values, value), model.Link(value)
	}
	return values
}

// commit publishes a commit to the tower, and gives it time to be delivered.
func (w *world) commit(events ...*model.Result) {
	w.Helper()
	if w.worker == nil {
		w.start()
	}
	w.publish(tower, w.encode(tower, events...)...)
	w.run(5 * time.Minute)
}
