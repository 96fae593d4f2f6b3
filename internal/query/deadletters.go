package query

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/heatcheck/heatcheck/internal/store"
)

// DeadLetter is a record that could not be processed. Its bytes are on the topic.
type DeadLetter struct {
	// ID is the record's place in the changes, as PARTITION:OFFSET.
	ID    string    `json:"id"`
	Time  time.Time `json:"time"`
	Key   string    `json:"key"`
	Cause string    `json:"cause"`

	place [3]int64
}

// DeadLetters lists them, the newest first. Any may tell of any model.
func (r *Reader) DeadLetters(ctx context.Context, page Page) (List[DeadLetter], error) {
	before := [3]int64{math.MaxInt64}
	if err := page.place(&before); err != nil {
		return List[DeadLetter]{}, err
	}
	var letters []DeadLetter
	err := r.db.Query(ctx, `SELECT received_at, partition, change_offset, key, cause FROM dead_letters
		WHERE (received_at, CAST(partition AS BIGINT), change_offset) < (?, ?, ?)
		ORDER BY received_at DESC, partition DESC, change_offset DESC LIMIT ?`,
		[]any{before[0], before[1], before[2], page.limit() + 1}, func(row store.Row) error {
			var l DeadLetter
			err := row.Scan(&l.place[0], &l.place[1], &l.place[2], &l.Key, &l.Cause)
			l.ID, l.Time = fmt.Sprintf("%d:%d", l.place[1], l.place[2]), time.UnixMilli(l.place[0]).UTC()
			letters = append(letters, l)
			return err
		})
	return cut(letters, page, func(l DeadLetter) any { return l.place }), err
}
