// Package services gives tests real Apache Kafka and PostgreSQL.
//
// The shared server of each kind comes from the environment, else from a
// container where Docker runs, else from this machine. It starts at first use
// and ends with the test process, however that ends; no TestMain is needed.
// Private servers, for fault tests, always run on this machine.
package services

import (
	"crypto/rand"
	"errors"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

// must skips the test if the machine lacks something, and fails it on any other error.
func must(t testing.TB, err error) {
	t.Helper()
	if errors.Is(err, local.ErrAbsent) {
		testenv.Skip(t, err.Error())
	}
	if err != nil {
		t.Fatal(err)
	}
}

func uniqueName() string { return "test_" + strings.ToLower(rand.Text()[:12]) }
