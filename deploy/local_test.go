//go:build unix

package deploy

import (
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

// localStack returns a shell that runs the script.
func localStack(t *testing.T) *cli.Shell {
	testenv.Tool(t, "bash")
	// Not t.TempDir, which PostgreSQL's user could not enter.
	dir, err := os.MkdirTemp("", "heatcheck stack ")
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	must(t, os.Chmod(dir, 0o755))
	// CI's flags would build it all again with the race detector.
	return &cli.Shell{T: t, Dir: dir, Env: []string{"GOFLAGS=-buildvcs=false"}, Binary: filepath.Join(testenv.Root(t), "deploy", "local.sh")}
}

func TestLocalStackKeepsACommitAndLeavesNothingRunning(t *testing.T) {
	t.Parallel()
	shell, port, kafkaPort := localStack(t), strconv.Itoa(testenv.FreePort(t)), strconv.Itoa(testenv.FreePort(t))
	testenv.Binary(t) // compiles most of what the script builds, outside the bounded waits
	for round, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGHUP} {
		p := shell.Start("--port", port, "--kafka-port", kafkaPort, "--", "--partitions", "2")
		t.Cleanup(func() { p.Stop() })
		p.Await("starting Kafka")
		testenv.Eventually(t, "the stack starts", func() bool { return p.Ended() || strings.Contains(p.Output(), "serving") })
		if p.Ended() && strings.Contains(p.Output(), local.ErrAbsent.Error()) {
			testenv.Skip(t, p.Output())
		}
		p.Await(`"partitions":2`)
		i := &instance{p, t, "http://127.0.0.1:" + port}
		i.get("/readyz")
		if round == 0 {
			i.takesCommit("")
		}
		i.remembersCommit("")

		if p.Signal(signal); p.Wait() != 0 || !strings.Contains(p.Output(), "stopped") {
			t.Fatalf("after %v, exit status %d", signal, p.Wait())
		}
		for _, port := range []string{port, kafkaPort, matches(`^PostgreSQL .*:(\d+)/`, p.Output())[0]} {
			if listener, err := net.Listen("tcp", "127.0.0.1:"+port); err != nil {
				t.Errorf("after %v: %v", signal, err)
			} else {
				listener.Close()
			}
		}
	}
}

func TestLocalStackRefusesUnknownArguments(t *testing.T) {
	for _, args := range [][]string{{"--listen", "127.0.0.1:0"}, {"--port"}} {
		if out := localStack(t).Expect(2, args...); !strings.Contains(out.Stderr, "Usage") {
			t.Errorf("%q gave %v", args, out)
		}
	}
}
