package api

import (
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

func TestTheStoryCanBeReadBack(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	steps := h.tellStory()
	story.Verify(t, h.get(tower+"/results").want(200).results("items"))

	t.Run("what was open at each commit", func(t *testing.T) {
		var want []string
		for _, step := range steps {
			if step.Refused == "" {
				want = nil
				for _, finding := range step.Findings {
					want = append(want, strings.Join(finding, " "))
				}
			}
			a := h.get(tower + "/violations?at=" + step.Name).want(200)
			got := a.column("rule")
			for i, id := range a.column("globalId") {
				got[i] += " " + id
			}
			equal(t, step.Name, fmt.Sprint(slices.Sorted(slices.Values(got))), fmt.Sprint(slices.Sorted(slices.Values(want))))
		}
		h.get(tower+"/violations?at=P99").want(404, "no commit or revision")
		h.get(tower+"/violations?at=2001-01-01").want(404, "by then")
	})

	t.Run("commits", func(t *testing.T) {
		var names []string
		for _, step := range slices.Backward(steps) {
			names = append(names, step.Name)
		}
		equal(t, "in pages", fmt.Sprint(h.all(tower+"/commits?limit=2", "commit")), fmt.Sprint(names))
		equal(t, "rejected", fmt.Sprint(h.all(tower+"/commits?limit=1&status=rejected", "commit")), "["+steps[4].Name+"]")
		equal(t, "by nobody", len(h.all(tower+"/commits?author=nobody", "commit"))+len(h.all(tower+"/commits?revision=none", "commit")), 0)
		equal(t, "removed", len(h.get(tower+"/commits/"+steps[3].Name).want(200).at("touched.removed").([]any)), 2)
		var results []*model.Result
		for after, more := 0, true; more; {
			page := h.get(fmt.Sprintf("%s/commits/%s?limit=4&after=%d", tower, steps[0].Name, after)).want(200)
			results, after, more = append(results, page.results("results.items")...), page.count("results.last"), page.at("results.more") == true
		}
		steps[0].Verify(t, results)
	})

	t.Run("an element's history", func(t *testing.T) {
		rule, id := steps[5].Opened[0][0], steps[5].Opened[0][1]
		var life []string
		for _, r := range h.get(tower + "/elements/" + url.PathEscape(id) + "/history").want(200).results("items") {
			if equal(t, "element", r.Data.Violation.GlobalID, id); r.Data.Violation.Rule == rule {
				life = append(life, strings.Split(r.Type, ".")[2])
			}
		}
		equal(t, "life", fmt.Sprint(life), "[opened resolved opened]")
		equal(t, "opened by", h.get(tower+"/elements/"+url.PathEscape(id)).want(200).text("violations.0.openedBy"), steps[5].Name)

		removed := url.PathEscape(h.get(tower + "/commits/" + steps[3].Name).text("touched.removed.0.key"))
		h.get(tower+"/elements/"+removed).want(404, "removed")
		h.get(tower + "/elements/" + removed + "/history").want(200)
	})

	t.Run("an element's own and inherited properties", func(t *testing.T) {
		id := h.get(tower + "/violations?element=CB-6").text("items.0.globalId")
		beam := h.get(tower+"/elements/"+url.PathEscape(id)).want(200, `"inherited":true`, `"inherited":false`, `"name":"NominalCoolingCapacity"`)
		if users := h.get(tower + "/elements/" + url.PathEscape(beam.text("type.globalId"))).want(200).count("occurrences"); users < 2 {
			t.Errorf("the type has %d occurrences", users)
		}
	})

	t.Run("reports", func(t *testing.T) {
		for _, format := range report.Formats {
			a := h.get(tower + "/report?format=" + format).want(200)
			if len(a.body) < 500 || !strings.HasPrefix(a.header.Get("Content-Disposition"), "attachment; filename=tower-hvac.") {
				t.Errorf("%s: %d bytes as %q", format, len(a.body), a.header.Get("Content-Disposition"))
			}
		}
		equal(t, "findings then", len(h.get(tower+"/report?format=json&at="+steps[0].Name).at("findings").([]any)), len(steps[0].Findings))
		h.get(tower+"/report?format=pdf").want(400, "sarif")
	})

	t.Run("results keep their bytes", func(t *testing.T) {
		var page struct{ Items []json.RawMessage }
		must(t, json.Unmarshal(h.get(tower+"/results?after=2&through=9").body, &page))
		stored, err := h.api.DB.Results(t.Context(), "tower/hvac", 3, 9)
		must(t, err)
		equal(t, "results", len(page.Items), len(stored))
		for i, r := range stored {
			equal(t, "bytes", string(page.Items[i]), string(r.Value))
		}
	})
	equal(t, "base", h.get(tower+"/baseline").want(200).text("commit"), steps[5].Name)
}

func TestViolationsAreFilteredAndPaged(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	h.post("/events?wait", coils(t, "m", "c", 30)).want(200)
	const list = "/models/m/violations?rule=correct-predefined-type"
	whole := h.get("/models/m/violations?limit=5000").want(200)
	for filter, want := range map[string]int{
		"": 30, "severity=error": 30, "severity=warning,info": 0, "class=ifccoil": 30, "class=IfcPump": 0,
		"storey=Level+3": 3, "storey=Level+3&storey=Level+4": 6, "element=0000000000000000000007": 1, "element=%C3%9Cberhitzer+7": 1,
		"search=%C3%BCberHITZER+29": 1, "search=%25": 0, "search=" + whole.text("items.0.id"): 1, "cause=" + whole.text("items.0.cause"): 30, "cause=x": 0,
	} {
		equal(t, filter, h.get(list+"&"+filter).want(200).count("total"), want)
		equal(t, filter+" in pages", len(h.all(list+"&limit=7&"+filter, "id")), want)
	}
	equal(t, "pages", fmt.Sprint(h.all("/models/m/violations?limit=11", "id")), fmt.Sprint(whole.column("id")))
	equal(t, "the worst", whole.text("items.0.severity"), "error")

	causes := h.get("/models/m/causes").want(200)
	equal(t, "causes in pages", fmt.Sprint(h.all("/models/m/causes?limit=1", "id")), fmt.Sprint(causes.column("id")))
	equal(t, "the first cause", causes.count("items.0.violations"), 30)
	equal(t, "on one storey", h.get("/models/m/causes?storey=Level+3").count("items.0.violations"), 3)

	// A commit between two pages neither repeats nor hides what stays open.
	first := h.get(list + "&limit=20")
	h.post("/events?wait", event("model.changed", "m", `"commit":"d","part":1,"parts":1,"mode":"delta","removes":["0000000000000000000000"]`)).want(200)
	equal(t, "the rest", fmt.Sprint(h.get(list+"&after="+first.text("next")).column("id")), fmt.Sprint(whole.column("id")[20:30]))
	equal(t, "open now", h.get(list).count("total"), 29)

	for query, says := range map[string]string{"severity=fatal": "error, warning, info", "limit=0": "1 to", "limit=many": "whole number", "after=x": "next", "sevrity=error": "did you mean"} {
		h.get("/models/m/violations?"+query).want(400, says)
	}
}

func TestAnyNameTravelsAsOneSegment(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	names := []string{"/a//b/../c/", "100% ? # + Ü", "a/commits", "acme/models/hvac.ifc@feature/x", "a%2Fb"}
	for _, name := range names {
		path := "/models/" + url.PathEscape(name)
		h.get(path).want(404, "nothing has been committed")
		h.post(path+"/commits?wait&commit="+url.QueryEscape(name), revision(t, 0)).want(200)
		equal(t, "model", h.get(path).want(200).text("name"), name)
		equal(t, "commit", h.get(path+"/commits/"+url.PathEscape(name)).want(200).text("commit"), name)
	}
	slices.Sort(names)
	equal(t, "models", fmt.Sprint(h.all("/models?limit=2", "name")), fmt.Sprint(names))
	for _, route := range []string{"commits", "violations", "causes", "report", "results", "waivers", "policy", "elements/x", "elements/x/history"} {
		h.get("/models/none/"+route).want(404, "nothing has been committed")
	}
	equal(t, "a new model's baseline", string(h.get("/models/none/baseline").want(200).body), "{}\n")
}

func TestAModelWithOnlyARejectionHasNothingOpen(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	h.post(tower+"/commits?wait", "not IFC").want(422)
	equal(t, "verdict", h.get(tower).want(200, `"rejected"`).at("verdict"), nil)
	h.get(tower+"/violations").want(200, `"total":0`)
	h.get(tower+"/waivers").want(200, `"items":[]`)
	h.get(tower+"/report").want(404, "no checked commit")
}

func TestFollowersWakeForAValidatorElsewhere(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true})
	h.get(tower+"/results?wait=10ms").want(200, `"items":[]`)
	results, models := make(chan answer), make(chan answer)
	go func() { results <- h.get(tower + "/results?wait") }()
	go func() { models <- h.get("/models?version=0&wait") }()
	h.post(tower+"/commits", revision(t, 0)).want(202)
	validator := h.validator()
	validator.OnCommit = nil
	must(t, validator.Drain(t.Context(), eventlog.PartitionOf("tower/hvac", 2)))
	story.Steps(t)[0].Verify(t, (<-results).results("items"))
	version, began := (<-models).want(200, "tower/hvac").count("version"), time.Now()
	if h.get(fmt.Sprint("/models?wait=100ms&version=", version)); time.Since(began) < 100*time.Millisecond {
		t.Error("it did not wait for another version")
	}
}

