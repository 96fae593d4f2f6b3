//go:build !windows

package main

import "io"

func showsEscapes(io.Writer) bool { return true }
