package api

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

func (h *harness) put(path, body string) answer {
	h.t.Helper()
	return h.send(http.MethodPut, path, strings.NewReader(body))
}

func (h *harness) delete(path string) answer {
	h.t.Helper()
	return h.send(http.MethodDelete, path, nil)
}

func TestWaiversAreGrantedListedAndWithdrawnUnderTheTokensName(t *testing.T) {
	t.Parallel()
	h := start(t, setup{tokens: access.Tokens{token("ci", access.Write)}}).as("ci")
	h.post(tower+"/commits?wait", revision(t, 0)).want(200, `"author":"ci"`)
	open := h.get(tower + "/violations")
	one := fmt.Sprintf(`{"violations":[%q],"reason":"As built","by":"Operations","until":"2999-06-30"}`, open.text("items.0.id"))
	h.post(tower+"/waivers?commit=w1", one).want(200, `"resolved":1`, `"reason":"waived"`, `"author":"Operations (token ci)"`, `"until":"2999-06-30T23:59:59Z"`)
	h.post(tower+"/waivers?commit=w1", one).want(200, `"repeated":true`)
	h.post(tower+"/waivers", one).want(422, "no open violation")
	cause := h.get(tower + "/causes?rule=ports-missing")
	equal(t, "a cause", h.post(tower+"/waivers?commit=w2", fmt.Sprintf(`{"cause":%q,"reason":"Later"}`, cause.text("items.0.id"))).want(200).count("resolved"), cause.count("items.0.violations"))
	h.post("/events?wait", event("waiver.granted", "tower/hvac", `"commit":"w3","author":"`+strings.Repeat("B", 600)+`","reason":"Old","waive":{"all":true}`)).want(200, `"passed":true`, "(token ci)")

	h.delete(tower+"/waivers/w1?reason=Rebuilt&by=Kim").want(200, `"author":"Kim (token ci)"`)
	h.delete(tower+"/waivers/w1").want(422, "in force")
	equal(t, "open again", fmt.Sprint(h.get(tower+"/violations").column("id")), "["+open.text("items.0.id")+"]")
	equal(t, "waivers", fmt.Sprint(h.all(tower+"/waivers?limit=2", "id")), "[w3 w2 w1]")
	list := h.get(tower + "/waivers")
	equal(t, "listed", fmt.Sprintf("%s %s %d", list.text("items.1.by"), list.text("items.2.ended"), list.count("items.2.resolved")), "ci withdrawn 1")
	h.post(tower+"/waivers?wait=false&commit=w4", `{"all":true,"reason":"x"}`).want(202)
	h.delete(tower + "/waivers/w4?wait=false").want(202)
}

func TestAFaultyWaiverStaysOutOfTheLog(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	h.post(tower+"/commits?wait", revision(t, 0)).want(200)
	for body, says := range map[string]string{
		`{"reason":"x","by":"me"}`: "a cause", `{"all":true,"by":"me"}`: "reason", `{"all":true,"reason":"x"}`: "who decides", `all`: "not the JSON",
		`{"all":true,"reason":"x","by":"me","untill":"2999-01-01"}`: "untill", `{"all":true,"reason":"x","by":"me","until":"2001-01-01"}`: "past",
	} {
		h.post(tower+"/waivers", body).want(400, says)
	}
	h.post("/models/misspelt/waivers", `{"all":true,"reason":"x","by":"me"}`).want(404)
	equal(t, "records", h.appended(), 1)
}

func TestAPolicyIsAppliedAndWidensUploads(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	examples := filepath.Join(testenv.Root(t), "examples")
	policy, err := model.Marshal(model.Policy{
		Scope: model.ScopeAll, FailOn: model.SeverityNever, IDS: []model.IDSFile{{Name: "handover.ids", Text: read(t, filepath.Join(examples, "ids", "handover.ids"))}},
	})
	must(t, err)
	h.put(tower+"/policy?author=Operations&message=Handover", string(policy)).want(200, `"author":"Operations"`)
	equal(t, "in force", string(h.get(tower+"/policy").want(200).body), string(policy)+"\n")
	equal(t, "wanted", h.get(tower+"/baseline").text("wanted.scope"), "all")
	equal(t, "unchecked", h.post(tower+"/commits?wait", revision(t, 0)).want(200, `"passed":true`, `"rule":"ids/`).at("unchecked"), nil)
	h.put(tower+"/policy", `{"rules":{"ports-missing":"off"}}`).want(200, `"reason":"rule-changed"`, `"passed":false`)
	h.get(tower+"/violations?rule=ports-missing").want(200, `"total":0`)

	for body, says := range map[string]string{
		`{"rules":{"port-missing":"off"}}`: "ports-missing", `{"fail_on":"info"}`: "fail_on", `{"scope":"most"}`: "scope", `{"ids":[{"name":"a.ids","text":"<"}]}`: "a.ids", ``: "not the JSON",
	} {
		h.put(tower+"/policy", body).want(400, says)
	}
	h.post(tower+"/commits?wait&commit=cut", "not IFC").want(422)
	h.put(tower+"/policy?commit=cut", `{}`).want(422, `"repeated":true`)
	h.put(tower+"/policy?wait=0", `{}`).want(202)
}
