// Package vectors holds the files that keep every publisher to one wire format.
// Its tests hold the Go code to them; see README.md.
package vectors
