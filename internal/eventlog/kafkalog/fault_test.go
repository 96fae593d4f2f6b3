package kafkalog

import (
	"context"
	"fmt"
	"strconv"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func TestKillingTheLeaderLosesAndReordersNothing(t *testing.T) {
	t.Parallel()
	cluster := services.KafkaCluster(t)
	log := open(t, configFor(cluster.Broker))
	if settings, err := log.settings(t.Context(), log.name(eventlog.Results)); settings["min.insync.replicas"] != "2" {
		t.Errorf("min.insync.replicas is %q, %v", settings["min.insync.replicas"], err)
	}
	member := logtest.Join(t, log, "validator")
	logtest.AwaitOwners(t, 2, member)

	// Each Append spans three batches, so that the kill can fall inside one.
	const appends, perAppend, total = 30, 25, 30 * 25
	padding := make([]byte, 100_000)
	leader := cluster.Leader(t, log.name(eventlog.Results), 0)
	killed := make(chan struct{})
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		for i := range appends {
			records := logtest.Numbered(i*perAppend, perAppend)
			for j := range records {
				records[j].Key = padding
			}
			if _, err := log.Append(ctx, eventlog.Results, 0, records); err != nil {
				return err
			}
			switch i {
			case 2:
				go func() {
					cluster.Kill(leader)
					close(killed)
				}()
			case appends - 2:
				<-killed
			}
		}
		return nil
	})
	group.Go(func() error {
		cursor := log.Open(eventlog.Results, 0, 0)
		defer cursor.Close()
		for wanted := 0; wanted < total; {
			records, _, err := cursor.Next(ctx)
			if err != nil {
				return err
			}
			for _, record := range records {
				if number, _ := strconv.Atoi(string(record.Value)); number > wanted {
					return fmt.Errorf("record %d came before %d", number, wanted)
				} else if number == wanted {
					wanted++
				}
			}
		}
		return nil
	})
	must(t, group.Wait())
	testenv.Eventually(t, "another leader", func() bool { return cluster.Leader(t, log.name(eventlog.Results), 0) != leader })
	logtest.AwaitOwners(t, 2, member)
}

// An outage needs a broker to itself; that of the security tests serves, last.
func testOutage(t *testing.T, cluster *services.Cluster) {
	log := open(t, configFor(cluster.Broker))
	member := logtest.Join(t, log, "validator")
	logtest.AwaitOwners(t, 2, member)
	logtest.Append(t, log, eventlog.Changes, 0, logtest.Numbered(0, 1)...)
	cursor := log.Open(eventlog.Changes, 0, 1)
	defer cursor.Close()

	cluster.Kill(0)
	failures := make(chan error)
	go func() {
		_, err := log.Append(t.Context(), eventlog.Changes, 0, logtest.Numbered(9, 1))
		failures <- err
	}()
	go func() {
		_, err := log.Ends(t.Context(), eventlog.Changes)
		failures <- err
	}()
	_, _, err := cursor.Next(t.Context())
	for _, err := range []error{err, <-failures, <-failures} {
		wantError(t, err, "no broker can be reached", cluster.Brokers[0])
	}
	testenv.Eventually(t, "work to stop", func() bool { return len(member.Owned()) == 0 })

	cluster.Restart(t, 0)
	logtest.Append(t, log, eventlog.Changes, 0, logtest.Numbered(1, 1)...)
	if records, _, err := cursor.Next(t.Context()); logtest.Values(records) != "1" {
		t.Errorf("after the outage the cursor gives %q, %v", logtest.Values(records), err)
	}
	logtest.AwaitOwners(t, 2, member)
}
