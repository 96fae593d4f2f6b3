//go:build !linux && !windows

package folder

func openForWriting(string) bool { return false }
