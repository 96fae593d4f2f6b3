// Package local runs servers for tests as processes of this machine.
package local

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/gofrs/flock"
)

// Taken before any test can change HOME.
var (
	startEnv            = os.Environ()
	userCache, cacheErr = os.UserCacheDir()
)

// StartEnv returns the environment that the process started with.
func StartEnv() []string { return slices.Clone(startEnv) }

// LockCache returns a folder in the user's cache, locked against other processes.
func LockCache(name string) (dir string, unlock func(), err error) {
	base := userCache
	if cacheErr != nil {
		base = os.TempDir()
	}
	dir = filepath.Join(base, "heatcheck-test", filepath.FromSlash(name))
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", nil, fmt.Errorf("create the cache: %w", err)
	}
	lock := flock.New(filepath.Join(dir, ".lock"))
	if err := lock.Lock(); err != nil {
		return "", nil, fmt.Errorf("lock the cache: %w", err)
	}
	return dir, func() { _ = lock.Unlock() }, nil
}

var givenPorts sync.Map

// FreePort returns a loopback port that nothing listens on, never the same one
// twice. It lies below the ports of outgoing connections, one of which could
// otherwise take it while a server starts or restarts.
func FreePort() (int, error) {
	var err error
	for range 1000 {
		port := 10000 + rand.IntN(22000)
		if _, given := givenPorts.LoadOrStore(port, true); given {
			continue
		}
		var listener net.Listener
		if listener, err = net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port)); err == nil {
			return port, listener.Close()
		}
	}
	return 0, fmt.Errorf("find a free port: %w", err)
}
