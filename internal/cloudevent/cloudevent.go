// Package cloudevent maps events to and from log records, by the CloudEvents
// binding for Kafka.
package cloudevent

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const (
	contentType    = "content-type"
	structuredType = "application/cloudevents+json"
)

var structuredHeaders = []eventlog.Header{{Key: contentType, Value: []byte(structuredType)}}

// Record returns the record for an event in structured mode.
func Record(key, value []byte) eventlog.Record {
	return eventlog.Record{Key: key, Value: value, Headers: structuredHeaders}
}

// Change reads a record of the changes topic. An error means that the record
// can never be processed.
func Change(record eventlog.Record, partition, partitions int) (pipeline.Record, error) {
	value, err := Structured(record)
	if err != nil {
		return pipeline.Record{}, err
	}
	change, encoded, err := decode(value)
	if err != nil {
		return pipeline.Record{}, err
	}
	if home := eventlog.PartitionOf(change.Subject, partitions); home != partition {
		return pipeline.Record{}, fmt.Errorf("model %q lives on partition %d, not %d: key the record by the model's name, and partition by murmur2 as Java clients do",
			change.Subject, home, partition)
	}
	return pipeline.Record{Change: change, Value: value, Encoded: encoded}, nil
}

// Result reads a record of the results topic.
func Result(record eventlog.Record) (model.Recorded, error) {
	result, err := model.DecodeResult(record.Value)
	return model.Recorded{Result: result, Value: record.Value}, err
}

// Structured returns a record's event in structured mode and on one line. A
// record that is so already comes back byte for byte.
func Structured(record eventlog.Record) ([]byte, error) {
	value := bytes.TrimSpace(bytes.TrimPrefix(record.Value, []byte("\uFEFF")))
	if len(value) == 0 {
		return nil, errors.New("the record is empty")
	}
	if attributes := binaryAttributes(record.Headers); attributes != nil {
		attributes["data"] = jsontext.Value(value)
		whole, err := model.Marshal(attributes)
		if err != nil {
			return nil, fmt.Errorf("the data of a binary-mode event is not JSON: %w", err)
		}
		return whole, nil
	}
	if bytes.IndexByte(value, '\n') < 0 && bytes.IndexByte(value, '\r') < 0 {
		return value, nil
	}
	compact := jsontext.Value(bytes.Clone(value))
	if err := compact.Compact(); err != nil {
		return nil, fmt.Errorf("not a JSON change event: %w", err)
	}
	return compact, nil
}

// binaryAttributes returns nil unless the headers say that the record is in binary mode.
func binaryAttributes(headers []eventlog.Header) (attributes map[string]any) {
	for _, header := range headers {
		name := strings.ToLower(header.Key)
		if name == contentType && strings.HasPrefix(strings.ToLower(string(header.Value)), "application/cloudevents") {
			return nil
		}
		if name, ok := strings.CutPrefix(name, "ce_"); ok {
			if attributes == nil {
				attributes = map[string]any{}
			}
			attributes[name] = string(header.Value)
		}
	}
	if attributes["specversion"] == nil {
		return nil
	}
	return attributes
}
