package query

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
)

// The queries are tested through the API, on both databases.

func TestASetIsReadOnceUntilItMustMakeRoom(t *testing.T) {
	var c cache
	var reads atomic.Int32
	// found is the verdict that the database turns out to hold.
	get := func(seq, found int64, err error) {
		if _, got := c.get(t.Context(), "m", seq, func() (*Open, error) {
			reads.Add(1)
			return &Open{Seq: found, Entries: make([]*Entry, maxCachedEntries/2)}, err
		}); !errors.Is(got, err) {
			t.Errorf("got %v, want %v", got, err)
		}
	}
	expect := func(what string, want int32) {
		t.Helper()
		if got := reads.Swap(0); got != want {
			t.Errorf("%s: %d reads, want %d", what, got, want)
		}
	}
	get(1, 1, errors.New("an outage"))
	get(1, 2, nil)
	expect("neither a failure nor a later commit's set is kept", 2)

	var askers sync.WaitGroup
	for range 8 {
		askers.Go(func() { get(1, 1, nil) })
	}
	askers.Wait()
	expect("many ask at once", 1)

	for _, seq := range []int64{2, 1, 3, 1} {
		get(seq, seq, nil)
	}
	expect("the last used stays", 2)
	get(2, 2, nil)
	expect("the other has gone", 1)
}
