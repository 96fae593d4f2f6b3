package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/heatcheck/heatcheck/internal/bench/synth"
	"github.com/heatcheck/heatcheck/model"
)

// file is a generated model.
type file struct {
	synth.Manifest
	Path  string
	Bytes int64
}

// source returns the text that the models repeat.
func (b *bench) source() ([]byte, error) {
	if b.repeat == "" {
		return synth.Wing()
	}
	return os.ReadFile(b.repeat)
}

// generate returns a model from the cache, or else writes it there.
func (b *bench) generate(o synth.Options) (*file, error) {
	// A sample of the output names the file, so that a changed generator is noticed.
	hash := sha256.New()
	if _, err := synth.Write(hash, synth.Options{Source: o.Source, Bytes: 3 * int64(len(o.Source)), Elements: 300, Edited: o.Edited}); err != nil {
		return nil, err
	}
	f := &file{Path: filepath.Join(b.cache, "models", fmt.Sprintf("%x-%gMB-%d.ifc", hash.Sum(nil)[:6], mb(o.Bytes), o.Elements))}
	var kept file
	if info, err := os.Stat(f.Path); err == nil && readJSON(f.Path+".json", &kept) == nil && kept.Bytes == info.Size() && kept.Path == f.Path {
		return &kept, nil
	}
	b.say("generating %s", f.Path)
	if err := os.MkdirAll(filepath.Dir(f.Path), 0o755); err != nil {
		return nil, err
	}
	out, err := os.Create(f.Path)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	manifest, err := synth.Write(out, o)
	if err != nil {
		return nil, err
	}
	info, err := out.Stat()
	if err != nil {
		return nil, err
	}
	// Or the disk would be busy with it during the measurement.
	if err := out.Sync(); err != nil {
		return nil, err
	}
	f.Manifest, f.Bytes = *manifest, info.Size()
	text, err := model.Marshal(f)
	if err != nil {
		return nil, err
	}
	return f, os.WriteFile(f.Path+".json", text, 0o644)
}

// plant returns a model that is little more than its thermal elements.
func (b *bench) plant(edited bool) (*file, error) {
	source, err := synth.Wing()
	if err != nil {
		return nil, err
	}
	return b.generate(synth.Options{Source: source, Elements: b.elements, Edited: edited})
}
