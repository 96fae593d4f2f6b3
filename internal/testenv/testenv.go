// Package testenv gives tests what lies outside the Go module: shared files,
// tools and the built binary. What is absent skips the test, saying why, and
// fails it when CI is set.
//
// Servers are in the sub-package services, so that only their users link
// testcontainers:
//
//	services.Kafka(t)            a broker, and a topic prefix of the test's own
//	services.Postgres(t)         the URL of a fresh database
//	services.KafkaCluster(t)     three private brokers to kill and restart
//	services.PrivatePostgres(t)  a private PostgreSQL to restart
package testenv

import (
	"errors"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

// Patience bounds every wait in tests. It is generous, for loaded machines.
const Patience = 2 * time.Minute

// Skip skips the test because something is absent, or fails it when CI is set.
func Skip(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI allows no skip: %s", why)
	}
	t.Skip(why)
}

// Root returns the module's folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := startDir, startErr
	for err == nil {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			err = errors.New("no go.mod above " + startDir)
		}
		dir = filepath.Dir(dir)
	}
	t.Fatalf("find the module: %v", err)
	return ""
}

// Taken before any test can change directory.
var startDir, startErr = os.Getwd()

// Shared returns the path of rel in ../shared, beside the module. Where
// HEATCHECK_TEST_SHARED is "optional", its absence skips the test even in CI.
func Shared(t testing.TB, rel string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(rel))
	if _, err := os.Stat(path); err != nil {
		why := "needs ../shared/" + rel
		if os.Getenv("HEATCHECK_TEST_SHARED") == "optional" {
			t.Skip(why)
		}
		Skip(t, why)
	}
	return path
}

// Tool returns the path of a program on PATH or in GOPATH/bin.
func Tool(t testing.TB, name string) string {
	t.Helper()
	candidates := []string{name}
	for _, dir := range filepath.SplitList(build.Default.GOPATH) {
		candidates = append(candidates, filepath.Join(dir, "bin", name))
	}
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Skip(t, "needs "+name+" on PATH")
	return ""
}

// Python returns an interpreter that can import the modules:
// HEATCHECK_TEST_PYTHON, or else python3.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	python := os.Getenv("HEATCHECK_TEST_PYTHON")
	if python == "" {
		python = Tool(t, "python3")
	}
	imports := "import " + strings.Join(append([]string{"sys"}, modules...), ", ")
	if out, err := exec.Command(python, "-c", imports).CombinedOutput(); err != nil {
		lines := strings.Split(strings.TrimSpace(string(out)), "\n")
		Skip(t, "needs Python with .ci/requirements.txt, named by HEATCHECK_TEST_PYTHON: "+python+": "+err.Error()+": "+lines[len(lines)-1])
	}
	return python
}

// Eventually waits until condition holds, and fails the test after Patience.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; !condition(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up after %v waiting for %s", Patience, what)
		}
		time.Sleep(pause)
	}
}

// FreePort returns a loopback port that nothing listens on.
func FreePort(t testing.TB) int {
	t.Helper()
	port, err := local.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	return port
}
