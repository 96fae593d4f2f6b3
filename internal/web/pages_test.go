package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

const ok = http.StatusOK

func TestACommitTellsWhatItDid(t *testing.T) {
	s := serve(t, "")
	s.upload("tower/hvac", example(t, 1)).says(ok, "Added: 17 objects", "opened 5")
	second := s.upload("tower/hvac", example(t, 2), "author", "HVAC design", "revision", "P02", "message", "Re-pipe the coil").says(ok,
		"Re-pipe the coil failed", "By HVAC design", "Revision P02", "opened 4", "changed 1", "resolved: fixed 4", "Added: 1 object Copy of CB-06")
	if !strings.HasPrefix(second.path, "models/tower%2Fhvac/commits/c-") {
		t.Errorf("the commit is at /%s, where trackers do not link", second.path)
	}
	s.upload("tower/hvac", example(t, 3)).says(ok, "resolved: element removed 2").follow("Copy of CB-06").says(ok, "no longer in the model", "resolved (element removed)")
	s.upload("tower/hvac", s.write("notes.ifc", "not a model")).says(ok, "was rejected, and changed nothing", "Export the file again")
	s.get("").says(ok, "passed tower/hvac", "last commit rejected")
	s.get("models/tower%2Fhvac").says(ok, "The last commit was rejected", "Nothing is open")
	s.upload("never", s.write("notes.ifc", "not a model"))
	s.upload("odd", s.edited(3, "END-ISO-10303-21;", "")).says(ok, "read, with these remarks")
	s.crawl()

	// A report as of a commit has what was open then.
	csv := s.get(second.link("tower/hvac")+"/report?format=csv&at=P02").says(ok, "beam-condensation")
	if !strings.Contains(csv.header.Get("Content-Disposition"), "tower-hvac.csv") {
		t.Errorf("the download's headers are %v", csv.header)
	}
	for _, format := range report.Formats {
		if !strings.Contains(second.body, "format="+format) {
			t.Errorf("no download is offered as %s", format)
		}
	}
}

func TestFiltersAndSearch(t *testing.T) {
	s := serve(t, "")
	s.upload("plant", example(t, 2))
	for query, want := range map[string][]string{
		"":                        {"5 violations from 5 causes", "First floor 6 marked", "Ground floor 2 marked", "In no storey 1 marked"},
		"severity=error":          {"1 violation from", "SHELLANDTUBE", "First floor none marked"},
		"rule=beam-condensation":  {"1 violation from", "First floor 6 marked", "Ground floor none marked"},
		"class=IfcCooledBeam":     {"2 violations from"},
		"storey=First+floor":      {"1 violation from", "The beam would drip"},
		"storey=-":                {"3 violations from", "The beam would drip", "No ports"},
		"search=cb-03":            {"1 violation from", "The beam would drip"},
		"search=sensiblecapacity": {"1 violation from", "The air cannot carry"},
		"search=would+DRIP":       {"1 violation from"},
		"search=copy&rule=absent": {"No open violation fits"},
	} {
		s.get("models/plant?"+query).says(ok, want...)
	}
	plans := s.get("models/plant/plans").says(ok)
	if strings.Index(plans.body, "plan:First floor") > strings.Index(plans.body, "plan:Ground floor") {
		t.Error("the ground floor is drawn above the first")
	}
	plans.follow("First floor").says(ok, "6 faulty elements")
	s.get("models/plant/plans?storey=First+floor&area=0,0,5,5").says(ok, "2 faulty elements here", "CB-02", "!CB-03")
	s.get("?search=nothing").says(ok, "No model has such a name")
}

