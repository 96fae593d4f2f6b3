package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const launchVariable = "BENCH_USAGE_FILE"

// usage is what a whole process took, from its start to its exit.
type usage struct {
	Wall, CPU time.Duration
	// Memory is the peak resident size in bytes, or 0 where it is not known.
	Memory int64
	Status int
}

// launchIfAsked turns this process into the launcher of one command. Linux
// counts a parent's peak memory towards its child's, so the parent must be fresh.
func launchIfAsked() {
	path := os.Getenv(launchVariable)
	if path == "" {
		return
	}
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	began := time.Now()
	err := cmd.Start()
	if err == nil {
		// Standard input closes if the benchmark ends first.
		go func() {
			_, _ = os.Stdin.Read(make([]byte, 1))
			_ = cmd.Process.Kill()
		}()
		_ = cmd.Wait()
		state := cmd.ProcessState
		text, _ := json.Marshal(usage{time.Since(began), state.UserTime() + state.SystemTime(), peakMemory(state), state.ExitCode()})
		err = os.WriteFile(path, text, 0o600)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	os.Exit(0)
}

// measure runs a command, which must exit with 0 or 1, and returns its output.
func (b *bench) measure(argv ...string) (u usage, output []byte, err error) {
	self, err := os.Executable()
	if err != nil {
		return u, nil, err
	}
	// A file, as reading a pipe would compete for the cores.
	out, err := os.Create(filepath.Join(b.scratch, "output"))
	if err != nil {
		return u, nil, err
	}
	defer out.Close()
	var stderr bytes.Buffer
	report := filepath.Join(b.scratch, "usage")
	cmd := b.command(self, argv...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(cmd.Env, launchVariable+"="+report), out, &stderr
	if _, err = cmd.StdinPipe(); err == nil {
		err = cmd.Run()
	}
	if err == nil {
		err = readJSON(report, &u)
	}
	if err == nil && u.Status != 0 && u.Status != 1 {
		err = fmt.Errorf("exit status %d", u.Status)
	}
	output, readErr := os.ReadFile(out.Name())
	if err != nil {
		return u, nil, fmt.Errorf("%s: %w\n%.2000s%.2000s", strings.Join(argv, " "), err, &stderr, output)
	}
	if len(output) == 0 {
		return u, nil, fmt.Errorf("%s printed nothing\n%.2000s", strings.Join(argv, " "), &stderr)
	}
	return u, output, readErr
}

// command keeps the user's settings for heatcheck away from it.
func (b *bench) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.ctx, name, args...)
	cmd.Dir = b.scratch
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "HEATCHECK_") })
	return cmd
}

func quietly(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return nil
}

func readJSON(path string, into any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

// contender is a command, with the check of its output.
type contender struct {
	argv   []string
	verify func(output []byte) error
	usage
}

// race runs the contenders in turn, several times over, and leaves each its medians.
func (b *bench) race(rounds int, contenders ...*contender) error {
	walls, cpus, memories := map[*contender][]time.Duration{}, map[*contender][]time.Duration{}, map[*contender][]int64{}
	for range rounds {
		for _, c := range contenders {
			u, output, err := b.measure(c.argv...)
			if err != nil {
				return err
			}
			if err := c.verify(output); err != nil {
				return fmt.Errorf("%s: %w", strings.Join(c.argv, " "), err)
			}
			walls[c], cpus[c], memories[c] = append(walls[c], u.Wall), append(cpus[c], u.CPU), append(memories[c], u.Memory)
			c.usage = usage{Wall: median(walls[c]), CPU: median(cpus[c]), Memory: median(memories[c])}
		}
	}
	return nil
}

func (u usage) String() string { return fmt.Sprintf("%s (CPU %s)", brief(u.Wall), brief(u.CPU)) }
