package delivery

import (
	"context"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
)

// State sums up a destination's health.
type State string

// The states. All mend themselves once their cause is gone.
const (
	StateOK State = "ok"
	// StateThrottled waits out a rate limit.
	StateThrottled State = "throttled"
	// StateDegraded delivers, but for some items that are refused or a model whose results are broken.
	StateDegraded State = "degraded"
	StateFailing  State = "failing"
)

// absence is for how long an owner may be silent and still count as running.
const absence = 4 * heartbeat

// Health is how a destination stands. It holds no secret.
type Health struct {
	Name  string `json:"name"`
	Kind  string `json:"kind"`
	State State  `json:"state"`
	// Reason is one of a few words while failing: unavailable, denied or reading.
	Reason string `json:"reason,omitzero"`
	// Since is when it began to fail or to be throttled, or else when that last ended.
	Since time.Time `json:"since,omitzero"`
	// LastError stays after the trouble is over.
	LastError string `json:"lastError,omitzero"`
	// Running says that some process delivers to it now.
	Running bool `json:"running"`
	// Backlog counts the issues and messages that wait, Refused among them.
	Backlog int64 `json:"backlog"`
	Refused int64 `json:"refused"`
	// Read counts the records of the results topic that it has been through.
	Read int64 `json:"read"`
	// Delivered counts issues written and messages sent, Failed the attempts
	// that failed, and Dropped what was given up. They restart with the database.
	Delivered int64 `json:"delivered"`
	Failed    int64 `json:"failed"`
	Dropped   int64 `json:"dropped"`
}

// ReadHealth returns, by name, every destination that has ever been served from the database.
func ReadHealth(ctx context.Context, db *store.DB, now time.Time) (all []Health, err error) {
	const (
		causes = ` FROM delivery_causes c WHERE c.destination = d.name AND c.dirty = 1
			AND EXISTS (SELECT 1 FROM delivery_models m WHERE m.destination = d.name AND m.model = c.model)`
		messages = ` FROM delivery_messages q WHERE q.destination = d.name`
		refused  = ` AND refusal <> '')`
	)
	err = db.Query(ctx, `SELECT name, kind, trouble, since, last_error, seen_at, delivered, failed, dropped,
		(SELECT COUNT(*)`+causes+`) + (SELECT COUNT(*)`+messages+`),
		(SELECT COUNT(*)`+causes+refused+` + (SELECT COUNT(*)`+messages+refused+`,
		(SELECT CAST(COALESCE(SUM(next_offset), 0) AS BIGINT) FROM delivery_offsets o WHERE o.destination = d.name),
		COALESCE((SELECT MIN(fault) FROM delivery_models m WHERE m.destination = d.name AND fault <> ''),
			(SELECT MIN(refusal)`+causes+refused+`, (SELECT MIN(refusal)`+messages+refused+`, '')
		FROM delivery_destinations d ORDER BY name`, nil, func(row store.Row) error {
		h := Health{State: StateOK}
		var trouble, flaw string
		var since, seen int64
		err := row.Scan(&h.Name, &h.Kind, &trouble, &since, &h.LastError, &seen, &h.Delivered, &h.Failed, &h.Dropped, &h.Backlog, &h.Refused, &h.Read, &flaw)
		h.Since, h.Running = time.UnixMilli(since).UTC(), now.Sub(time.UnixMilli(seen)) < absence
		switch {
		case trouble == string(httpclient.RateLimited):
			h.State = StateThrottled
		case trouble != "":
			h.State, h.Reason = StateFailing, trouble
		case flaw != "":
			h.State, h.LastError = StateDegraded, flaw
		}
		all = append(all, h)
		return err
	})
	return all, err
}

// Link is a tracker's issue for a cause.
type Link struct {
	Destination string `json:"destination"`
	// Name is what people call it: #12, HVAC-7. A BCF topic has no URL.
	Name string `json:"name"`
	URL  string `json:"url,omitzero"`
	// Summary says that the cause is only a line of the model's summary issue.
	Summary bool `json:"summary,omitzero"`
	// Resolved is heatcheck's word; people may have closed or reopened it since.
	Resolved bool `json:"resolved,omitzero"`
}

// ReadLinks returns a model's issues by model.Violation's Cause.
func ReadLinks(ctx context.Context, db *store.DB, modelName string) (map[string][]Link, error) {
	links := map[string][]Link{}
	err := db.Query(ctx, `SELECT c.cause, i.destination, i.name, i.url, i.place, i.stamp_state FROM delivery_destinations d
		JOIN delivery_causes c ON c.destination = d.name AND c.model = ? AND c.place IN (?, ?)
		JOIN delivery_causes i ON i.destination = c.destination AND i.model = c.model AND i.cause = CASE WHEN c.place = ? THEN c.cause ELSE ? END
		WHERE i.ref <> '' ORDER BY d.name`, []any{store.Text(modelName), placeOwn, placeListed, placeOwn, summaryKey(modelName)}, func(row store.Row) error {
		var key, place string
		var state notify.State
		var link Link
		err := row.Scan(&key, &link.Destination, &link.Name, &link.URL, &place, &state)
		link.Summary, link.Resolved = place == placeSummary, state == notify.StateResolved
		links[key] = append(links[key], link)
		return err
	})
	return links, err
}
