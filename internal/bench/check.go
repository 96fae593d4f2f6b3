package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/bench/synth"
	"github.com/heatcheck/heatcheck/model"
)

// findings is what check prints of a file.
type findings struct {
	Checked  int `json:"checked"`
	Findings []struct {
		Rule     string `json:"rule"`
		GlobalID string `json:"globalId"`
	} `json:"findings"`
}

// tally counts what a check of a model must report.
type tally struct{ checked, findings, ofIDS int }

// tally also makes sure that no planted element has a finding that it should not.
func (f *file) tally(output []byte) (t tally, err error) {
	var report findings
	if err := model.Unmarshal(output, &report); err != nil {
		return t, err
	}
	t = tally{checked: report.Checked, findings: len(report.Findings)}
	for _, finding := range report.Findings {
		if strings.HasPrefix(finding.Rule, "ids/") {
			t.ofIDS++
		} else if rule, planted := f.Plant[finding.GlobalID]; planted && rule != finding.Rule {
			return t, fmt.Errorf("%s has a finding of %s, which was not planted", finding.GlobalID, finding.Rule)
		}
	}
	return t, nil
}

// expect returns the planted faults, plus what the repeated file gives alone for each copy.
func (b *bench) expect(f *file, source []byte, flags ...string) (want tally, err error) {
	path := filepath.Join(b.scratch, "source.ifc")
	if err := os.WriteFile(path, source, 0o600); err != nil {
		return want, err
	}
	_, output, err := b.measure(b.checkCommand(path, flags)...)
	if err != nil {
		return want, err
	}
	one, err := f.tally(output)
	want = tally{f.Copies*one.checked + len(f.Plant), f.Copies*one.findings + f.Faults(), f.Copies * one.ofIDS}
	if slices.Contains(flags, "--ids") {
		want.findings, want.ofIDS = want.findings+f.Untagged, want.ofIDS+f.Untagged
	}
	return want, err
}

func (b *bench) checkCommand(path string, flags []string) []string {
	return append([]string{b.binary, "check", "--format", "json", path}, flags...)
}

// checker returns check with its findings in JSON.
func (b *bench) checker(f *file, source []byte, flags ...string) (*contender, tally, error) {
	want, err := b.expect(f, source, flags...)
	return &contender{argv: b.checkCommand(f.Path, flags), verify: func(output []byte) error {
		got, err := f.tally(output)
		if err == nil && got != want {
			err = fmt.Errorf("it reported %+v; expected %+v", got, want)
		}
		return err
	}}, want, err
}

// textChecker returns check as people run it. Its last line counts the findings and the objects.
func (b *bench) textChecker(f *file, want tally, flags ...string) *contender {
	return &contender{argv: append([]string{b.binary, "check", f.Path}, flags...), verify: func(output []byte) error {
		summary := output[bytes.LastIndex(output, []byte(") has "))+1:]
		got := tally{ofIDS: want.ofIDS}
		for _, word := range strings.Fields(strings.ReplaceAll(string(summary), ",", "")) {
			if n, err := strconv.Atoi(word); err == nil {
				got.findings, got.checked = got.findings+got.checked, n
			}
		}
		if got != want {
			return fmt.Errorf("it ended in %.200q; expected %+v", summary, want)
		}
		return nil
	}}
}

// sized returns the model at a multiple of its size, and the file that it repeats.
func (b *bench) sized(times int) (f *file, source []byte, err error) {
	if source, err = b.source(); err == nil {
		f, err = b.generate(synth.Options{Source: source, Bytes: int64(times) * int64(b.megabytes*1e6), Elements: times * b.elements})
	}
	return f, source, err
}

// startUp times a process that parses its command line and prints a line.
func (b *bench) startUp() error {
	version := &contender{argv: []string{b.binary, "version"}, verify: func(output []byte) error {
		if !bytes.Contains(output, []byte("ruleset")) {
			return fmt.Errorf("it printed %q", output)
		}
		return nil
	}}
	if err := b.race(10*b.repeats, version); err != nil {
		return err
	}
	b.table.add("Start-up (`version`)", version.String(), "", "%.1f ms", 1000*version.Wall.Seconds(), atMost(15))
	return nil
}

