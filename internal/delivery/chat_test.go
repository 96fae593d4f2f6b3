package delivery_test

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
)

func chats() []string { return []string{fake.Slack, fake.Teams} }

func (w *world) expectMessages(n int) []string {
	w.Helper()
	messages := w.Messages()
	if len(messages) != n {
		w.Fatalf("want %d messages, got %d:\n%s", n, len(messages), strings.Join(messages, "\n"))
	}
	return messages
}

func TestTheStoryInChat(t *testing.T) {
	each(t, chats(), func(w *world) {
		w.dest.MinSeverity = ""
		w.play(1, 2, 1)
		w.Spoil(fake.Fault{Times: 1, Limit: time.Minute})
		w.Spoil(fake.Fault{Times: 7, Status: http.StatusBadGateway})
		w.tell(3, 4, 5, 6)
		w.run(90 * time.Second)
		w.expectState(delivery.StateFailing, 4)
		w.start()
		w.run(5 * time.Minute)
		m := w.expectMessages(5)
		w.holds(m[0], "Failed: tower/hvac", "rev-1", "4 opened", "2 errors, 2 warnings, 6 info", "dew point", "not ports-missing",
			"https://pages.example/models/tower%2Fhvac/commits/rev-1")
		if strings.Index(m[0], "correct-predefined-type") > strings.Index(m[0], "beam-condensation") {
			w.Error("a warning comes before an error")
		}
		w.holds(m[1], "rev-3", "1 opened, 0 changed, 1 resolved", "beam-energy-balance")
		w.holds(m[2], "rev-4", "2 resolved")
		w.holds(m[3], "Rejected: tower/hvac", "5-cut-short.ifc", "line 37", "truncated")
		w.holds(m[4], "rev-6", "correct-type-assigned")
		w.expectState(delivery.StateOK, 0)
		w.Run("schemas", func(t *testing.T) { w.Validate(t) })
	})
}

func TestTheStoryByWebhook(t *testing.T) {
	w := one(t, fake.Webhook)
	w.dest.Secret = secret.New("whsec_" + strings.Repeat("A", 32) + " " + fake.SigningKey) // a rotation
	w.Spoil(fake.Fault{Times: 1, AfterEffect: true, Then: func() { w.kill() }})
	w.Spoil(fake.Fault{Times: 1, Status: http.StatusGone})
	w.play(1, 2, 3, 3, 4, 5, 6)
	w.expectMessages(1)
	w.run(time.Hour)
	want := slices.Concat(story(t)...)
	for i, got := range w.expectMessages(len(want) + 1)[1:] {
		if got != string(want[i]) {
			t.Fatalf("event %d is %s", i, got)
		}
	}
	posts := w.Requests(fake.Post)
	if id := func(i int) string { return posts[i].Header.Get("Webhook-Id") }; id(0) != id(2) || id(2) == id(3) || strings.Contains(id(0), ".") {
		t.Errorf("got the IDs %s, %s and %s", id(0), id(2), id(3))
	}
	t.Run("schemas", func(t *testing.T) { w.Validate(t) })
}

func TestMessagesResumeAtTheEnd(t *testing.T) {
	each(t, receivers(), func(w *world) {
		w.tell(1, 2)
		w.quietly(func() { w.run(time.Minute) })
		w.play(3)
		w.holds(strings.Join(w.Messages(), ""), "rev-3", "not rev-1", "resolved")
		w.tell(4)
		w.quietly(func() { w.rebuild(); w.run(time.Minute) })
		// A new filter neither repeats nor skips.
		before := len(w.Messages())
		w.play(5)
		w.tell(6)
		w.dest.Rules = []string{"beam-*"}
		w.start()
		w.run(time.Minute)
		w.expectMessages(before + map[bool]int{false: 1, true: 2}[w.Service == fake.Webhook])
	})
}

func TestWhatIsNews(t *testing.T) {
	w := one(t, fake.Slack)
	end := func(eventType string, data model.ResultData) *model.Result {
		return &model.Result{Envelope: model.Envelope{Type: eventType}, Data: data}
	}
	uncovered := func() *model.Result {
		return end(model.TypeCommitChecked, model.ResultData{Verdict: &model.Verdict{Unchecked: []string{"ids/walls"}}})
	}
	w.quietly(func() {
		w.commit()
		w.commit(end(model.TypeCommitRejected, model.ResultData{Code: model.CodeStaleBase, Reason: "the head has moved"}))
	})
	w.commit(uncovered())
	w.commit(uncovered())
	var many []*model.Result
	for n := range 40 {
		many = append(many, opened(fmt.Sprint("rule-", n/2), n))
	}
	w.commit(append(many, event(model.TypeViolationOpened, violation("worst", 1, model.SeverityError), ""))...)
	m := w.expectMessages(2)
	w.holds(m[0], "Failed", "ids/walls")
	w.holds(m[1], "41 opened", "worst", "rule-3 on", "and 1 other", "not rule-4", "and 32 more")
}

func TestARefusedMessage(t *testing.T) {
	each(t, []string{fake.Slack, fake.Slack + onPostgres}, func(w *world) {
		w.Spoil(fake.Fault{Holding: "poison", Status: http.StatusBadRequest})
		w.commit(opened("poison", 1))
		w.run(12 * time.Hour) // While nothing gets through, the message may not be at fault.
		w.expectState(delivery.StateDegraded, 1)
		w.commit(opened("a", 1))
		w.expectMessages(1)
		w.run(time.Hour)
		if h := w.expectState(delivery.StateOK, 0); h.Dropped != 1 {
			w.Errorf("got %+v", h)
		}
		w.holds(w.health().LastError+w.logged.String(), `gave up on result 2 of model "tower/hvac"`, `"level":"error"`)
	})
}

func TestADryRunSendsAndRecordsNothing(t *testing.T) {
	each(t, []string{fake.GitHub, fake.Slack, fake.GitHub + onPostgres}, func(w *world) {
		dryRun := func(history bool) string {
			var out bytes.Buffer
			_, err := delivery.DryRun(w.Context(), w.dest, w.options(), history, &out)
			must(w.T, err)
			return out.String()
		}
		w.play(1, 2)
		w.tell(3)
		health, requests := w.health(), len(w.Requests())
		if w.Service == fake.GitHub {
			w.holds(dryRun(false), "would file an issue", "beam-energy-balance", "would close #", "Resolved: fixed", "not ports-missing")
			w.holds(dryRun(true), "ports-missing", "not beam-condensation")
		} else {
			w.holds(dryRun(false), "would post", "rev-3", "not rev-1")
			w.holds(dryRun(true), "rev-3", "rev-1")
		}
		if w.health() != health || len(w.Requests()) != requests {
			w.Errorf("the dry run left %+v and made %d requests", w.health(), len(w.Requests())-requests)
		}
		w.run(time.Minute)
		if out := dryRun(false); out != "" || len(w.Requests()) == requests {
			w.Errorf("after the real run: %s", out)
		}
	})
}
