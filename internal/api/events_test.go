package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

func event(kind, name, data string) string {
	return fmt.Sprintf(`{"specversion":"1.0","type":"heatcheck.%s.v1","id":"1","source":"test","subject":%q,"data":{%s}}`, kind, name, data)
}

func TestEventsComeAloneInABatchOrAsLines(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	var spaced bytes.Buffer
	must(t, json.Indent(&spaced, []byte(coils(t, "one", "c", 1)), "", "  "))
	h.post("/events?wait", "\uFEFF"+spaced.String()).want(200, `"accepted":1`, `"status":"failed"`)
	h.post("/events?wait", "["+coils(t, "a", "c", 1)+",\n"+coils(t, "b", "c", 2)+"]").want(200, `"accepted":2`)
	lines := coils(t, "lines", "c1", 1) + "\r\n\n" + coils(t, "other", "c", 1) + "\n" + coils(t, "lines", "c2", 3) + "\n"
	equal(t, "open after the last", h.post("/events?wait", lines).want(200).count("commits.2.open.error"), 3)
	h.post("/events?wait", lines).want(200, `"accepted":3`)
	equal(t, "commits after a repeat", fmt.Sprint(h.get("/models/lines/commits").column("commit")), "[c2 c1]")
	h.post("/events?wait", event("model.changed", "a", `"commit":"d","part":1,"parts":1,"mode":"delta","base":"gone"`)).want(200, `"code":"stale-base"`)
}

func TestPartsMayComeInSeveralRequestsAndKeepTheirBytes(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	part := func(n int) string {
		return event("model.changed", "m", fmt.Sprintf(`"later":"\u00e9<","commit":"c","part":%d,"parts":2,"mode":"snapshot","schema":"IFC4","upserts":[{"class":"IfcCoil","name":"%d"}]`, n, n))
	}
	h.post("/events?wait=10ms", part(2)).want(202, `"status":"pending"`)
	equal(t, "models", len(h.get("/models").column("name")), 0)
	equal(t, "objects", h.post("/events?wait", part(1)).want(200).count("commits.0.objects.total"), 2)
	var logged string
	must(t, eventlog.ScanAll(t.Context(), h.api.Log, eventlog.Changes, func(_ int, r eventlog.Record) error {
		logged += string(r.Value)
		return nil
	}))
	equal(t, "the log", logged, part(2)+part(1))
}

func TestOneBadEventKeepsAllOutOfTheLog(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	good := coils(t, "m", "c", 1) + "\n"
	for bad, says := range map[string]string{
		`{"specversion":`: "event 2 is not JSON",
		`[[]]`:            "event 2: not a change event",
		`null`:            "event 2: specversion",
		event("model.changed", "m", `"commit":"d","part":1,"parts":1`):                         "data.mode",
		event("model.changed", "", `"commit":"d"`):                                             "subject",
		event("commit.checked", "m", `"commit":"d"`):                                           "unknown event type",
		event("waiver.expired", "m", `"commit":"d","waiver":"w"`):                              "only the validator",
		event("policy.applied", "m", `"commit":"d","policy":{"rules":{"port-missing":"off"}}`): "ports-missing",
	} {
		h.post("/events", good+bad).want(400, says, "No event was accepted")
	}
	h.post("/events", "["+good).want(400, "not JSON")
	h.post("/events", " []").want(400, "no event")
	for _, megabytes := range []int{1, 17} {
		h.post("/events", good+event("model.unreadable", "m", `"commit":"d","reason":"`+strings.Repeat("x", megabytes*1_000_000)+`"`)).want(413, "more parts")
	}
	equal(t, "records and files", h.appended()+h.spooled(), 0)
}
