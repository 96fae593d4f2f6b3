package main

import (
	"bytes"
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

//go:embed peers/drive.py peers/drive.mjs peers/requirements.txt peers/package.json
var drivers embed.FS

// peer is another reader of IFC. One that checks the IDS prints how many
// elements fail it; one that only opens the file, how many cooled beam types it has.
type peer struct {
	name         string
	node, checks bool
}

func allPeers() []peer {
	return []peer{
		{name: "ifcfast", checks: true}, {name: "ifctester", checks: true}, {name: "ifcopenshell"},
		{name: "web-ifc", node: true}, {name: "ifc-lite", node: true},
	}
}

func peerNames() (names []string) {
	for _, p := range allPeers() {
		names = append(names, p.name)
	}
	return names
}

// install returns the command that runs a peer, once its packages are in the cache.
func (b *bench) install(p peer) ([]string, error) {
	dir := filepath.Join(b.cache, "peers")
	venv := filepath.Join(dir, "venv")
	python := filepath.Join(venv, "bin", "python")
	if runtime.GOOS == "windows" {
		python = filepath.Join(venv, "Scripts", "python.exe")
	}
	interpreter, driver, pins := python, "drive.py", "requirements.txt"
	steps := [][]string{{"python3", "-m", "venv", venv}, {python, "-m", "pip", "install", "--quiet", "--requirement", pins}}
	if p.node {
		interpreter, driver, pins = "node", "drive.mjs", "package.json"
		steps = [][]string{{"npm", "install", "--no-audit", "--no-fund", "--ignore-scripts"}}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	var text []byte
	for _, name := range []string{driver, pins} {
		text, _ = drivers.ReadFile("peers/" + name)
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o644); err != nil {
			return nil, err
		}
	}
	argv, stamp := []string{interpreter, filepath.Join(dir, driver), p.name}, filepath.Join(dir, pins+".installed")
	if installed, _ := os.ReadFile(stamp); bytes.Equal(installed, text) {
		return argv, nil
	}
	b.say("installing the peers of %s into %s", pins, dir)
	for _, step := range steps {
		cmd := b.command(step[0], step[1:]...)
		cmd.Dir = dir
		if err := quietly(cmd); err != nil {
			return nil, err
		}
	}
	return argv, os.WriteFile(stamp, text, 0o644)
}

// rival is a peer that is ready to run on a model.
type rival struct {
	peer
	*contender
}

func (b *bench) rivals(f *file, ids string, failures int) (rivals []rival, err error) {
	for _, p := range allPeers() {
		if !slices.Contains(list(b.peers), p.name) {
			continue
		}
		argv, err := b.install(p)
		if err != nil {
			return nil, err
		}
		rivals = append(rivals, rival{p, &contender{argv: append(argv, f.Path, ids), verify: func(output []byte) error {
			words := strings.Fields(" ? " + string(output))
			count, err := strconv.Atoi(words[len(words)-1])
			// The repeated file may have cooled beam types of its own.
			if err != nil || p.checks && count != failures || !p.checks && count < f.Storeys {
				return fmt.Errorf("it printed %.200q; the model has %d failures of the IDS and %d cooled beam types", output, failures, f.Storeys)
			}
			return nil
		}}})
	}
	return rivals, nil
}

// fastest returns the fastest rival, or the fastest of those that check.
func fastest(rivals []rival, checking bool) (best rival, ok bool) {
	for _, r := range rivals {
		if (r.checks || !checking) && (!ok || r.Wall < best.Wall) {
			best, ok = r, true
		}
	}
	return best, ok
}
