package ids

import (
	"bytes"
	"cmp"
	"errors"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

// heatcheck runs the built binary in a folder, and returns its output and exit status.
func heatcheck(t *testing.T, dir string, args ...string) (stdout []byte, stderr string, status int) {
	t.Helper()
	command := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	command.Dir = dir
	stdout, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return stdout, string(exit.Stderr), exit.ExitCode()
	}
	if err != nil {
		t.Fatal(err)
	}
	return stdout, "", 0
}

// reported is what check and commit both say of a violation.
type reported struct {
	Rule     string `json:"rule"`
	GlobalID string `json:"globalId"`
	Path     string `json:"path"`
	Message  string `json:"message"`
}

func requirementsOnly(all []reported) []reported {
	all = slices.DeleteFunc(all, func(r reported) bool { return !strings.HasPrefix(r.Rule, RulePrefix) })
	slices.SortFunc(all, func(a, b reported) int {
		return cmp.Or(cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.GlobalID, b.GlobalID), cmp.Compare(a.Path, b.Path), cmp.Compare(a.Message, b.Message))
	})
	return all
}

// check returns the IDS findings of the command, or its refusal of the IDS file.
func check(t *testing.T, dir, idsPath, ifcPath string) (findings []reported, refusal string) {
	t.Helper()
	stdout, stderr, status := heatcheck(t, dir, "check", "--format", "json", "--ids", idsPath, ifcPath)
	if status == 2 && strings.Contains(stderr, filepath.Base(idsPath)+": line ") {
		return nil, stderr
	}
	var report struct {
		Findings  []reported `json:"findings"`
		Unchecked []string   `json:"unchecked"`
	}
	if err := model.Unmarshal(stdout, &report); err != nil || status == 2 || len(report.Unchecked) > 0 {
		t.Fatalf("check %s: %v\n%s%s", ifcPath, err, stdout, stderr)
	}
	return requirementsOnly(report.Findings), ""
}

// commit applies the IDS file as a new model's policy, commits the IFC file,
// and returns the IDS violations that this opens.
func commit(t *testing.T, dir, name, idsPath, ifcPath string) (opened []reported, refused bool) {
	t.Helper()
	if _, _, status := heatcheck(t, dir, "policy", "apply", "--model", name, "--ids", idsPath); status == 2 {
		return nil, true
	}
	stdout, stderr, _ := heatcheck(t, dir, "commit", "--format", "json", "--model", name, ifcPath)
	var verdict *model.Verdict
	for line := range bytes.Lines(stdout) {
		result, err := model.DecodeResult(line)
		if err != nil {
			t.Fatal(err)
		}
		if v := result.Data.Violation; v != nil {
			opened = append(opened, reported{v.Rule, v.GlobalID, v.Path, v.Message})
		}
		verdict = result.Data.Verdict
	}
	if verdict == nil || len(verdict.Unchecked) > 0 {
		t.Fatalf("commit %s:\n%s%s", ifcPath, stdout, stderr)
	}
	return requirementsOnly(opened), false
}

// A case's name gives its outcome: pass has no finding, fail has one, and
// invalid has one or is refused.
func TestOfficialCases(t *testing.T) {
	root := testenv.Shared(t, "official/ids")
	paths, err := filepath.Glob(filepath.Join(root, "*", "*.ids"))
	if err != nil || len(paths) < 318 {
		t.Fatalf("%d cases: %v", len(paths), err)
	}
	dir := t.TempDir()
	for i, idsPath := range paths {
		name, ifcPath := filepath.Base(idsPath), strings.TrimSuffix(idsPath, ".ids")+".ifc"
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			findings, refusal := check(t, dir, idsPath, ifcPath)
			switch outcome, _, _ := strings.Cut(name, "-"); {
			case refusal != "" && outcome != "invalid":
				t.Errorf("refused: %s", refusal)
			case refusal == "" && (len(findings) == 0) != (outcome == "pass"):
				t.Errorf("findings: %v", findings)
			}
			opened, refused := commit(t, dir, "case-"+strconv.Itoa(i), idsPath, ifcPath)
			if refused != (refusal != "") || !slices.Equal(opened, findings) {
				t.Errorf("commit opens %v (refused: %v), but check finds %v", opened, refused, findings)
			}
		})
	}
}