func TestRulesDeadLettersAndDestinations(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true})
	equal(t, "rules", len(h.get("/rules").want(200).column("id")), len(rules.All()))
	h.get("/rules/beam-condensation").want(200, "dew point")
	h.get("/rules/none").want(404, "no rule")
	for partition := range 2 {
		_, err := h.api.Log.Append(t.Context(), eventlog.Changes, partition, []eventlog.Record{{Value: []byte("x")}, {Key: []byte("\xff"), Value: []byte("{")}})
		must(t, err)
	}
	h.validate()
	equal(t, "letters", fmt.Sprint(h.all("/dead-letters?limit=1", "id")), "[1:1 1:0 0:1 0:0]")
	must(t, delivery.NewWorker(delivery.Destination{Name: "chat", Kind: "slack"}, delivery.Options{DB: h.api.DB, Log: h.api.Log}).Register(t.Context()))
	h.get("/destinations").want(200, `"name":"chat"`)
}

func TestTheServersOwnTroubleIsNotTold(t *testing.T) {
	t.Parallel()
	h := start(t, setup{noValidator: true})
	must(t, h.api.DB.Close())
	for _, a := range []answer{h.get("/models"), h.post(tower+"/commits", revision(t, 0)), h.post("/events", coils(t, "m", "c", 1))} {
		if a.want(503, `"unavailable"`); strings.Contains(string(a.body), "sql") {
			t.Errorf("got %s", a.body)
		}
	}
}

