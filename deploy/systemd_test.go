package deploy

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

const installed = "/usr/local/bin/heatcheck"

func TestUnitIsValidAndConfined(t *testing.T) {
	t.Parallel()
	analyze := testenv.Tool(t, "systemd-analyze")
	unit := write(t, filepath.Join(t.TempDir(), "heatcheck.service"), strings.ReplaceAll(read(t, "heatcheck.service"), installed, testenv.Binary(t)))
	// An unknown setting is only a warning.
	if out := run(t, analyze, "verify", unit); strings.Contains(out, "heatcheck.service") {
		t.Error(out)
	}
	run(t, analyze, "security", "--offline=true", "--threshold=20", unit)
}

func TestUnitRuns(t *testing.T) {
	t.Parallel()
	unit := read(t, "heatcheck.service")
	c := &container{
		args:   strings.Fields(matches(`^ExecStart=`+installed+` (.*)`, unit)[0]),
		env:    map[string]string{},
		mounts: map[string]bool{"/etc": false, "/var/tmp": true, "/var/lib/" + matches(`^StateDirectory=(.*)`, unit)[0]: true},
		files:  map[string]string{"/etc/heatcheck/heatcheck.yaml": read(t, "config/heatcheck.yaml")},
		root:   t.TempDir(),
	}
	for _, setting := range matches(`^Environment=(.*)`, unit) {
		name, value, _ := strings.Cut(setting, "=")
		c.env[name] = value
	}
	i := c.start(t)
	i.takesCommit("")
	i.stop()
	if grace, _ := strconv.Atoi(matches(`^TimeoutStopSec=(\d+)$`, unit)[0]); grace <= longestDrain(t) {
		t.Errorf("%d s is no time to drain", grace)
	}

	// What the file suggests must load too. This command calls no destination.
	_, suggested, _ := strings.Cut(read(t, "config/heatcheck.yaml"), "\n\n")
	c.files["/etc/heatcheck/heatcheck.yaml"] = strings.ReplaceAll(suggested, "# ", "")
	if out := c.exec(t, 0, "destinations", "list"); !strings.Contains(out, "tracker") {
		t.Errorf("the suggested destination is not among: %s", out)
	}
}
