// Package cli runs the built binary in tests, as a user would.
package cli

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

// Shell is a working folder and an environment.
type Shell struct {
	T   testing.TB
	Dir string
	// Env is added to the test's environment, which is cleared of heatcheck's settings.
	Env    []string
	Binary string
}

// New returns a shell in an empty folder. A serve there listens on a free port.
func New(t testing.TB, env ...string) *Shell {
	t.Helper()
	return &Shell{T: t, Dir: t.TempDir(), Env: append([]string{"HEATCHECK_LISTEN=127.0.0.1:0"}, env...), Binary: testenv.Binary(t)}
}

// Output is what a command that has ended left behind.
type Output struct {
	Stdout, Stderr string
	Status         int
}

func (s *Shell) command(args []string) *exec.Cmd {
	cmd := exec.Command(s.Binary, args...)
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "HEATCHECK_") })
	cmd.Dir, cmd.Env = s.Dir, append(inherited, s.Env...)
	return cmd
}

// Pipe runs a command to its end with the given standard input.
func (s *Shell) Pipe(stdin string, args ...string) Output {
	s.T.Helper()
	var stdout, stderr bytes.Buffer
	cmd := s.command(args)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		s.T.Fatal(err)
	}
	return Output{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Run runs a command to its end.
func (s *Shell) Run(args ...string) Output {
	s.T.Helper()
	return s.Pipe("", args...)
}

// Expect runs a command, and fails the test unless it ends with the status.
func (s *Shell) Expect(status int, args ...string) Output {
	s.T.Helper()
	out := s.Run(args...)
	if out.Status != status {
		s.T.Fatalf("heatcheck %s: exit status %d, want %d\n%.3000s\n%.3000s", strings.Join(args, " "), out.Status, status, out.Stdout, out.Stderr)
	}
	return out
}

// Process is a command that runs on. It is killed when the test ends.
type Process struct {
	t    testing.TB
	cmd  *exec.Cmd
	done chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

// Start starts a command.
func (s *Shell) Start(args ...string) *Process {
	s.T.Helper()
	p := &Process{t: s.T, cmd: s.command(args), done: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = p, p
	if err := p.cmd.Start(); err != nil {
		s.T.Fatal(err)
	}
	go func() {
		defer close(p.done)
		_ = p.cmd.Wait()
	}()
	s.T.Cleanup(func() {
		if p.Kill(); s.T.Failed() {
			s.T.Logf("heatcheck %s said:\n%.4000s", strings.Join(args, " "), p.Output())
		}
	})
	return p
}

// Serve starts serve and waits until it is serving.
func (s *Shell) Serve(args ...string) *Process {
	s.T.Helper()
	p := s.Start(append([]string{"serve"}, args...)...)
	p.Await("serving")
	return p
}

func (p *Process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

// Output returns both streams so far.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// Await waits until the process has said something, and fails the test if it ends first.
func (p *Process) Await(text string) {
	p.t.Helper()
	testenv.Eventually(p.t, "the process says "+text, func() bool { return p.Ended() || strings.Contains(p.Output(), text) })
	if !strings.Contains(p.Output(), text) {
		p.t.Fatalf("the process ended without saying %q", text)
	}
}

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait returns the exit status.
func (p *Process) Wait() int {
	p.t.Helper()
	testenv.Eventually(p.t, "the process ends", p.Ended)
	return p.cmd.ProcessState.ExitCode()
}

// Pid returns the process's ID.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Signal sends a signal.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Kill ends the process as kill -9 does.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.done
}

// Stop sends SIGTERM and returns the exit status.
func (p *Process) Stop() int {
	p.t.Helper()
	if p.cmd.Process.Signal(syscall.SIGTERM) != nil {
		p.Kill() // Windows has no such signal
	}
	return p.Wait()
}
