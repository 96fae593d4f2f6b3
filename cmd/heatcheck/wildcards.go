package main

import (
	"path/filepath"
	"runtime"
)

// expandWildcards does for *.ifc what shells on Windows leave to the program.
func expandWildcards(paths []string) (expanded []string) {
	if runtime.GOOS != "windows" {
		return paths
	}
	for _, path := range paths {
		matches, _ := filepath.Glob(path)
		if len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}
