// Package query is the read model: what the API and the pages show, from the
// validator's database. It knows nothing of HTTP or of who asks.
package query

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/heatcheck/heatcheck/internal/ledger"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// ErrNotFound is within the error for anything that does not exist.
var ErrNotFound = ledger.ErrNotFound

// ErrCursor says that a page's After is not the Next of this list.
var ErrCursor = errors.New("after must be the next that this list's last page gave")

// The sizes of a page.
const (
	DefaultLimit = 100
	MaxLimit     = 5000
)

// Reader is safe for concurrent use. Names of models and commits must pass model.ValidateName.
type Reader struct {
	db    *store.DB
	cache cache
	pulse *pulse
}

// New returns a reader of a database.
func New(db *store.DB) *Reader { return &Reader{db: db, pulse: newPulse()} }

// Page asks for a part of a list. The zero Page is its start.
type Page struct {
	// After is the Next of the page before. It names a place in the order, so
	// what is added or removed meanwhile shifts nothing.
	After string
	Limit int
}

// List is a page's items. Next is empty on the last page.
type List[T any] struct {
	Items []T    `json:"items"`
	Next  string `json:"next,omitzero"`
}

func (p Page) limit() int { return min(cmp.Or(max(p.Limit, 0), DefaultLimit), MaxLimit) }

// place reads the cursor, and leaves into as it is on the first page.
func (p Page) place(into any) error {
	if p.After == "" {
		return nil
	}
	if text, err := base64.RawURLEncoding.DecodeString(p.After); err != nil || model.Unmarshal(text, into) != nil {
		return ErrCursor
	}
	return nil
}

// cut makes a page of items, of which there are more than the limit unless it is the last.
func cut[T any](items []T, page Page, placeOf func(T) any) List[T] {
	limit := page.limit()
	if len(items) <= limit {
		return List[T]{Items: items}
	}
	text, _ := model.Marshal(placeOf(items[limit-1])) // places are plain values
	return List[T]{items[:limit], base64.RawURLEncoding.EncodeToString(text)}
}

func noModel(name string) error {
	return fmt.Errorf("model %q is %w: nothing has been committed under that name", name, ErrNotFound)
}

func decode(value []byte) (*model.Result, error) {
	result, err := model.DecodeResult(value)
	if err != nil {
		return nil, fmt.Errorf("a stored result is damaged; run heatcheck replay --rebuild: %w", err)
	}
	return result, nil
}
