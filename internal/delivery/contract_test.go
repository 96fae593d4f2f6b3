package delivery_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
)

// The contract of every tracker: whatever goes wrong, the story ends the same.

func storyEnd() []string {
	return []string{
		"beam-condensation closed 1", "beam-energy-balance open 0", "correct-predefined-type open 0",
		"correct-type-assigned open 2", "count-implausible closed 1", "ports-missing open 0",
	}
}

func storyStart() []string {
	return []string{"beam-condensation open 0", "correct-predefined-type open 0", "correct-type-assigned open 0", "count-implausible open 0", "ports-missing open 0"}
}

func TestTheStory(t *testing.T) {
	each(t, fake.Trackers(), func(w *world) {
		w.play(1)
		w.expect(storyStart()...)
		w.holds(w.issue("ports-missing").Body, "6 objects", "CB-1", "CB-6", "2IUDXF8aF1z6ghoyeYlfun", "Level 1", "1-first.ifc:41", "CB-2400")
		w.holds(w.issue("beam-condensation").Body, "Warning", "below the dew point", "288.15", "raise NominalSupplyWater", "rev-1", "Ana",
			"https://pages.example/models/tower%2Fhvac/commits/rev-1")
		w.quietly(func() { w.play(2) })
		w.play(3, 4)
		w.holds(w.issue("beam-condensation").Comments[0], "fixed", "rev-3")
		w.holds(w.issue("count-implausible").Comments[0], "removed from the model", "rev-4", "not fixed;")
		w.holds(w.issue("count-implausible").Body, "NumberOfPlates is 2")
		w.quietly(func() { w.play(5) })
		w.play(6)
		w.expect(storyEnd()...)
		w.holds(w.issue("correct-type-assigned").Comments[1], "Reopened", "rev-6")
		w.holds(w.issue("correct-type-assigned").Body, "rev-6", "not rev-1")
		if h := w.expectState(delivery.StateOK, 0); h.Delivered != 10 || h.Failed != 0 {
			w.Errorf("got %+v", h)
		}

		links, err := delivery.ReadLinks(w.Context(), w.db, tower)
		must(w.T, err)
		resolved := 0
		for _, link := range links {
			if link[0].Resolved {
				resolved++
			}
			if link[0].Name == "" || (link[0].URL == "") != (w.dest.Kind == "bcf") {
				w.Errorf("got the link %+v", link)
			}
		}
		if len(links) != 6 || resolved != 2 {
			w.Errorf("got the links %+v", links)
		}
		w.Run("schemas", func(t *testing.T) { w.Validate(t) })
	})
}

func TestTheStoryWithFaults(t *testing.T) {
	// onEveryWrite spoils a create, a comment and an update in each revision that has them.
	onEveryWrite := func(fault func(*world) fake.Fault) func(*world) {
		return func(w *world) {
			for revision := 1; revision <= 6; revision++ {
				for _, op := range []fake.Op{fake.Create, fake.Comment, fake.Update, fake.Show} {
					f := fault(w)
					f.Op, f.Times = op, 1
					w.Spoil(f)
				}
				w.play(revision)
				w.Mend()
			}
		}
	}
	t.Parallel()
	for name, scenario := range map[string]func(*world){
		"5xx after the effect":    onEveryWrite(func(*world) fake.Fault { return fake.Fault{AfterEffect: true, Status: http.StatusBadGateway} }),
		"5xx before it":           onEveryWrite(func(*world) fake.Fault { return fake.Fault{Status: http.StatusServiceUnavailable} }),
		"rate limits":             onEveryWrite(func(*world) fake.Fault { return fake.Fault{Limit: 40 * time.Second} }),
		"crash before the record": onEveryWrite(func(w *world) fake.Fault { return fake.Fault{AfterEffect: true, Then: func() { w.kill() }} }),
		"no answer, and list lags": onEveryWrite(func(w *world) fake.Fault {
			w.With(func(s *fake.State) { s.Lag = 15 * time.Second })
			return fake.Fault{AfterEffect: true}
		}),
		"repeated records": func(w *world) {
			for revision := 1; revision <= 6; revision++ {
				w.publish(tower, story(w.T)[revision-1][0])
				w.play(revision)
				w.tell(max(revision-2, 1), revision)
			}
			w.quietly(func() { w.play(1) })
		},
		"rebuilt database": func(w *world) {
			w.play(1)
			w.With(func(s *fake.State) { s.EmptyLists = 1 })
			w.quietly(func() { w.rebuild(); w.play(2) })
			w.play(3)
			w.tell(4, 5) // lost before they are delivered
			w.rebuild()
			w.run(time.Minute)
			w.play(6)
			w.quietly(func() { w.rebuild(); w.run(time.Minute) })
		},
		"revoked token": func(w *world) {
			w.play(1, 2)
			w.With(func(s *fake.State) { s.Revoked = true })
			began := w.clock.Now()
			w.play(3, 4)
			if h := w.health(); h.State != delivery.StateFailing || h.Reason != "denied" || h.Backlog != 4 || h.Since.Sub(began).Abs() > time.Second {
				w.Errorf("got %+v", h)
			}
			w.With(func(s *fake.State) { s.Revoked = false })
			w.play(5, 6)
		},
	} {
		t.Run(name, func(t *testing.T) {
			each(t, fake.Trackers(), func(w *world) {
				scenario(w)
				w.expect(storyEnd()...)
				w.expectState(delivery.StateOK, 0)
				for _, issue := range w.Issues() {
					if w.dest.Kind == "bcf" && len(issue.Viewpoints) != 1 {
						w.Errorf("%s has %d viewpoints", issue.Title, len(issue.Viewpoints))
					}
				}
			})
		})
	}
}