func (b *bench) checkAgainstPeers() error {
	f, source, err := b.sized(1)
	if err != nil {
		return err
	}
	ids := filepath.Join(b.scratch, "tags.ids")
	if err := os.WriteFile(ids, synth.IDS(f.Schema), 0o600); err != nil {
		return err
	}
	ours, inJSON, wants := make([]*contender, 3), make([]*contender, 3), make([]tally, 3)
	for i, flags := range [][]string{nil, {"--scope", "mep"}, {"--ids", ids}} {
		if inJSON[i], wants[i], err = b.checker(f, source, flags...); err != nil {
			return err
		}
		ours[i] = b.textChecker(f, wants[i], flags...)
	}
	rivals, err := b.rivals(f, ids, wants[2].ofIDS)
	if err != nil {
		return err
	}
	all := slices.Concat(ours, inJSON)
	for _, r := range rivals {
		all = append(all, r.contender)
	}
	if err := b.race(b.repeats, all...); err != nil {
		return err
	}

	for i, name := range []string{"`check`", "`check --scope mep`", "`check --ids`"} {
		what := fmt.Sprintf("%s: %d objects, %d findings", name, wants[i].checked, wants[i].findings)
		if r, ok := fastest(rivals, i > 0); ok {
			b.table.add(what, ours[i].String(), r.name+" "+r.String(), "%.1f × as fast", ratio(r.Wall, ours[i].Wall), atLeast([]float64{10, 3, 3}[i]))
		} else {
			b.table.add(what, ours[i].String(), "", "%.0f MB", mb(ours[i].Memory), target{})
		}
	}
	if memory := ours[0].Memory; memory > 0 {
		b.table.add("`check`, peak memory", fmt.Sprintf("%.0f MB", mb(memory)), fmt.Sprintf("the file: %.0f MB", mb(f.Bytes)), "%+.0f MB", mb(memory-f.Bytes), atMost(100))
	}
	origin := "a generated wing"
	if b.repeat != "" {
		origin = filepath.Base(b.repeat)
	}
	b.table.note("The model: %.0f MB of %s, %d copies of %s and %d thermal elements with %d faults.", mb(f.Bytes), f.Schema, f.Copies, origin, 100*f.Storeys, f.Faults())
	b.table.note("With `--format json`, the three checks take %s, %s and %s.", brief(inJSON[0].Wall), brief(inJSON[1].Wall), brief(inJSON[2].Wall))
	for _, r := range rivals {
		b.table.note("%s: %s, %.0f MB.", r.name, r.usage, mb(r.Memory))
	}
	return nil
}

// tenfold compares check and a first commit on the model with those on one ten times its size.
func (b *bench) tenfold() error {
	var checks, commits [2]*contender
	var files [2]*file
	for i, times := range []int{1, 10} {
		f, source, err := b.sized(times)
		if err != nil {
			return err
		}
		var want tally
		if checks[i], want, err = b.checker(f, source); err != nil {
			return err
		}
		data := filepath.Join(b.scratch, "tenfold")
		files[i], commits[i] = f, &contender{argv: b.commitCommand(f, data), verify: func(output []byte) error {
			last, err := lastResult(output)
			if err == nil {
				err = (&commit{events: want.findings, open: want.findings, checked: want.checked}).verify(last)
			}
			if err == nil {
				err = os.RemoveAll(data)
			}
			return err
		}}
	}
	if err := b.race(b.repeats, checks[0], checks[1], commits[0], commits[1]); err != nil {
		return err
	}
	for i, pair := range [][2]*contender{checks, commits} {
		what := fmt.Sprintf("`%s`, %.0f MB against %.0f MB", []string{"check", "commit"}[i], mb(files[1].Bytes), mb(files[0].Bytes))
		b.table.add(what+", time", pair[1].String(), pair[0].String(), "%.1f ×", ratio(pair[1].Wall, pair[0].Wall), atMost(11))
		if small, large := pair[0].Memory, pair[1].Memory; small > 0 {
			b.table.add(what+", memory", fmt.Sprintf("%.0f MB", mb(large)), fmt.Sprintf("%.0f MB", mb(small)), "%.1f ×", ratio(large, small), atMost(11))
		}
	}
	return nil
}
