// Package delivery feeds trackers, chats and webhooks from the results topic.
//
// Each destination has one owner at a time, with offsets and tables of its own,
// and two halves that meet only in the database:
//
//   - Reading (fold.go) never calls a service. It keeps the violations that are
//     open and pass the filter, marks the causes that changed, and queues messages.
//   - Sending works that off: messages in order (messages.go), and for a tracker
//     by making each marked cause's issue agree with what is open (tracking.go).
//
// A tracker is told of states, never of events, and each issue carries its key
// and progress (notify.Stamp). So a repeat, a crash, an outage, a new
// destination and an empty database are all the same case.
package delivery
