package kafkalog

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	commitInterval = time.Second
	// How long a goodbye may take. Without one, the group waits out our session.
	leaveTimeout = 3 * time.Second
)

// Consume joins the group, whose name gets the topic prefix, and joins again
// after any outage. Besides work's errors it returns the broker's refusal to
// let us join, and a changed partition count. An error from work whose context
// had already ended is dropped: if it matters, the next owner meets it too.
func (l *Log) Consume(ctx context.Context, group string, topic eventlog.Topic, work func(context.Context, eventlog.Claim) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(l.life, cancel)()
	group = l.config.TopicPrefix + group
	member, leave, err := l.join(group, l.name(topic))
	if err != nil {
		return fmt.Errorf("join the group %s: %w", group, err)
	}
	defer leave()

	var lastFailure string
	for {
		generation, err := member.Next(ctx)
		switch {
		case l.life.Err() != nil:
			return errClosed
		case ctx.Err() != nil:
			return nil
		case err == nil:
			lastFailure = ""
			if err := l.own(ctx, generation, l.name(topic), work); err != nil {
				return err
			}
		case errors.Is(err, kafka.InvalidSessionTimeout):
			return fmt.Errorf("join the group %s: the broker does not allow --session-timeout %v: %w", group, l.config.SessionTimeout, err)
		case isAny(err, kafka.GroupAuthorizationFailed, kafka.TopicAuthorizationFailed, kafka.SASLAuthenticationFailed, kafka.InvalidGroupId, kafka.InconsistentGroupProtocol):
			return fmt.Errorf("join the group %s: %w", group, err)
		case err.Error() != lastFailure:
			lastFailure = err.Error()
			event := l.config.Logger.Warn
			if isAny(err, kafka.RebalanceInProgress, kafka.GroupCoordinatorNotAvailable, kafka.NotCoordinatorForGroup, kafka.GroupLoadInProgress) {
				event = l.config.Logger.Debug // every new broker and group says these
			}
			event().Err(err).Str("group", group).Msg("cannot join the group; trying again")
		}
	}
}

func isAny(err error, codes ...kafka.Error) bool {
	code, ok := errors.AsType[kafka.Error](err)
	return ok && slices.Contains(codes, code)
}

func (l *Log) join(group, name string) (member *kafka.ConsumerGroup, leave func(), err error) {
	life, hangUp := context.WithCancel(l.life)
	member, err = kafka.NewConsumerGroup(kafka.ConsumerGroupConfig{
		ID:      group,
		Brokers: l.config.Brokers,
		Topics:  []string{name},
		Dialer: &kafka.Dialer{
			ClientID: clientID, Timeout: connectTimeout, DialFunc: dialer(life),
			TLS: l.transport.TLS, SASLMechanism: l.transport.SASL,
		},
		SessionTimeout:    l.config.SessionTimeout,
		HeartbeatInterval: min(time.Second, l.config.SessionTimeout/4),
		JoinGroupBackoff:  250 * time.Millisecond,
		// A coordinator that has not yet heard of a new topic assigns nothing.
		WatchPartitionChanges: true,
	})
	if err != nil {
		hangUp()
		return nil, nil, err
	}
	return member, func() {
		// Close waits for a join in progress, which may wait for a dead member.
		defer time.AfterFunc(leaveTimeout, hangUp).Stop()
		defer hangUp()
		member.Close()
	}, nil
}

// own runs work on the generation's partitions until it or ctx ends. kafka-go
// does not join again before the function given to Start has returned.
func (l *Log) own(ctx context.Context, generation *kafka.Generation, name string, work func(context.Context, eventlog.Claim) error) error {
	var partitions []int
	for _, assignment := range generation.Assignments[name] {
		if assignment.ID >= l.partitions {
			return fmt.Errorf("%s has grown from %d partitions, which moves models between them: %s", name, l.partitions, repartitionAdvice)
		}
		partitions = append(partitions, assignment.ID)
	}
	l.config.Logger.Info().Str("group", generation.GroupID).Ints("partitions", partitions).Msg("joined the group")

	owned, lose := context.WithCancel(ctx)
	defer lose()
	finished := make(chan struct{})
	defer close(finished)
	generation.Start(func(current context.Context) {
		select {
		case <-current.Done():
			lose()
			<-finished
		case <-finished:
		}
	})

	progress := &progress{reported: map[int]int64{}}
	workers, ctx := errgroup.WithContext(owned)
	for _, partition := range partitions {
		claim := eventlog.Claim{Partition: partition, Report: func(next int64) { progress.report(partition, next) }}
		workers.Go(func() error {
			if err := work(ctx, claim); ctx.Err() == nil {
				return err
			}
			return nil
		})
	}
	commit := func() {
		if err := progress.commit(generation, name); err != nil {
			l.config.Logger.Debug().Err(err).Str("group", generation.GroupID).Msg("cannot report progress to the group")
		}
	}
	defer commit()
	for {
		select {
		case <-time.After(commitInterval):
			commit()
		case <-ctx.Done():
			return workers.Wait()
		}
	}
}

// progress holds the offsets that work has reported.
type progress struct {
	mutex     sync.Mutex
	reported  map[int]int64
	committed map[int]int64
}

func (p *progress) report(partition int, next int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.reported[partition] = next
}

func (p *progress) commit(generation *kafka.Generation, name string) error {
	p.mutex.Lock()
	offsets := maps.Clone(p.reported)
	p.mutex.Unlock()
	if maps.Equal(offsets, p.committed) {
		return nil
	}
	err := generation.CommitOffsets(map[string]map[int]int64{name: offsets})
	if err == nil {
		p.committed = offsets
	}
	return err
}
