package ifc

import (
	"sync"

	"github.com/heatcheck/heatcheck/internal/step"
)

// memo remembers what was made of a record, for all goroutines. It is sharded
// because sync.Map allocates for each entry.
type memo[T any] struct {
	shards [64]struct {
		sync.Mutex
		made map[step.Record]T
		_    [48]byte // keeps the locks on separate cache lines
	}
}

func (m *memo[T]) load(at step.Record) (T, bool) {
	shard := &m.shards[m.shardOf(at)]
	shard.Lock()
	value, ok := shard.made[at]
	shard.Unlock()
	return value, ok
}

// store returns value, or the one that another goroutine stored meanwhile.
func (m *memo[T]) store(at step.Record, value T) T {
	shard := &m.shards[m.shardOf(at)]
	shard.Lock()
	defer shard.Unlock()
	if earlier, ok := shard.made[at]; ok {
		return earlier
	}
	if shard.made == nil {
		shard.made = map[step.Record]T{}
	}
	shard.made[at] = value
	return value
}

// get calls build unless the record is known. No lock is held meanwhile.
func (m *memo[T]) get(at step.Record, build func() T) T {
	if value, ok := m.load(at); ok {
		return value
	}
	return m.store(at, build())
}

// shardOf keeps neighbouring records together, as one goroutine reads them all.
func (m *memo[T]) shardOf(at step.Record) uint32 { return uint32(at) >> 10 * 0x9e3779b1 >> 26 }
