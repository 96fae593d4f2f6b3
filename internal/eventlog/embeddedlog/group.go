package embeddedlog

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// Consume gives all partitions to the one member that holds the group's lock
// file. The system frees the lock when a process dies, and the next takes over.
func (l *Log) Consume(ctx context.Context, group string, _ eventlog.Topic, work func(context.Context, eventlog.Claim) error) error {
	lock := flock.New(filepath.Join(l.dir, "group-"+url.QueryEscape(group)+".lock"))
	defer lock.Close()
	if _, err := lock.TryLockContext(ctx, 100*time.Millisecond); ctx.Err() != nil {
		return nil
	} else if err != nil {
		return fmt.Errorf("join group %s: %w", group, err)
	}
	workers, workCtx := errgroup.WithContext(ctx)
	for partition := range l.partitions {
		workers.Go(func() error {
			err := work(workCtx, eventlog.Claim{Partition: partition, Report: func(int64) {}})
			if workCtx.Err() != nil {
				return nil
			}
			return err
		})
	}
	workers.Go(func() error {
		<-workCtx.Done()
		return nil
	})
	return workers.Wait()
}
