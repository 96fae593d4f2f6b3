package delivery_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/secret"
)

func receivers() []string { return []string{fake.Slack, fake.Teams, fake.Webhook} }

func TestCheckingADestination(t *testing.T) {
	t.Parallel()
	type change func(*delivery.Destination, *fake.State)
	type trial struct {
		service string
		change  change
		passes  bool
		says    string
	}
	trials := []trial{
		{fake.GitHub, func(d *delivery.Destination, _ *fake.State) { d.Repository = "acme/other" }, false, "does not exist, or the token may not see it"},
		{fake.GitHub, func(_ *delivery.Destination, s *fake.State) { s.ReadOnly = true }, true, "will drop their labels"},
		{fake.GitHub, func(d *delivery.Destination, _ *fake.State) { d.Token, d.TokenFile = secret.Value{}, "absent" }, false, "read token_file"},
		{fake.GitLab, func(d *delivery.Destination, _ *fake.State) { d.Repository = "acme/other" }, false, "project does not exist"},
		{fake.Jira, func(d *delivery.Destination, _ *fake.State) { d.Project = "OTHER" }, false, "project OTHER does not exist"},
		{fake.Jira, func(d *delivery.Destination, _ *fake.State) { d.IssueType = "Fault" }, false, `one of ["Bug" "Task"]`},
		{fake.Jira, func(_ *delivery.Destination, s *fake.State) { s.Strict = true }, false, "duedate"},
		{fake.BCF21, func(_ *delivery.Destination, s *fake.State) { s.Statuses = []string{"Offen", "Erledigt"} }, false, `set open_status to one of the project's own: ["Offen"`},
		{fake.BCF21, func(*delivery.Destination, *fake.State) {}, true, `BCF API 2.1; topics will be "Active", then "Resolved"; of the labels`},
		{fake.BCF30, func(d *delivery.Destination, _ *fake.State) { d.Username, d.BCFVersion = fake.Username, "3" }, true, "BCF API 3.0"},
		{fake.BCF30, func(d *delivery.Destination, _ *fake.State) { d.ClientID, d.Username = "id", "nobody" }, false, "invalid_grant"},
		{fake.Webhook, func(d *delivery.Destination, _ *fake.State) {
			d.Secret = secret.New("whsec_" + strings.Repeat("A", 32))
		}, false, "bad signature"},
	}
	for _, service := range append(fake.Trackers(), receivers()...) {
		trials = append(trials, trial{service, func(*delivery.Destination, *fake.State) {}, true, ""},
			trial{service, func(_ *delivery.Destination, s *fake.State) { s.Revoked = true }, false, "40"})
	}
	for _, c := range trials {
		server := fake.New(t, c.service, systemClock)
		d := destinationOf(server)
		server.With(func(s *fake.State) { c.change(&d, s) })
		said, err := d.Test(t.Context())
		if err != nil {
			said = err.Error()
		}
		if (err == nil) != c.passes || !strings.Contains(said, c.says) || strings.Contains(said, "SECRET") || server.Writes() != len(server.Requests(fake.Post)) {
			t.Errorf("%s: want %q, got %q, %v after %d writes", c.service, c.says, said, err, server.Writes())
		}
	}
}

func TestGitHubsListHoldsMoreThanOurIssues(t *testing.T) {
	w := one(t, fake.GitHub)
	w.With(func(s *fake.State) { s.ReadOnly = true }) // so the issue has no label to be found by
	w.commit(opened("a", 1))
	ours := w.issue("a")
	w.With(func(s *fake.State) { s.Issues = nil })
	w.Add(fake.Issue{Title: "pull request", Body: ours.Body, PullRequest: true})
	for range 9 {
		w.Add(fake.Issue{Title: "other"})
	}
	w.Add(fake.Issue{Title: "ours", Body: ours.Body, Author: "the token's former owner"})
	w.Add(fake.Issue{Title: "copy", Body: ours.Body, Author: "ben"})
	w.rebuild()
	w.commit(fixed("a", 1))
	for _, issue := range w.Issues() {
		if issue.Closed != (issue.Title == "ours") || issue.Number > 12 {
			t.Errorf("got %+v", issue)
		}
	}
}