// Each request goes over loopback. The first after a commit reads what is open; the rest share that.
func BenchmarkWith100000OpenViolations(b *testing.B) {
	h := start(b, setup{})
	count := 100_000 / h.post("/events?wait", coils(b, "sample", "c", 1)).count("commits.0.opened")
	h.post("/events?wait=10m", coils(b, "m", "first", count)).want(200)
	h.post("/events?wait=10m", coils(b, "m", "second", count+1)).want(200)
	if open := h.get("/models/m/violations").count("total"); open < 100_000 {
		b.Fatalf("%d are open", open)
	}
	for _, c := range []struct {
		name, path string
		cold       bool
	}{
		{"models", "/models", false}, {"page", "/models/m/violations", false}, {"filter", "/models/m/violations?storey=Level+3&severity=info", false},
		{"search", "/models/m/violations?search=4999", false}, {"causes", "/models/m/causes", false}, {"past", "/models/m/violations?at=first", false},
		{"element", "/models/m/elements/0000000000000000000007", false}, {"commit", "/models/m/commits/first", false},
		{"first", "/models/m/violations", true}, {"first-past", "/models/m/violations?at=first", true},
	} {
		b.Run(c.name, func(b *testing.B) {
			h.get(c.path).want(200)
			for b.Loop() {
				if c.cold {
					h.api.Reader = query.New(h.api.DB)
				}
				h.get(c.path).want(200)
			}
		})
	}
}
