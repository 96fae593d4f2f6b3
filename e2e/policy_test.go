package e2e

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

const storeysHaveDescriptions = `<ids xmlns="http://standards.buildingsmart.org/IDS"><info><title>Storeys</title></info><specifications>
<specification name="described" ifcVersion="IFC4X3_ADD2" instructions="Say what the storey is for."><applicability minOccurs="1" maxOccurs="unbounded">
<entity><name><simpleValue>IFCBUILDINGSTOREY</simpleValue></name></entity></applicability>
<requirements><attribute><name><simpleValue>Description</simpleValue></name></attribute></requirements></specification></specifications></ids>`

func (s *site) decide(args ...string) []*model.Result {
	s.t.Helper()
	return story.Parse(s.t, s.Expect(0, append(args, "--model", "tower/hvac", "--format", "json")...).Stdout)
}

func TestAHistoryOfPoliciesAndWaiversReplays(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		if s.broker == nil {
			s.Serve()
		}
		steps := story.Steps(t)
		s.commit("tower/hvac", steps[0].Path)
		s.write("project/storeys.ids", storeysHaveDescriptions)
		config := s.write("project/heatcheck.yaml", `
policy:
  - rules: {ports-missing: off}
  - models: ["tower/*"]
    ids: [storeys.ids]
    rules: {beam-condensation: error}
    thresholds: {count-implausible.plates-min: 2}
  - models: [annex]
    scope: all
`)
		applied := s.decide("policy", "apply", "--config", config)
		contains(t, summary(applied), "resolved ports-missing rule-changed", "changed beam-condensation", "resolved count-implausible rule-changed")
		equal(t, "unchecked", strings.Join(last(applied).Unchecked, ","), "ids/described")

		// The publisher has no configuration: it learns from the log what to cover.
		covered := s.commit("tower/hvac", steps[0].Path, "--data", map[bool]string{true: ".heatcheck", false: "elsewhere"}[s.broker == nil])
		equal(t, "with the storey", summary(covered), "opened ids/described, checked")
		equal(t, "help", covered[0].Data.Violation.Help, "Say what the storey is for.")
		equal(t, "check agrees", strings.Count(s.Expect(1, "check", "--config", config, "--model", "tower/hvac", "--format", "json", steps[0].Path).Stdout, `"rule":`), last(covered).Open.Total())

		waived := s.decide("waive", "--element", "CB-2400", "--rule", "beam-condensation", "--reason", "dew-point sensors", "--by", "HVAC design", "--until", "2999-01-01")
		equal(t, "waived", summary(waived), "resolved beam-condensation waived, checked")
		equal(t, "withdrawn", summary(s.decide("waive", "--withdraw", last(waived).Waiver)), "opened beam-condensation, checked")

		all := s.decide("waive", "--all", "--reason", "as built", "--until", time.Now().Add(5*time.Second).Format(time.RFC3339))
		equal(t, "passed with all waived", last(all).Passed, true)
		expired := story.Commits(s.awaitCommits("tower/hvac", 7))[6]
		equal(t, "opened again", last(expired).Opened, last(all).Resolved)
		contains(t, s.Expect(0, "waive", "--model", "tower/hvac", "--list").Stdout, "withdrawn", "expired", "HVAC design", "dew-point sensors", "2999-01-01T23:59:59Z")

		contains(t, summary(s.decide("policy", "apply", "--reset")), "resolved ids/described rule-changed", "opened ports-missing")
		s.commit("tower/hvac", steps[2].Path)
		s.commit("tower/hvac", steps[4].Path)
		contains(t, s.Expect(0, "replay").Stdout, "byte for byte: 10", "identical")
	})
}

func TestCommitSaysWhenTheWrittenPolicyIsNotInForce(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	warns := func() bool {
		return strings.Contains(s.Run("commit", "--model", "m", story.Steps(t)[0].Path).Stderr, "policy apply")
	}
	equal(t, "with no policy", warns(), false)
	for _, severity := range []string{"off", "error"} {
		s.write("heatcheck.yaml", "policy: {rules: {ports-missing: "+severity+"}}")
		equal(t, "once it is written", warns(), true)
		s.Expect(0, "policy", "apply", "--model", "m")
		equal(t, "once it is applied", warns(), false)
	}
}

func TestWaiveSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.commit("m", story.Steps(t)[0].Path)
	for want, args := range map[string][]string{
		"--reason":          {"--all"},
		"give one of":       {"--reason", "r"},
		"in the past":       {"--all", "--reason", "r", "--until", "2001-01-01"},
		"write a date":      {"--all", "--reason", "r", "--until", "01/02/2031"},
		"no open violation": {"mistyped", "--reason", "r"},
		"no waiver":         {"--withdraw", "c-1"},
	} {
		out := s.Expect(2, append([]string{"waive", "--model", "m"}, args...)...)
		contains(t, out.Stdout+out.Stderr, want)
	}
}

func TestEveryTypeOfEventFitsItsSchema(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.Serve("--commit-timeout", "1ms")
	s.append(s.log(), eventlog.PartitionOf("unfinished", partitions), eventlog.Record{Key: []byte("unfinished"), Value: []byte(event("unfinished", "c", `"part":1,"parts":2`))})
	s.commit("tower/hvac", example(t, "plant-room-1.ifc"), "--scope", "all")
	s.commit("tower/hvac", example(t, "plant-room-2.ifc"))
	s.commit("tower/hvac", story.Steps(t)[4].Path)
	s.decide("policy", "apply", "--ids", s.write("storeys.ids", storeysHaveDescriptions), "--fail-on", "info")
	s.decide("waive", "--withdraw", last(s.decide("waive", "--all", "--reason", "r")).Waiver)
	s.decide("waive", "--all", "--reason", "r", "--until", time.Now().Add(5*time.Second).Format(time.RFC3339))
	s.awaitCommits("tower/hvac", 8)
	s.awaitCommits("unfinished", 1)

	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "model", "schemas", "heatcheck.*.json"))
	must(t, err)
	compiler, schemas, unseen := jsonschema.NewCompiler(), map[string]*jsonschema.Schema{}, map[string]bool{}
	compiler.AssertFormat()
	for _, path := range paths {
		eventType := strings.TrimSuffix(filepath.Base(path), ".json")
		schemas[eventType], unseen[eventType] = compiler.MustCompile(path), true
	}
	var events []any
	for line := range strings.Lines(s.Expect(0, "log", "export").Stdout) {
		event, err := jsonschema.UnmarshalJSON(strings.NewReader(line))
		must(t, err)
		eventType := event.(map[string]any)["type"].(string)
		must(t, schemas[eventType].Validate(event))
		delete(unseen, eventType)
		events = append(events, event)
	}
	equal(t, "types with no event", len(unseen), 0)

	t.Run("and CloudEvents'", func(t *testing.T) {
		cloudEvents := compiler.MustCompile(testenv.Shared(t, "specs/cloudevents-1.0/cloudevents.json"))
		for _, event := range events {
			must(t, cloudEvents.Validate(event))
		}
	})
}
