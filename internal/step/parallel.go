package step

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

var errFault = errors.New("the file shrank or its storage failed while it was read")

// guard turns a fault in mapped memory into an error. So too any other panic,
// since bytes that change after they were indexed can break any assumption.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			err = errFault
		default:
			err = fmt.Errorf("internal error in the reader: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}

// Each does tasks 0 to n-1 on all processors and waits for them. Every
// goroutine calls newWorker once, for a function with state of its own.
//
// Tasks start in order, and none starts once the file is refused.
func (f *File) Each(ctx context.Context, n int, newWorker func() func(task int)) error {
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(n, runtime.GOMAXPROCS(0)) {
		group.Go(func() error {
			return guard(func() error {
				work := newWorker()
				for ctx.Err() == nil && !f.hasFailed.Load() {
					task := int(next.Add(1)) - 1
					if task >= n {
						return nil
					}
					work(task)
				}
				return ctx.Err()
			})
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return f.Err()
}
