package local

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

// ErrAbsent says that this machine lacks what a server needs.
var ErrAbsent = errors.New("not installed")

const startTimeout = 3 * time.Minute

// Both scripts wait for the end of their input, a pipe that only we hold. It
// ends however this process does, kill -9 included.
const (
	superviseScript = `signal=$1; shift; exec 3<&0
"$@" </dev/null & server=$!
(read -r _ <&3; while kill -s "$signal" $server; do sleep 1; done) & watcher=$!
wait $server; kill $watcher`
	janitorScript = `trap '' INT TERM HUP; read -r orderly || sleep 3; rm -rf "$1"`
)

// process is a shell script that ends once its input is closed.
type process struct {
	input  io.WriteCloser
	exited chan struct{}
}

func startScript(cmd *exec.Cmd) (*process, error) {
	if runtime.GOOS == "windows" {
		return nil, fmt.Errorf("a Unix shell: %w", ErrAbsent)
	}
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &process{input: input, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	return p, nil
}

// stop waits for the process to end. It may be called again, and on nil.
func (p *process) stop() {
	if p != nil {
		p.input.Close()
		<-p.exited
	}
}

// supervise starts a server that is sent the signal on stop, or when we die.
func supervise(dir, logPath, signal string, command ...string) (*process, error) {
	log, err := os.Create(logPath)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd := exec.Command("/bin/sh", append([]string{"-c", superviseScript, "sh", signal}, command...)...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, startEnv, log, log
	return startScript(cmd)
}

// awaitLine waits until the server has logged that it is ready.
func (p *process) awaitLine(ctx context.Context, logPath, line string) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		var failure error
		select {
		case <-p.exited:
			failure = errors.New("it exited")
		case <-ctx.Done():
			failure = ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
		log, _ := os.ReadFile(logPath)
		if failure != nil {
			return fmt.Errorf("%w; its log ends:\n%s", failure, log[max(0, len(log)-4000):])
		}
		if bytes.Contains(log, []byte(line)) {
			return nil
		}
	}
}

// folder is a server's data: kept if the caller named it, or else removed on
// close or when we die.
type folder struct {
	path    string
	janitor *process
}

func openFolder(kept string) (*folder, error) {
	if kept != "" {
		path, err := filepath.Abs(kept)
		if err != nil {
			return nil, err
		}
		return &folder{path: path}, os.MkdirAll(path, 0o755)
	}
	path, err := os.MkdirTemp("", "heatcheck-server-")
	if err != nil {
		return nil, err
	}
	janitor, err := startScript(exec.Command("/bin/sh", "-c", janitorScript, "sh", path))
	if err != nil {
		os.Remove(path)
		return nil, err
	}
	return &folder{path, janitor}, nil
}

func (f *folder) close() {
	if f.janitor != nil {
		fmt.Fprintln(f.janitor.input, "orderly")
		f.janitor.stop()
	}
}

func run(cmd *exec.Cmd) error {
	cmd.Env = startEnv
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

func portOrFree(port int) (int, error) {
	if port != 0 {
		return port, nil
	}
	return FreePort()
}
