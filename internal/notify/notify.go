// Package notify says what heatcheck needs of a tracker or a chat, and keeps
// text from a model inert in all of them. Each service has a folder below.
// Failures are *httpclient.Error, whose Kind says whether to try again.
package notify

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/model"
)

// Credential returns a secret as it is now, so that one in a file can be
// replaced without a restart.
type Credential func() (string, error)

// Service is any destination. It is for one goroutine.
type Service interface {
	// Check tries the credentials and settings, and says what it found.
	Check(ctx context.Context) (string, error)
}

// Receiver takes messages. It cannot tell whether it has had one before.
type Receiver interface {
	Service
	Send(ctx context.Context, m *Message) error
}

// Message is Title and Lines for a chat, or an Event for a webhook.
type Message struct {
	Title string `json:"title,omitzero"`
	Lines []Line `json:"lines,omitempty"`
	// Alarm says that the commit failed or was rejected.
	Alarm bool   `json:"alarm,omitzero"`
	Event []byte `json:"event,omitempty"`
}

// TestMessage is what a chat's Check posts.
func TestMessage() *Message {
	return &Message{Title: "heatcheck can post here", Lines: []Line{Paragraph(Own("This is a test. No model was checked."))}}
}

// Tracker keeps issues. All but Create may be repeated without harm.
type Tracker interface {
	Service
	// List returns heatcheck's issues, open and closed: at least those that
	// changed after since, or all if that is zero. It may lag, and fails rather
	// than answer for credentials that see nothing.
	List(ctx context.Context, since time.Time) ([]Remote, error)
	// Get returns ErrGone if the issue cannot be seen. A List that works tells
	// a deleted issue from lost access.
	Get(ctx context.Context, ref string) (Remote, error)
	// Create files an issue. If that worked and a later step did not, it
	// returns both the issue and the error.
	Create(ctx context.Context, issue *Issue) (Remote, error)
	// Update rewrites heatcheck's own part of an issue and makes the move. It
	// writes nothing where nothing differs.
	Update(ctx context.Context, ref string, issue *Issue, move Move) error
	// Comment adds the note unless a comment holds its key.
	Comment(ctx context.Context, ref string, note Note) error
}

// ErrGone says that an issue is deleted, moved away or hidden.
var ErrGone = errors.New("the issue is gone")

// OrGone turns the ways in which trackers say that an issue is gone into ErrGone.
func OrGone(err error) error {
	switch httpclient.Verdict(err).Status {
	case 301, 404, 410:
		return ErrGone
	}
	return err
}

// Misconfigured returns an error that holds until someone changes a setting.
func Misconfigured(format string, args ...any) error {
	return &httpclient.Error{Kind: httpclient.Denied, Detail: Clean(fmt.Sprintf(format, args...))}
}

// Move is a change to whether an issue is open.
type Move string

// The moves. Drop closes an issue whose fault was not fixed.
const (
	Stay   Move = ""
	Reopen Move = "reopen"
	Close  Move = "close"
	Drop   Move = "drop"
)

// Issue is what heatcheck has to say of one cause.
type Issue struct {
	Key   string
	Seq   int64
	State State
	// Title is empty where only the stamp is to change.
	Title string
	// Head and Foot are always written, and as many Items between them as fit.
	Head, Items, Foot []Line
	// Unlisted counts items beyond Items.
	Unlisted int
	// Violations is for trackers that can show elements.
	Violations []*model.Violation
}

// Lines returns the issue's text with its first n items.
func (i *Issue) Lines(n int) []Line {
	lines := append(append([]Line(nil), i.Head...), i.Items[:n]...)
	if more := len(i.Items) - n + i.Unlisted; more > 0 {
		lines = append(lines, Item(Own(fmt.Sprintf("and %d more", more))))
	}
	return append(lines, i.Foot...)
}

// Note is a comment. Its Key is written into it.
type Note struct {
	Key   string
	Lines []Line
}

// Remote is an issue as a tracker holds it.
type Remote struct {
	// Ref addresses it for good; Name is what people call it: #12, HVAC-7.
	Ref, Name, URL string
	Author         string
	// Order is lower for an older issue.
	Order int64
	Open  bool
	// Stamp is zero if someone has removed it.
	Stamp Stamp
}