func TestAnOutageEndsInTodaysState(t *testing.T) {
	each(t, fake.Trackers(), func(w *world) {
		w.play(1)
		w.Spoil(fake.Fault{Status: http.StatusBadGateway})
		w.tell(2, 3, 4, 5)
		w.play(6)
		if h := w.expectState(delivery.StateFailing, 4); !strings.Contains(h.LastError, "502") {
			w.Errorf("got %+v", h)
		}
		w.Mend()
		w.run(2 * time.Minute)
		// The fault that went and came back meanwhile was never closed.
		w.expect(slices.Replace(storyEnd(), 3, 4, "correct-type-assigned open 0")...)
		w.expectState(delivery.StateOK, 0)
	})
}

func TestALaterDestinationStartsFromWhatIsOpen(t *testing.T) {
	each(t, fake.Trackers(), func(w *world) {
		w.dest.MinSeverity = ""
		w.tell(1, 2, 3, 4, 5)
		w.run(time.Minute)
		w.expect("beam-energy-balance open 0", "correct-predefined-type open 0")
		w.play(6)
		w.expect("beam-energy-balance open 0", "correct-predefined-type open 0", "correct-type-assigned open 0")
	})
}

func TestTheYoungerTwinIsClosed(t *testing.T) {
	each(t, fake.Trackers(), func(w *world) {
		w.With(func(s *fake.State) { s.Lag = 2 * time.Minute })
		w.Spoil(fake.Fault{Op: fake.Create, Holding: "correct-type-assigned", Times: 1, AfterEffect: true})
		w.play(1, 2, 3, 4, 5, 6)
		if w.Service == fake.BCF30 { // Its create is idempotent.
			w.expect(storyEnd()...)
			return
		}
		w.expect(append(storyEnd(), "correct-type-assigned closed 1")...)
		if oldest := w.issue("correct-type-assigned"); oldest.Closed {
			w.Error("the older was closed")
		}
		w.quietly(func() { w.rebuild(); w.run(time.Minute) })
	})
}

func TestPeoplesWorkStays(t *testing.T) {
	each(t, fake.Trackers(), func(w *world) {
		w.play(1)
		w.Edit(w.issue("correct-type-assigned").Number, func(i *fake.Issue) {
			i.Append("Commissioning will look at it")
			i.Title, i.Labels, i.Assignee = "HC-1 again: for Commissioning", []string{"urgent"}, "commissioning"
		})
		w.Edit(w.issue("ports-missing").Number, func(i *fake.Issue) { i.Closed = true })
		w.play(2, 3)
		w.Edit(w.issue("beam-condensation").Number, func(i *fake.Issue) { i.Closed = false })
		w.rebuild()
		w.play(4, 5, 6)
		w.expect("beam-condensation open 1", "beam-energy-balance open 0", "correct-predefined-type open 0",
			"HC-1 again open 2", "count-implausible closed 1", "ports-missing closed 0")
		edited := w.issue("for Commissioning")
		w.holds(edited.Body, "Commissioning will look at it", "rev-6", "not rev-1")
		if !slices.Equal(edited.Labels, []string{"urgent"}) || edited.Assignee != "commissioning" {
			w.Errorf("got %+v", edited)
		}
	})
}

func TestAClosedOrRemovedIssueWaitsForANewFault(t *testing.T) {
	each(t, fake.Trackers(), func(w *world) {
		w.commit(opened("closed", 1), opened("closed", 2), opened("deleted", 1), opened("deleted", 2), opened("moved", 1), opened("moved", 2), opened("wiped", 1))
		w.Edit(w.issue("closed").Number, func(i *fake.Issue) { i.Closed = true })
		w.Edit(w.issue("deleted").Number, func(i *fake.Issue) { i.Deleted = true })
		w.Edit(w.issue("moved").Number, func(i *fake.Issue) { i.Moved = true })
		w.Edit(w.issue("wiped").Number, func(i *fake.Issue) { i.Body = "" })
		w.commit(fixed("closed", 2), fixed("deleted", 2), fixed("moved", 2), fixed("wiped", 1))
		w.expect("closed closed 0", "wiped closed 1")
		w.commit(opened("closed", 3), opened("deleted", 3), opened("moved", 3), opened("wiped", 1))
		w.expect("closed open 1", "deleted open 0", "moved open 0", "wiped open 2")
		w.holds(w.issue("closed").Body, "HC-1", "not HC-2", "HC-3")
		w.expectState(delivery.StateOK, 0)
	})
}
