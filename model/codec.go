package model

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// SpecVersion is the version of CloudEvents that every event has.
const SpecVersion = "1.0"

// MaxEventBytes bounds an event that heatcheck writes. It leaves room for the
// key and headers under Kafka's default limit of 1 MiB.
const MaxEventBytes = 1_000_000

var (
	writeOptions = json.JoinOptions(json.Deterministic(true), jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	readOptions  = json.JoinOptions(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
)

// Marshal returns v as JSON on one line: the same bytes for the same value.
func Marshal(v any) ([]byte, error) { return json.Marshal(v, writeOptions) }

// Unmarshal reads JSON into v and ignores unknown fields.
func Unmarshal(data []byte, v any) error { return json.Unmarshal(data, v, readOptions) }

// DecodeChange reads a change event in structured mode. An error means that
// the bytes can never be processed.
func DecodeChange(value []byte) (*Change, error) {
	var c Change
	if err := Unmarshal(value, &c); err != nil {
		return nil, fmt.Errorf("not a JSON change event: %w", err)
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return &c, nil
}

// DecodeResult reads a result event. One of an unknown type is no error: it
// takes its place in the sequence.
func DecodeResult(value []byte) (*Result, error) {
	var r Result
	if err := Unmarshal(value, &r); err != nil {
		return nil, fmt.Errorf("not a JSON result event: %w", err)
	}
	if err := r.validate(); err != nil {
		return nil, err
	}
	if r.Data.Seq < 1 {
		return nil, errors.New("data.seq must be 1 or more")
	}
	switch r.Type {
	case TypeViolationOpened, TypeViolationChanged, TypeViolationResolved:
		if r.Data.Violation == nil {
			return nil, errors.New("data.violation is missing")
		}
	case TypeCommitChecked:
		if r.Data.Verdict == nil {
			return nil, errors.New("data.passed is missing")
		}
	}
	return &r, nil
}

// Link returns the prev of the result that follows the one with these bytes.
func Link(value []byte) string {
	sum := sha256.Sum256(value)
	return hex.EncodeToString(sum[:])
}
