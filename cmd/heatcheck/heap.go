package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// collectRarely suits a short process that keeps nearly all that it allocates.
// The heap is first collected at 64 MiB, and then at four times what was kept.
func collectRarely() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	// The first goal is this share of 4 MiB. The cleanup runs once that is reached.
	debug.SetGCPercent(1600)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, 300)
}
