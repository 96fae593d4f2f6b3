package logtest

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
)

// Member is a member of a group that only holds its partitions.
type Member struct {
	// Leave ends the member and waits for Consume, which must return nil.
	Leave func()

	mutex sync.Mutex
	owned []int
}

// Join starts a member on the changes topic. It leaves when the test ends.
func Join(t testing.TB, log eventlog.Log, group string) *Member {
	m := &Member{}
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() {
		result <- log.Consume(ctx, group, eventlog.Changes, func(ctx context.Context, claim eventlog.Claim) error {
			m.mutex.Lock()
			if slices.Contains(m.owned, claim.Partition) {
				t.Errorf("work on partition %d began again before it had returned", claim.Partition)
			}
			m.owned = append(m.owned, claim.Partition)
			m.mutex.Unlock()
			claim.Report(0)
			<-ctx.Done()
			time.Sleep(50 * time.Millisecond) // as work does that finishes a transaction
			m.mutex.Lock()
			defer m.mutex.Unlock()
			m.owned = slices.DeleteFunc(m.owned, func(partition int) bool { return partition == claim.Partition })
			return ctx.Err()
		})
	}()
	m.Leave = sync.OnceFunc(func() {
		cancel()
		if err := <-result; err != nil {
			t.Errorf("Consume returned %v", err)
		}
	})
	t.Cleanup(m.Leave)
	return m
}

// Owned returns the partitions whose work is running.
func (m *Member) Owned() []int {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return slices.Clone(m.owned)
}

// AwaitOwners waits until each partition is owned by exactly one of the members.
func AwaitOwners(t testing.TB, partitions int, members ...*Member) {
	t.Helper()
	testenv.Eventually(t, "each partition to have one owner", func() bool {
		var owned []int
		for _, member := range members {
			owned = append(owned, member.Owned()...)
		}
		slices.Sort(owned)
		return len(owned) == partitions && len(slices.Compact(owned)) == partitions
	})
}

func consumeWaitsForItsWork(s *suite) {
	member := Join(s, s.log, "validator")
	AwaitOwners(s, s.log.Partitions(), member)
	member.Leave()
	if owned := member.Owned(); len(owned) != 0 {
		s.Errorf("Consume returned while work ran on %v", owned)
	}
}

func consumeReturnsWorksError(s *suite) {
	broken := errors.New("broken")
	var running atomic.Int32
	err := s.log.Consume(s.ctx, "validator", eventlog.Changes, func(ctx context.Context, claim eventlog.Claim) error {
		if claim.Partition == 1 {
			return broken
		}
		running.Add(1)
		defer running.Add(-1)
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(err, broken) || running.Load() != 0 || s.ctx.Err() != nil {
		s.Errorf("Consume returned %v with %d workers running", err, running.Load())
	}
}

func aMemberTakesOverFromOneThatLeft(s *suite) {
	first := Join(s, s.log, "validator")
	AwaitOwners(s, s.log.Partitions(), first)
	second := Join(s, s.open(s.opener), "validator")
	first.Leave()
	AwaitOwners(s, s.log.Partitions(), second)
}

func groupsAreIndependent(s *suite) {
	first, second := Join(s, s.log, "validator"), Join(s, s.log, "deliver.tracker")
	testenv.Eventually(s, "each group to own every partition", func() bool {
		return len(first.Owned()) == s.log.Partitions() && len(second.Owned()) == s.log.Partitions()
	})
}
