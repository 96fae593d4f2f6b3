// The tests hold what deploy/ and helm/ would start against the real binary.
// They build no image, and call no container engine or cluster.
package deploy

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

// run returns a program's output, and fails the test if the program does.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return string(out)
}

// matches returns the first group of each match of a pattern, in which ^ and $ bound a line.
func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile("(?m)"+pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		testenv.Skip(t, "needs Unix paths and signals")
	}
}

// container is how a platform would start heatcheck, in the container's own paths.
type container struct {
	args   []string
	env    map[string]string
	port   int
	mounts map[string]bool // whether each can be written
	files  map[string]string
	// unmounted is files that the configuration may name for another role.
	unmounted []string
	// root stands for /.
	root string
}

// image returns a container of the Dockerfile's image, with no volumes.
func image(t *testing.T) *container {
	dockerfile := read(t, "Dockerfile")
	stage := dockerfile[strings.LastIndex(dockerfile, "\nFROM "):]
	if entry := matches(`^ENTRYPOINT (.*)`, stage); !slices.Equal(entry, []string{`["heatcheck"]`}) {
		t.Fatalf("the entry point is %s, so heatcheck would not get the arguments or the signals", entry)
	}
	c := &container{env: map[string]string{}, mounts: map[string]bool{}, files: map[string]string{}, root: t.TempDir()}
	must(t, json.Unmarshal([]byte(matches(`^CMD (.*)`, stage)[0]), &c.args))
	for _, setting := range matches(`^ENV (.*)`, stage) {
		name, value, _ := strings.Cut(setting, "=")
		c.env[name] = value
	}
	return c
}

// relocate moves the absolute paths in a setting or a configuration under the root.
func (c *container) relocate(t *testing.T, text string) string {
	return regexp.MustCompile(`(^|\s)/\S+`).ReplaceAllStringFunc(text, func(match string) string {
		path := strings.TrimSpace(match)
		for mount, writable := range c.mounts {
			if _, exists := c.files[path]; (writable || exists || slices.Contains(c.unmounted, path)) && strings.HasPrefix(path+"/", mount+"/") {
				return strings.TrimSuffix(match, path) + c.root + path
			}
		}
		t.Fatalf("%s is neither a mounted file nor on a writable volume", path)
		return ""
	})
}

// command returns a shell in the container, with its environment and no other,
// and the words that run heatcheck there.
func (c *container) command(t *testing.T) (*cli.Shell, []string) {
	needUnix(t)
	for mount := range c.mounts {
		must(t, os.MkdirAll(c.root+mount, 0o755))
	}
	for path, content := range c.files {
		if filepath.Ext(path) == ".yaml" {
			content = c.relocate(t, content)
		}
		write(t, c.root+path, content)
	}
	words := []string{"-i"}
	for _, name := range slices.Sorted(maps.Keys(c.env)) {
		words = append(words, name+"="+c.relocate(t, c.env[name]))
	}
	shell := &cli.Shell{T: t, Dir: t.TempDir(), Binary: testenv.Tool(t, "env")}
	t.Cleanup(func() {
		if left, _ := os.ReadDir(shell.Dir); len(left) > 0 {
			t.Errorf("heatcheck wrote %s to its working folder, which is read-only", left[0].Name())
		}
	})
	return shell, append(words, testenv.Binary(t))
}

// exec runs a command as kubectl exec or docker compose exec would.
func (c *container) exec(t *testing.T, status int, args ...string) string {
	t.Helper()
	shell, words := c.command(t)
	return shell.Expect(status, append(words, args...)...).Stdout
}

// start moves the container's port to a free one on loopback.
func (c *container) start(t *testing.T) *instance {
	t.Helper()
	address, args := fmt.Sprint("127.0.0.1:", testenv.FreePort(t)), slices.Clone(c.args)
	if c.port == 0 {
		args = append(args, "--listen", address)
	} else if i := slices.Index(args, fmt.Sprint(":", c.port)); i >= 0 {
		args[i] = address
	} else {
		t.Fatalf("%q does not listen on the container's port, %d", args, c.port)
	}
	shell, words := c.command(t)
	process := shell.Start(append(words, args...)...)
	process.Await("serving")
	return &instance{process, t, "http://" + address}
}

// instance is a running heatcheck.
type instance struct {
	*cli.Process
	t   *testing.T
	url string
}

// expect makes a request and returns the answer's body.
func (i *instance) expect(status int, method, path, token, body string) string {
	i.t.Helper()
	request, err := http.NewRequestWithContext(i.t.Context(), method, i.url+path, strings.NewReader(body))
	must(i.t, err)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := (&http.Client{Timeout: testenv.Patience}).Do(request)
	must(i.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	must(i.t, err)
	if response.StatusCode != status {
		i.t.Fatalf("%s %s: status %d, want %d: %s", method, path, response.StatusCode, status, answer)
	}
	return string(answer)
}

// get needs no token, as a probe or a scrape has none.
func (i *instance) get(path string) string {
	i.t.Helper()
	return i.expect(http.StatusOK, http.MethodGet, path, "", "")
}

const commits = "/api/v1/models/tower%2Fplant/commits"

// takesCommit uploads the first example, whose tube diameters are swapped.
func (i *instance) takesCommit(token string) {
	i.t.Helper()
	file := read(i.t, "../examples/plant-room-1.ifc")
	if token != "" {
		i.expect(http.StatusUnauthorized, http.MethodGet, "/api/v1/models", "", "")
	}
	answer := i.expect(http.StatusOK, http.MethodPost, commits+"?commit=first&wait=100s", token, file)
	if !strings.Contains(answer, `"status":"failed"`) || !strings.Contains(answer, `"tube-diameters"`) {
		i.t.Fatalf("the commit gave %.2000s", answer)
	}
}

// remembersCommit finds what takesCommit left.
func (i *instance) remembersCommit(token string) {
	i.t.Helper()
	if answer := i.expect(http.StatusOK, http.MethodGet, commits+"/first", token, ""); !strings.Contains(answer, `"tube-diameters"`) {
		i.t.Fatalf("the commit is now %.2000s", answer)
	}
}

func (i *instance) stop() {
	i.t.Helper()
	if status := i.Stop(); status != 0 {
		i.t.Fatalf("exit status %d after SIGTERM", status)
	}
}
