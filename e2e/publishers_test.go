package e2e

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/deadletter"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

// event is a delta as an authoring tool would write it, with the least that it needs.
func event(name, commit, fields string) string {
	return fmt.Sprintf(`{"specversion":"1.0","type":"heatcheck.model.changed.v1","id":"%[1]s/%[2]s/1","source":"test","subject":%[1]q,`+
		`"time":"2026-03-02T09:30:00Z","data":{"commit":%[2]q,"mode":"delta","schema":"IFC4X3_ADD2",%[3]s}}`, name, commit, fields)
}

const userDefinedCoil = `"part":1,"parts":1,"upserts":[{"globalId":"2xMmP_nBMyQC8xTyOLkCxB","class":"IfcCoil","name":"HC-2","attributes":{"PredefinedType":"USERDEFINED"}}]`

func (s *site) append(log eventlog.Log, partition int, records ...eventlog.Record) {
	s.t.Helper()
	_, err := log.Append(s.t.Context(), eventlog.Changes, partition, records)
	must(s.t, err)
}

func TestKafkasConsoleToolsCanPublishAndRead(t *testing.T) {
	t.Parallel()
	s := onKafka(t, services.Kafka(t))
	s.Serve()
	var twice strings.Builder
	for _, step := range story.Steps(t) {
		for line := range strings.Lines(s.Run("events", "--model", "tower/hvac", "--keyed", step.Path).Stdout) {
			twice.WriteString(line + line)
		}
	}
	// Only the type is sent. It now states a predefined type, which its occurrence contradicts.
	twice.WriteString("tower/hvac\t" + event("tower/hvac", "type-only", `"part":1,"parts":1,"upserts":[`+
		`{"globalId":"2RU8HBfYEDG$0BehLfV0t1","class":"IfcCoilType","name":"Custom","attributes":{"PredefinedType":"GASHEATINGCOIL"},"material":{"name":"Steel"}}]`) + "\n")
	s.broker.Tool(t, twice.String(), services.ConsoleProducer, "--topic", s.broker.Prefix+"changes", "--reader-property", "parse.key=true")

	results := s.awaitCommits("tower/hvac", 7)
	typeOnly := story.Commits(results)[6]
	story.Verify(t, results[:len(results)-len(typeOnly)])
	equal(t, "the type alone", summary(typeOnly), "opened predefined-type-conflict, checked")
	equal(t, "on", typeOnly[0].Data.Violation.Name, "HC-2")

	consumed := s.broker.Tool(t, "", services.ConsoleConsumer, "--topic", s.broker.Prefix+"results", "--from-beginning", "--max-messages", strconv.Itoa(len(results)))
	equal(t, "what the console consumer reads", consumed, s.Expect(0, "results", "--format", "json").Stdout)
}

func TestBadRecordsAreBuriedWholeAndCanBeResubmitted(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		if s.broker == nil {
			s.Serve()
		}
		log, home := s.log(), eventlog.PartitionOf("m", partitions)
		garbage := "\x00\xffnot an event"
		s.append(log, (home+1)%partitions, eventlog.Record{Key: []byte("m"), Value: []byte(event("m", "astray", userDefinedCoil))})
		s.append(log, home,
			eventlog.Record{Key: []byte("\x00\xff"), Value: []byte(garbage)},
			eventlog.Record{Key: []byte("m")},
			eventlog.Record{Key: []byte("m"), Value: []byte(event("m", "typo", `"part":2,"parts":1`))},
			eventlog.Record{Key: []byte("m"), Value: []byte(`{"commit":"binary","part":1,"parts":1,"mode":"delta","schema":"IFC4"}`), Headers: []eventlog.Header{
				{Key: "ce_specversion", Value: []byte("1.0")}, {Key: "ce_type", Value: []byte(model.TypeModelChanged)}, {Key: "ce_id", Value: []byte("1")},
				{Key: "ce_source", Value: []byte("test")}, {Key: "ce_subject", Value: []byte("m")}, {Key: "content-type", Value: []byte("application/json")},
			}})
		equal(t, "the commit behind them", last(s.awaitCommits("m", 1)).Commit, "binary")

		causes := map[string]deadletter.Letter{}
		testenv.Eventually(t, "four dead letters", func() bool {
			for line := range strings.Lines(s.Expect(0, "dead-letters", "--format", "json").Stdout) {
				var letter deadletter.Letter
				must(t, model.Unmarshal([]byte(line), &letter))
				causes[letter.ID] = letter
			}
			return len(causes) == 4
		})
		id := func(offset int) string { return fmt.Sprint(home, ":", offset) }
		astray := fmt.Sprint((home+1)%partitions, ":0")
		contains(t, causes[astray].Cause, "lives on partition")
		contains(t, causes[id(2)].Cause, "data.part")
		equal(t, "the original bytes", s.Expect(0, "dead-letters", "show", id(0)).Stdout, garbage)

		contains(t, s.Expect(2, "dead-letters", "resubmit", "--all").Stdout, "Resubmitted "+astray)
		s.Expect(0, "dead-letters", "resubmit", id(2), "--file", s.write("mended.json", strings.ReplaceAll(event("m", "typo", `"part":1,"parts":1`), ",", ",\n")))
		commits := story.Commits(s.awaitCommits("m", 3))
		contains(t, summary(commits[1]), "opened correct-predefined-type")
		equal(t, "the mended commit", last(commits[2]).Commit, "typo")

		s.Expect(0, "replay")
		s.Expect(0, "replay", "--file", s.write("export.jsonl", s.Expect(0, "log", "export").Stdout))
	})
}

func TestAnUnfinishedCommitExpiresInTheLog(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.Serve("--commit-timeout", "1ms")
	s.append(s.log(), eventlog.PartitionOf("m", partitions), eventlog.Record{Key: []byte("m"), Value: []byte(event("m", "c", `"part":1,"parts":2`))})
	equal(t, "results", summary(s.awaitCommits("m", 1)), "rejected incomplete")
	contains(t, s.Expect(0, "log", "export").Stdout, model.TypeCommitExpired)
	s.Expect(0, "replay")
}

func TestServeStopsWhenThePartitionCountChanges(t *testing.T) {
	t.Parallel()
	s := onKafka(t, services.Kafka(t))
	server := s.Serve()
	s.tellStory("m")
	s.broker.Tool(t, "", services.Topics, "--alter", "--topic", s.broker.Prefix+".*", "--partitions", "7")
	equal(t, "exit status", server.Wait(), 2)
	contains(t, server.Output(), "has grown from 3 partitions", "--topic-prefix")
	s.with("HEATCHECK_PARTITIONS=0")
	contains(t, s.Expect(2, "serve").Stderr, "had 3 partitions and now have 7")

	// What the message says to do works.
	fresh := onKafka(t, services.Kafka(t))
	equal(t, "import", fresh.Pipe(s.Expect(0, "log", "export").Stdout, "log", "import").Status, 0)
	fresh.Expect(0, "replay", "--rebuild")
	story.Verify(t, fresh.results("m"))
}
