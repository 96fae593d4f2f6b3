package delivery_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
)

// one is for what does not depend on the service.
func one(t *testing.T, service string) *world {
	t.Parallel()
	return newWorld(t, service)
}

func TestManyElementsAreOneIssueThatFits(t *testing.T) {
	each(t, []string{fake.GitHub, fake.Jira, fake.BCF21}, func(w *world) {
		var beams []*model.Result
		for n := range 400 {
			beams = append(beams, opened("beams", n))
		}
		w.commit(beams...)
		w.commit(fixed("beams", 0), opened("beams", 400), opened("beams", 401))
		w.expect("beams open 0")
		issue := w.issue("401 × IfcCoil")
		w.holds(issue.Body, "401 objects", "not 2000000000000000000000", "2000000000000000000001")
		if w.Service == fake.GitHub {
			w.holds(issue.Body, "HC-401", "not  more")
		} else {
			w.holds(issue.Body, " more")
		}
		if w.Service == fake.BCF21 {
			w.holds(fmt.Sprint(issue.Viewpoints[1]["components"]), "2000000000000000000401", "default_visibility:true")
		}
	})
}

func TestNothingIsSentOfAHalfReadCommit(t *testing.T) {
	w := one(t, fake.GitHub)
	w.start()
	values := w.encode(tower, opened("a", 1), opened("a", 2))
	w.publish(tower, values[0])
	w.quietly(func() { w.run(time.Minute) })
	w.start()
	w.publish(tower, values[1])
	w.quietly(func() { w.run(time.Minute) })
	w.publish(tower, values[2])
	w.run(time.Minute)
	w.holds(w.issue("a").Body, "HC-1", "HC-2", "c-1")
}

func TestACommitFilesAtMost25(t *testing.T) {
	w := one(t, fake.GitHub)
	var many []*model.Result
	for n := range 29 {
		many = append(many, opened(fmt.Sprint("rule-", n), 1))
	}
	w.Spoil(fake.Fault{Op: fake.Create, Holding: "rule-9", Times: 1, AfterEffect: true, Then: func() { w.kill() }})
	w.commit(append(many, event(model.TypeViolationOpened, violation("worst", 1, model.SeverityError), ""))...)
	if issues := w.Issues(); len(issues) != 26 || !strings.HasPrefix(issues[0].Title, "worst") {
		t.Fatalf("got %d issues, first %q", len(issues), issues[0].Title)
	}
	w.holds(w.issue("5 further faults").Body, "rule-24", "rule-28", "not rule-23")
	writes := w.Requests(fake.Create)
	for i := range writes[1:] {
		if gap := writes[i+1].At.Sub(writes[i].At); gap < time.Second && i != 10 { // 10 is the crash
			t.Errorf("writes came %v apart", gap)
		}
	}
}

func TestTheSummary(t *testing.T) {
	each(t, append(fake.Trackers(), fake.GitHub+onPostgres), func(w *world) {
		const summary = " in tower/hvac "
		w.dest.MaxNewIssues = new(1)
		w.commit(opened("a", 1), opened("b", 1), opened("c", 1))
		w.expect("a open 0", "2 further faults"+summary+"open 0")
		links, err := delivery.ReadLinks(w.Context(), w.db, tower)
		if b := links[violation("b", 1, "").Cause]; err != nil || len(b) != 1 || !b[0].Summary {
			w.Errorf("got %+v, %v", links, err)
		}
		w.quietly(func() { w.commit(); w.rebuild(); w.commit() })
		w.commit(opened("d", 1), fixed("b", 1))
		w.expect("a open 0", "d open 0", "1 further fault"+summary+"open 0")
		w.commit(fixed("c", 1))
		w.expect("a open 0", "d open 0", "1 further fault"+summary+"closed 1")
		// Commits that are caught up together each have their own allowance.
		w.publish(tower, w.encode(tower, opened("e", 1), opened("f", 1), opened("g", 1))...)
		w.commit(opened("h", 1))
		w.expect("a open 0", "d open 0", "e open 0", "h open 0", "2 further faults"+summary+"open 2")
	})
}

