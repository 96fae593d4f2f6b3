package testenv

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

// outcome records how a helper ends a test.
type outcome struct {
	testing.TB
	verdict string
}

func (o *outcome) Skip(...any)           { o.end("skipped") }
func (o *outcome) Fatalf(string, ...any) { o.end("failed") }

func (o *outcome) end(verdict string) {
	o.verdict = verdict
	runtime.Goexit()
}

func TestWhatIsAbsentSkipsExceptInCI(t *testing.T) {
	helpers := map[string]func(testing.TB){
		"Shared": func(t testing.TB) { Shared(t, "no/such/folder") },
		"Tool":   func(t testing.TB) { Tool(t, "no-such-tool") },
		"Python": func(t testing.TB) { Python(t, "no_such_module") },
	}
	for _, c := range []struct{ helper, ci, shared, want string }{
		{"Shared", "", "", "skipped"},
		{"Shared", "true", "", "failed"},
		{"Shared", "true", "optional", "skipped"},
		{"Tool", "", "", "skipped"},
		{"Tool", "true", "optional", "failed"},
		{"Python", "", "", "skipped"},
		{"Python", "true", "", "failed"},
	} {
		t.Setenv("CI", c.ci)
		t.Setenv("HEATCHECK_TEST_SHARED", c.shared)
		got, done := &outcome{TB: t}, make(chan struct{})
		go func() {
			defer close(done)
			helpers[c.helper](got)
		}()
		if <-done; got.verdict != c.want {
			t.Errorf("%+v: the test %q", c, got.verdict)
		}
	}
}

func TestBinaryRunsFromAnyFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if out, err := exec.Command(Binary(t), "--help").CombinedOutput(); err != nil || !strings.Contains(string(out), "heatcheck") {
		t.Errorf("%v\n%s", err, out)
	}
}
