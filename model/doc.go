// Package model is heatcheck's vocabulary: objects and their sets, commits,
// violations, and the events that carry them. The JSON names are the wire
// format, which docs/events.md and the files in schemas/ describe.
package model