func TestAnElementShowsItsOwnAgainstItsTypes(t *testing.T) {
	s := serve(t, "")
	s.upload("plant", example(t, 1)).follow("CC-01").says(ok,
		"AirFlowRateRange 400 L/s to 1200 L/s from type", "NominalSensibleCapacity 20 kW from type", "Position 2900, 2000, 0 mm",
		"ChilledWaterIn SINK, CHILLEDWATER ChilledWaterIn warning", "not required AirIn SINK")
	s.upload("plant", example(t, 2)).follow("Copy of CB-06").says(ok, "expected, but missing", "On its type, CB-2400", "13 °C warning from type").
		follow("CB-2400").says(ok, "7 occurrences CB-01 First floor", "Copy of CB-06 In no storey")

	s.send(http.MethodPost, "api/v1/events?wait=true", "application/json", strings.NewReader(`{"specversion":"1.0", "type":"heatcheck.model.changed.v1",
		"id":"1", "source":"test", "subject":"plant", "data":{"commit":"own", "part":1, "parts":1, "mode":"delta", "schema":"IFC4X3_ADD2", "upserts":[
		{"globalId":"type", "class":"IfcCoilType", "sets":[{"name":"Acme", "properties":[{"name":"Duty", "type":"IfcPowerMeasure", "value":2000}]}]},
		{"globalId":"coil", "class":"IfcCoil", "types":["type"], "sets":[{"name":"Acme", "properties":[{"name":"Duty", "type":"IfcPowerMeasure", "value":3500},
		{"name":"Serial", "type":"IfcInteger", "value":123456789012}, {"name":"Unset"}]}]}]}}`)).says(ok)
	s.get("models/plant/elements/coil").says(ok, "Duty 3.5 kW its type has 2 kW own", "Serial 123456789012 own", "Unset no value own")
}

func TestWaivers(t *testing.T) {
	s := serve(t, "")
	s.upload("plant", example(t, 1))
	form := s.get("models/plant").follow("The beam would drip").follow("Waive this cause").says(ok, "Waive 1 violation")
	form.submit("by", "HVAC design").says(http.StatusBadRequest, "needs a reason")
	form.submit("reason", "Sensors close the valves").says(http.StatusBadRequest, "Say who decides", "Sensors close the valves")
	form.submit("reason", "Sensors", "by", "HVAC design", "until", "2020-01-01").says(http.StatusBadRequest, "in the past")
	granted := form.submit("reason", "Sensors", "by", "HVAC design", "until", "2999-06-30").says(ok, "resolved: waived 1", "Until 30 Jun 2999")
	if again := form.submit("reason", "Sensors", "by", "HVAC design"); again.path != granted.path {
		t.Errorf("a second click led to /%s, not to the first one's waiver", again.path)
	}
	s.get("models/plant").says(ok, "4 violations", "!The beam would drip")
	s.get("models/plant/waivers").says(ok, "in force Sensors HVAC design").submit("by", "Client").says(ok, "Waiver withdrawn", "opened 1")
	s.get("models/plant/waivers").says(ok, "withdrawn Sensors", "!Withdraw")

	s.get("models/plant").follow("CC-01").waiveFirst().says(ok, "Waive a violation").submit("reason", "One", "by", "Client").says(ok, "resolved: waived 1")

	// Nobody waives what they have not seen.
	all := s.get("models/plant").follow("Waive all").says(ok, "Waive 4 violations")
	s.upload("plant", example(t, 2))
	all.submit("reason", "As built", "by", "Client").says(http.StatusConflict, "has changed", "Waive 5 violations", "As built").
		submit("reason", "As built", "by", "Client").says(ok, "Waiver granted passed", "resolved: waived 5")
}

func TestThePolicyAndWhatIsUnchecked(t *testing.T) {
	design := filepath.Join(testenv.Root(t), "examples", "ids", "design.ids")
	s := serve(t, "")
	s.upload("plant", example(t, 3))
	s.get("models/plant/policy").says(ok, "names no IDS file", "Fails on error")
	s.write("heatcheck.yaml", fmt.Sprintf("policy: {scope: mep, fail_on: warning, rules: {port-name: 'off'}, ids: [%q]}", design))
	s.Expect(0, "policy", "apply", "--model", "plant")
	s.get("models/plant").says(ok, "Not checked, so not passed")
	s.get("models/plant/policy").says(ok, "Not checked, so not passed", "From design.ids", "Fails on warning", "Scope mep", "port-name off", "ids/")
	s.upload("plant", example(t, 3))
	s.get("models/plant/policy").says(ok, "!Not checked", "!not checked", "Committed mep")
}

