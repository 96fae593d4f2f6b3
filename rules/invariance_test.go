package rules_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

// identities returns all that makes violations the same ones, unchanged.
func identities(violations []model.Violation) []string {
	var all []string
	for _, v := range violations {
		all = append(all, fmt.Sprint(v.ID, " ", v.Rule, " ", v.GlobalID, " ", v.Path, " ", exact(v.Values)))
	}
	slices.Sort(all)
	return all
}

func exact(values model.Values) map[string]any {
	out := map[string]any{}
	for name, value := range values {
		out[name] = []any{value.Kind, value.Number, value.Text, value.Bool}
	}
	return out
}

var textOrInstance = regexp.MustCompile(`'[^']*'|#\d+`)

// rewrite renumbers the instances of a file that has a record on each line, and
// shuffles the records if asked to.
func rewrite(file []byte, random *rand.Rand, shuffle bool) []byte {
	lines := bytes.SplitAfter(file, []byte("\n"))
	first := slices.IndexFunc(lines, func(line []byte) bool { return bytes.HasPrefix(line, []byte("#")) })
	records := lines[first:]
	records = records[:slices.IndexFunc(records, func(line []byte) bool { return bytes.HasPrefix(line, []byte("ENDSEC")) })]
	if shuffle {
		random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	}
	// Multiplying modulo a prime gives each instance another number, in no order.
	const prime = 1_000_000_007
	factor := 2 + random.Int64N(prime-2)
	return textOrInstance.ReplaceAllFunc(bytes.Join(lines, nil), func(token []byte) []byte {
		number, err := strconv.ParseInt(string(token[1:]), 10, 64)
		if err != nil {
			return token
		}
		return strconv.AppendInt([]byte("#"), number*factor%prime, 10)
	})
}

func checkRewrites(t *testing.T, folder string, seeds uint64) {
	files, _ := filepath.Glob(filepath.Join(folder, "*.ifc"))
	findings := 0
	for i, path := range files {
		file := readFile(t, path)
		violations := check(t, file, model.ScopeAll)
		findings += len(violations)
		// Which of several types, or of sets of one name, comes first is the file's to say.
		ordered := slices.ContainsFunc(violations, func(v model.Violation) bool { return v.Rule == "multiple-types" || v.Rule == "pset-duplicate" })
		for seed := range seeds {
			rewritten := rewrite(file, rand.New(rand.NewPCG(uint64(i), seed)), !ordered)
			if diff := cmp.Diff(identities(violations), identities(check(t, rewritten, model.ScopeAll))); diff != "" || bytes.Equal(file, rewritten) {
				t.Errorf("%s, seed %d (-as written +rewritten):\n%s", filepath.Base(path), seed, diff)
			}
		}
	}
	if findings == 0 {
		t.Error("nothing was found to compare")
	}
}

func TestFindingsDoNotDependOnInstanceNumbersOrRecordOrder(t *testing.T) {
	t.Run("examples", func(t *testing.T) { checkRewrites(t, filepath.Join("..", "examples"), 2) })
	t.Run("cases", func(t *testing.T) { checkRewrites(t, testenv.Shared(t, "cases/rules"), 3) })
}

func TestFindingsDoNotDependOnTheUnitSystem(t *testing.T) {
	found := map[string]bool{}
	for seed := range uint64(20) {
		violations := check(t, randomPlant(t, seed, si), model.ScopeThermal)
		for _, v := range violations {
			found[v.Rule] = true
		}
		for _, system := range []unitSystem{metric, imperial, ownUnits} {
			if diff := cmp.Diff(identities(violations), identities(check(t, randomPlant(t, seed, system), model.ScopeThermal))); diff != "" {
				t.Fatalf("seed %d (-SI +system %d):\n%s", seed, system, diff)
			}
		}
	}
	for _, rule := range strings.Fields(`value-domain range-inverted negative-value temperature-implausible size-implausible
		coil-heat-ratio coil-surface-area coil-air-balance beam-temperature-order beam-energy-balance beam-condensation
		tube-diameters tube-volume fin-thickness fin-diameter`) {
		if !found[rule] {
			t.Errorf("no plant has a finding of %s", rule)
		}
	}
}