func TestACommentIsFoundOnALaterPage(t *testing.T) {
	each(t, []string{fake.GitHub, fake.Jira}, func(w *world) {
		w.commit(opened("a", 1))
		w.Edit(1, func(i *fake.Issue) { i.Comments = strings.Fields(strings.Repeat("{} ", 9)) })
		w.Spoil(fake.Fault{Op: fake.Comment, Times: 1, AfterEffect: true})
		w.commit(fixed("a", 1))
		w.expect("a closed 10")
	})
}

func TestJiraClosesAnIssueThatTakesNoMoreComments(t *testing.T) {
	w := one(t, fake.Jira)
	w.Spoil(fake.Fault{Op: fake.Comment, Status: 413})
	w.commit(opened("a", 1))
	w.commit(fixed("a", 1))
	w.expect("a closed 0")
}

func TestJiraIsNotBelievedOnAnExpiredToken(t *testing.T) {
	w := one(t, fake.Jira)
	w.play(1)
	w.With(func(s *fake.State) { s.Revoked = true })
	w.quietly(func() { w.rebuild(); w.run(time.Minute) })
	w.holds(w.expectState(delivery.StateFailing, 5).LastError, "sign in: 401")
}

func TestAStrictJiraProject(t *testing.T) {
	w := one(t, fake.Jira)
	w.With(func(s *fake.State) { s.Strict = true })
	w.play(1)
	w.holds(w.expectState(delivery.StateDegraded, 5).LastError, "Due date is required")
	w.dest.Fields = map[string]any{"duedate": "2027-01-01"}
	w.start()
	w.play(2, 3, 4)
	w.rebuild()
	w.play(5, 6)
	w.expect(storyEnd()...)
	w.expectState(delivery.StateOK, 0)
	w.holds(w.issue("beam-condensation").Reason, "done")
}

func TestJirasWorkflowCanBeSteered(t *testing.T) {
	w := one(t, fake.Jira)
	w.dest.ClosedStatus = "Archived"
	w.commit(opened("a", 1))
	w.commit(fixed("a", 1))
	w.holds(w.expectState(delivery.StateDegraded, 1).LastError, `"Declined" "Done"`, "closed_status")
	w.dest.ClosedStatus = "declined"
	w.Spoil(fake.Fault{Op: fake.Update, Times: 1, Status: 409})
	w.start()
	w.run(10 * time.Second)
	w.expect("a closed 1")
	w.holds(w.issue("a").Reason, "declined")
}

func TestBCFSignsInByOAuth(t *testing.T) {
	each(t, []string{fake.BCF21, fake.BCF30}, func(w *world) {
		w.With(func(s *fake.State) { s.Statuses = []string{"Offen", "Erledigt"} })
		w.dest.ClientID, w.dest.OpenStatus, w.dest.ClosedStatus = "heatcheck", "offen", "Erledigt"
		if w.Service == fake.BCF21 {
			w.dest.Username, w.dest.ClientSecret = fake.Username, secret.New("client-SECRET")
		} else {
			w.dest.Token, w.dest.RefreshTokenFile = secret.Value{}, filepath.Join(w.TempDir(), "refresh")
			must(w.T, os.WriteFile(w.dest.RefreshTokenFile, []byte(fake.RefreshToken(0)), 0o600))
		}
		w.play(1, 2, 3)                    // longer than a token lasts
		_, err := w.dest.Test(w.Context()) // Another process's sign-in ends the worker's token.
		must(w.T, err)
		w.play(4)
		w.start()
		w.play(5, 6)
		w.expect(storyEnd()...)
		if h := w.health(); h.Failed != 0 {
			w.Errorf("got %+v", h)
		}
	})
}

func TestATokenFileIsReadAnew(t *testing.T) {
	w := one(t, fake.GitLab)
	w.dest.Token, w.dest.TokenFile = secret.Value{}, filepath.Join(t.TempDir(), "token")
	w.play(1)
	w.holds(w.expectState(delivery.StateFailing, 5).LastError, "token_file")
	must(t, os.WriteFile(w.dest.TokenFile, []byte(fake.Token+" \r\n"), 0o600))
	w.run(2 * time.Minute)
	w.expect(storyStart()...)
}
