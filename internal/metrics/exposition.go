package metrics

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

type kind string

const (
	counter   kind = "counter"
	gauge     kind = "gauge"
	histogram kind = "histogram"
)

// exposition writes Prometheus' text format. The client library would do, but
// linking it costs every command over a millisecond at start-up; the tests hold
// this to that library's parser and linter instead.
type exposition struct {
	bytes.Buffer
	name string
}

// family begins a metric, to which the samples that follow belong.
func (e *exposition) family(k kind, name, help string) {
	e.name = name
	fmt.Fprintf(e, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, k)
}

// sample takes labels as names and values in turn.
func (e *exposition) sample(suffix string, value float64, labels ...string) {
	e.WriteString(e.name + suffix)
	var pairs []string
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	for i := 0; i < len(labels); i += 2 {
		pairs = append(pairs, labels[i]+`="`+escaper.Replace(strings.ToValidUTF8(labels[i+1], "\uFFFD"))+`"`)
	}
	if pairs != nil {
		e.WriteString("{" + strings.Join(pairs, ",") + "}")
	}
	e.WriteString(" " + number(value) + "\n")
}

func (e *exposition) single(k kind, name, help string, value float64) {
	e.family(k, name, help)
	e.sample("", value)
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
