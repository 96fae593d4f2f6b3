package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

func TestTablesAreCurrent(t *testing.T) {
	tables, err := generate(testenv.Shared(t, "standard"))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range tables {
		got, err := os.ReadFile(filepath.Join("..", "tables", name))
		if err != nil || string(got) != want {
			t.Errorf("%s is out of date (%v): run go generate ./internal/schema", name, err)
		}
	}
}

func TestEmptyFolderIsAnError(t *testing.T) {
	if _, err := generate(t.TempDir()); err == nil {
		t.Error("no error")
	}
}