func TestTrackerLinksAndHealth(t *testing.T) {
	tracker := fake.New(t, fake.GitHub, httpclient.SystemClock{})
	s := serve(t, fmt.Sprintf(`destinations:
  - {name: tracker, kind: github, url: %[1]q, repository: %[2]s, token: %[3]s}
  - {name: revoked, kind: github, url: %[1]q, repository: %[2]s, token: old-SECRET}`, tracker.URL, fake.Repository, fake.Token))
	element := s.upload("plant", example(t, 1)).link("CB-2400")
	testenv.Eventually(t, "the element links to its issue", func() bool { return strings.Contains(s.get(element).body, ">tracker #") })
	if link := s.get(element).link("tracker #"); !strings.HasPrefix(link, "http") {
		t.Errorf("the issue's link is %q", link)
	}
	s.get("models/plant").says(ok, "tracker #").follow("The beam would drip").says(ok, "tracker #")
	testenv.Eventually(t, "a destination is failing", func() bool { return strings.Contains(s.get("health").body, "failing since") })
	s.get("health").says(ok, "failing revoked github", "ok tracker github", "There are none", "!SECRET")
}

func TestACommitWaitsForAValidator(t *testing.T) {
	s := serve(t, "", "--roles", "api")
	waiting := s.uploadTo("upload?wait=1ms", example(t, 3), "model", "plant").says(ok, "Waiting for the verdict")
	s.Serve("--roles", "validator")
	s.header.Set(seenHeader, "0")
	testenv.Eventually(t, "the verdict is shown", func() bool { return strings.Contains(s.get(waiting.path).body, "Open after this commit") })
}

func TestOnKafkaAndPostgreSQL(t *testing.T) {
	broker := services.Kafka(t)
	s := serve(t, "", append(broker.Flags(), "--database", services.Postgres(t))...)
	s.upload("tower/hvac", example(t, 1))
	s.upload("tower/hvac", example(t, 2)).follow("CB-2400").says(ok, "opened in plant-room-1.ifc", "changed in plant-room-2.ifc", "First floor 6 marked")
	s.get("models/tower%2Fhvac?search=%00&storey=%ff").says(ok, "No open violation fits")
	s.crawl()

	// A letter's key and cause are a stranger's text.
	log, err := kafkalog.Open(t.Context(), kafkalog.Config{Brokers: broker.Brokers, TopicPrefix: broker.Prefix})
	must(t, err)
	defer log.Close()
	_, err = log.Append(t.Context(), eventlog.Changes, 0, []eventlog.Record{{Key: []byte("<b>key</b>"), Value: []byte("no event")}})
	must(t, err)
	testenv.Eventually(t, "the dead letter is listed", func() bool { return strings.Contains(words(s.get("health").body), "Key <b>key</b>") })
}

func TestBadAddressesAreExplained(t *testing.T) {
	s := serve(t, "", "--max-upload-size", "200kB")
	s.upload("plant", example(t, 1))
	for _, path := range []string{"nowhere", "models/absent", "models/a/b", "models/plant/commits/absent", "models/plant/elements/absent", "rules/absent"} {
		s.get(path).says(http.StatusNotFound, "All models")
	}
	for _, path := range []string{"models/%00", "models/plant?after=x", "models/plant/commits/%00", "models/plant/report?format=pdf",
		"models/plant/waive", "models/plant/plans?storey=-&area=NaN,0,1,1"} {
		s.get(path).says(http.StatusBadRequest, "All models")
	}
	s.get("models/plant/causes/absent").says(ok, "Nothing of this cause is open")
	s.upload("", example(t, 1)).says(http.StatusBadRequest, "name is empty")
	s.upload("plant", s.write("large.ifc", strings.Repeat(" ", 201_000))).says(http.StatusRequestEntityTooLarge, "limit of 200 kB")
}

// proxied returns the site's address behind a proxy that gives it a path.
func (s *site) proxied(prefix string) string {
	target, err := url.Parse(s.root)
	must(s.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	server := httptest.NewServer(http.StripPrefix(prefix, proxy))
	s.t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server.URL + prefix + "/"
}

func (a answer) waiveFirst() answer {
	a.t.Helper()
	_, a.body, _ = strings.Cut(a.body, `id="violations"`)
	return a.follow("Waive")
}
