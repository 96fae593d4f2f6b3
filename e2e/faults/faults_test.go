//go:build unix

package faults

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

const kills = 50

// pounce returns the moment that a process has said something more than so many
// times. It only aims a fault, so it gives up quietly.
func pounce(server *cli.Process, text string, times int, patience time.Duration) {
	for end := time.Now().Add(patience); strings.Count(server.Output(), text) <= times && time.Now().Before(end); {
		time.Sleep(200 * time.Microsecond)
	}
}

// killRepeatedly feeds each validator a slice, and kills it while it works:
// at any moment, or just after a transaction, when results wait in the outbox.
func (r *run) killRepeatedly(ready string) {
	records := r.Records()
	for i := range kills {
		server := r.Start("serve", "--log-level", "debug")
		server.Await(ready)
		r.feed(records[i*len(records)/kills : (i+1)*len(records)/kills])
		if i%2 == 0 {
			r.pause(60 * time.Millisecond)
		} else {
			pounce(server, "commit ended", 0, time.Second)
		}
		if server.Ended() {
			r.t.Fatal("the validator ended by itself")
		}
		server.Kill()
	}
	r.Serve()
	r.verify()
}

func TestKillingTheValidatorEmbedded(t *testing.T) {
	t.Parallel()
	embedded(t).killRepeatedly("serving")
}

// The private brokers allow a session of one second, which each kill costs.
func TestKillingTheValidatorOnKafka(t *testing.T) {
	t.Parallel()
	broker := services.PrivateKafka(t, local.KafkaOptions{}).Broker
	onKafka(t, broker, "HEATCHECK_SESSION_TIMEOUT=1s").killRepeatedly("joined the group")
}

func TestValidatorsJoinLeaveAndFreeze(t *testing.T) {
	t.Parallel()
	r := onKafka(t, services.Kafka(t), "HEATCHECK_DATABASE="+services.Postgres(t), "HEATCHECK_SESSION_TIMEOUT=6s")
	join := func() *cli.Process {
		server := r.Start("serve", "--log-level", "debug")
		server.Await("joined the group")
		return server
	}
	frozen := join()
	r.feedRounds(0, 2)
	leaving := join()
	r.feedRounds(2, 4)
	staying := join()
	r.feedRounds(4, r.Halves)
	r.settle()

	// It freezes with the first halves of commits in hand, which the others then end.
	var freezing sync.WaitGroup
	waits := strings.Count(frozen.Output(), "waiting for more parts")
	freezing.Go(func() {
		pounce(frozen, "waiting for more parts", waits, 10*time.Second)
		time.Sleep(50 * time.Millisecond) // well into that wait
		frozen.Signal(syscall.SIGSTOP)
	})
	r.feedRounds(r.Halves, r.Halves+1)
	freezing.Wait()
	r.feedRounds(r.Halves+1, r.Halves+3)
	r.settle()
	joins := strings.Count(frozen.Output(), "joined the group")
	frozen.Signal(syscall.SIGCONT)
	// The rebalance makes every validator read the database again, and so meet any stale write.
	testenv.Eventually(t, "the frozen validator joins again", func() bool { return strings.Count(frozen.Output(), "joined the group") > joins })
	r.feedRounds(r.Halves+3, r.Halves+4)
	if status := leaving.Stop(); status != 0 {
		t.Errorf("SIGTERM gave the exit status %d", status)
	}
	r.settle()
	r.feedRounds(r.Halves+4, r.Halves+5)
	staying.Kill()
	r.feedRounds(r.Halves+5, len(r.Rounds))
	r.verify()
	if frozen.Ended() {
		t.Error("the validator that was frozen has ended")
	}
}

func TestKillingThePartitionLeader(t *testing.T) {
	t.Parallel()
	cluster := services.KafkaCluster(t)
	r := onKafka(t, cluster.Broker)
	server := r.Start("serve")
	server.Await("joined the group")
	r.feedRounds(0, 3)
	r.settle()
	leader := cluster.Leader(t, cluster.Prefix+"results", 0)
	r.feedRounds(3, 5)
	cluster.Kill(leader)
	r.feedRounds(5, len(r.Rounds))
	r.verify()
}

func TestRestartingPostgreSQL(t *testing.T) {
	t.Parallel()
	database := services.PrivatePostgres(t)
	r := onKafka(t, services.Kafka(t), "HEATCHECK_DATABASE="+database.URL)
	server := r.Start("serve")
	server.Await("joined the group")
	for _, from := range []int{0, 4, 8} {
		r.feedRounds(from, from+2)
		r.pause(50 * time.Millisecond)
		database.Kill()
		r.feedRounds(from+2, from+4)
		database.Restart(t)
	}
	r.feedRounds(12, len(r.Rounds))
	r.verify()
}

func TestTransactionMarkers(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	r := onKafka(t, broker)
	client, err := kgo.NewClient(kgo.SeedBrokers(broker.Brokers...), kgo.DefaultProduceTopic(broker.Prefix+"changes"), kgo.TransactionalID(broker.Prefix))
	must(t, err)
	defer client.Close()
	r.Serve()
	for _, round := range r.Rounds {
		must(t, client.BeginTransaction())
		var records []*kgo.Record
		for _, record := range round {
			records = append(records, kgo.KeySliceRecord([]byte(record.Model), record.Value))
		}
		must(t, client.ProduceSync(t.Context(), records...).FirstErr())
		must(t, client.EndTransaction(t.Context(), kgo.TryCommit))
	}
	testenv.Eventually(t, "the markers take up offsets", func() bool {
		ends, err := r.log.Ends(t.Context(), eventlog.Changes)
		return err == nil && ends[0]+ends[1]+ends[2] > int64(len(r.Records()))
	})
	r.verify()
}

func TestLosingTheDatabase(t *testing.T) {
	t.Parallel()
	r := onKafka(t, services.Kafka(t), "HEATCHECK_SESSION_TIMEOUT=6s")
	server := r.Serve()
	r.feedRounds(0, r.Halves-1)
	r.settle()
	// It dies with results unpublished and commits unfinished.
	r.feedRounds(r.Halves-1, r.Halves+1)
	r.pause(20 * time.Millisecond)
	server.Kill()
	must(t, os.RemoveAll(filepath.Join(r.Dir, ".heatcheck")))

	if said := r.Expect(2, "serve").Stderr; !strings.Contains(said, "replay --rebuild") {
		t.Errorf("serve said %q", said)
	}
	r.Expect(0, "replay", "--rebuild")
	r.Serve()
	r.feedRounds(r.Halves+1, len(r.Rounds))
	r.verify()
}