func TestAChangeMovesAViolation(t *testing.T) {
	w := one(t, fake.GitHub)
	w.dest.MinSeverity = model.SeverityWarning
	changed := func(rule string, severity model.Severity, typeKey string) *model.Result {
		v := violation(rule, 1, severity)
		v.Cause, v.Message = model.CauseID(tower, rule, "", typeKey), "It is "+string(severity)
		return event(model.TypeViolationChanged, v, "")
	}
	waived := &model.Result{Envelope: model.Envelope{Type: model.TypeCommitChecked}, Data: model.ResultData{Verdict: &model.Verdict{}, Reason: "agreed on site"}}
	w.commit(opened("down", 1), opened("retyped", 1), opened("worse", 1), opened("waived", 1), event(model.TypeViolationOpened, violation("up", 1, model.SeverityInfo), ""))
	w.commit(changed("down", model.SeverityInfo, ""), changed("retyped", model.SeverityWarning, "other"), changed("up", model.SeverityError, ""),
		changed("worse", model.SeverityError, ""), event(model.TypeViolationResolved, violation("waived", 1, model.SeverityWarning), model.ReasonWaived), waived)
	w.expect("down closed 1", "retyped closed 1", "retyped open 0", "up open 0", "worse open 0", "waived closed 1")
	w.holds(w.issue("worse").Body, "**Error**", "It is error")
	for title, words := range map[string]string{"down": "no longer among the severities", "retyped": "another type", "waived": "agreed on site"} {
		w.holds(w.issue(title).Comments[0]+w.issue(title).Reason, words, "not_planned")
	}
}

func TestNewSettingsTakeEffect(t *testing.T) {
	each(t, []string{fake.GitLab, fake.GitLab + onPostgres}, func(w *world) {
		w.play(1)
		for _, step := range []struct {
			change func()
			ports  string
		}{
			{func() { w.dest.Rules = []string{"!ports-*"} }, "ports-missing closed 1"},
			{func() { w.dest.Rules = nil }, "ports-missing open 2"},
			{func() { w.dest.Models = []string{"other"} }, "ports-missing open 2"},
		} {
			step.change()
			w.start()
			w.run(time.Minute)
			w.expect(append(storyStart()[:4], step.ports)...)
			w.expectState(delivery.StateOK, 0)
		}
		// Another tracker under the same name knows none of the old numbers.
		w.Server = fake.New(w.T, fake.GitLab, w.clock)
		w.Add(fake.Issue{Title: "someone else's"})
		w.dest.URL, w.dest.Models = secret.New(w.URL), nil
		w.start()
		w.run(time.Minute)
		w.expect(append(storyStart(), "someone else's open 0")...)
	})
}

func TestARefusedIssueHoldsUpNoOther(t *testing.T) {
	each(t, []string{fake.GitHub, fake.GitHub + onPostgres}, func(w *world) {
		w.Spoil(fake.Fault{Op: fake.Create, Holding: "poison", Status: http.StatusUnprocessableEntity})
		w.Spoil(fake.Fault{Op: fake.Create, Holding: "breaks", Status: http.StatusInternalServerError})
		w.commit(opened("poison", 1), opened("breaks", 1), opened("a", 1))
		w.commit(opened("b", 1), fixed("breaks", 1))
		w.expect("a open 0", "b open 0")
		if h := w.expectState(delivery.StateDegraded, 1); h.Refused != 1 || !strings.Contains(h.LastError, "422") {
			w.Errorf("got %+v", h)
		}
		w.Mend()
		w.run(time.Hour)
		w.expect("a open 0", "b open 0", "poison open 0")
		w.expectState(delivery.StateOK, 0)
	})
}

func TestAnIssueThatAlwaysFailsLeavesNoTwins(t *testing.T) {
	w := one(t, fake.GitHub)
	w.With(func(s *fake.State) { s.Lag = 3 * time.Minute })
	w.commit(opened("breaks", 1))
	w.Spoil(fake.Fault{Op: fake.Update, Holding: "breaks", Status: http.StatusInternalServerError})
	w.Spoil(fake.Fault{Op: fake.Create, Times: 1, AfterEffect: true})
	w.commit(opened("breaks", 2), opened("twice", 1))
	w.run(30 * time.Minute)
	w.expect("breaks open 0", "twice open 0", "twice closed 1")
	w.expectState(delivery.StateFailing, 1)
}

