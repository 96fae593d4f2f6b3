package testenv

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

var binary struct {
	once sync.Once
	path string
	err  error
}

// Binary returns the path of cmd/heatcheck, built without the race detector.
// The file is shared; do not change it.
func Binary(t testing.TB) string {
	t.Helper()
	root := Root(t)
	binary.once.Do(func() { binary.path, binary.err = buildBinary(root) })
	if binary.err != nil {
		t.Fatal(binary.err)
	}
	return binary.path
}

// buildBinary keeps one file for each checkout. The go command leaves a file
// that is up to date alone, so only the first package to ask pays for the link.
func buildBinary(root string) (string, error) {
	cache, unlock, err := local.LockCache(fmt.Sprintf("bin/%.6x", sha256.Sum256([]byte(root))))
	if err != nil {
		return "", err
	}
	defer unlock()
	path := filepath.Join(cache, "heatcheck")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	build := exec.Command("go", "build", "-race=false", "-buildvcs=false", "-o", path, "./cmd/heatcheck")
	build.Dir = root
	build.Env = local.StartEnv()
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build cmd/heatcheck: %w\n%s", err, out)
	}
	removeStaleBinaries(filepath.Dir(cache))
	watchSources(root)
	return path, nil
}

// removeStaleBinaries removes those of checkouts that have not been tested for
// a day. The go command touches a binary each time that it finds it up to date.
func removeStaleBinaries(dir string) {
	binaries, _ := filepath.Glob(filepath.Join(dir, "*", "heatcheck*"))
	for _, path := range binaries {
		if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			os.RemoveAll(filepath.Dir(path))
		}
	}
}

// watchSources lists the module's folders. go test records what a test opens,
// so a change to the binary's source then invalidates its cached result.
func watchSources(root string) {
	_ = filepath.WalkDir(root, func(path string, entry os.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && entry.Name()[0] == '.' {
			return filepath.SkipDir
		}
		return nil
	})
}