func TestARateLimitOutlastsARestart(t *testing.T) {
	w := one(t, fake.GitHub)
	w.Spoil(fake.Fault{Op: fake.Create, Times: 1, Limit: 20 * time.Minute})
	w.play(1)
	w.expectState(delivery.StateThrottled, 6)
	w.start()
	w.run(20 * time.Minute)
	w.expect(storyStart()...)
}

func TestAFormerOwnerDoesNothing(t *testing.T) {
	each(t, []string{fake.GitHub, fake.GitHub + onPostgres}, func(w *world) {
		w.start()
		former := w.worker
		// It freezes in the middle of a create, and wakes when another has taken over.
		w.Spoil(fake.Fault{Op: fake.Create, Times: 1, AfterEffect: true, Status: http.StatusCreated, Then: w.start})
		w.tell(1)
		for range 2 {
			if err := former.RunFor(w.Context(), time.Minute); !errors.Is(err, delivery.ErrFenced) || w.Writes() != 1 {
				w.Fatalf("got %v after %d writes", err, w.Writes())
			}
		}
		w.run(time.Minute)
		w.expect(storyStart()...)
	})
}

func TestBrokenResultsStopOnlyTheirModel(t *testing.T) {
	w := one(t, fake.GitHub)
	w.start()
	lost := w.encode(tower, opened("first", 1))
	late := w.encode(tower, opened("second", 1))
	w.publish(tower, late...)
	w.publish("other", []byte("not JSON"))
	w.publish("other", w.encode("other", opened("elsewhere", 1))...)
	w.run(time.Minute)
	w.expect("elsewhere open 0")
	if h := w.expectState(delivery.StateDegraded, 0); h.Dropped != 1 || !strings.Contains(h.LastError, `result 1 of model "tower/hvac" is missing`) {
		t.Errorf("got %+v", h)
	}
	w.publish(tower, append(lost, late...)...)
	w.run(time.Minute)
	w.expect("elsewhere open 0", "first open 0", "second open 0")
	w.expectState(delivery.StateOK, 0)
}

// Whatever happens in whatever order, once it stops each open cause has one open issue and no other is open.
func TestAnyHistoryConverges(t *testing.T) {
	t.Parallel()
	for seed := range 2 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			each(t, fake.Trackers(), func(w *world) {
				random := rand.New(rand.NewPCG(uint64(seed), uint64(len(w.Service))))
				open := map[string]map[int]bool{"a": {}, "b": {}, "c": {}}
				w.With(func(s *fake.State) { s.Lag = time.Duration(random.IntN(3)*20) * time.Second })
				w.start()
				for range 15 {
					var events []*model.Result
					for _, rule := range []string{"a", "b", "c"} {
						if element := random.IntN(4); element < 2 && open[rule][element] {
							delete(open[rule], element)
							events = append(events, fixed(rule, element))
						} else if element < 2 {
							open[rule][element] = true
							events = append(events, opened(rule, element))
						}
					}
					w.publish(tower, w.encode(tower, events...)...)
					fault := fake.Fault{Op: []fake.Op{fake.Create, fake.Update, fake.Comment, fake.List}[random.IntN(4)], Times: 1, AfterEffect: random.IntN(2) == 0}
					if random.IntN(3) == 0 {
						fault.Then = func() { w.kill() }
					}
					w.Spoil(fault)
					if random.IntN(6) == 0 {
						w.rebuild()
					}
					w.run(time.Duration(random.IntN(20)) * time.Second)
				}
				w.Mend()
				w.run(10 * time.Minute)
				w.expectState(delivery.StateOK, 0)
				for rule, elements := range open {
					n := 0
					for _, issue := range w.Issues() {
						if strings.HasPrefix(issue.Title, rule+":") && !issue.Closed {
							n++
							for element := range 2 {
								w.holds(issue.Body, map[bool]string{false: "not "}[elements[element]]+fmt.Sprint("HC-", element))
							}
						}
					}
					if n != min(len(elements), 1) {
						w.Errorf("%s has %d violations and %d open issues", rule, len(elements), n)
					}
				}
			})
		})
	}
}
