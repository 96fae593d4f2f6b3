package folder

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/source"
)

type stamp struct {
	Size int64 `json:"size"`
	// Time is in Unix nanoseconds.
	Time int64 `json:"time"`
}

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime().UnixNano()} }

type file struct {
	path  string
	info  fs.FileInfo
	stamp stamp
}

// listing is one reading of the folder. Its keys are escaped relative paths.
type listing struct {
	files map[string]*file
	// trusted has each folder, and each entry that could not be read. It is true
	// for a folder that was read and is not empty, as the place of a share that
	// is not mounted is.
	trusted map[string]bool
}

// scan returns what it could read, and the first failure.
func scan(root string) (listing, error) {
	l := listing{map[string]*file{}, map[string]bool{}}
	return l, l.read(root, ".")
}

func (l listing) read(root, dir string) error {
	entries, failure := os.ReadDir(filepath.Join(root, dir))
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return ignored(entry.Name()) })
	l.trusted[Escape(dir)] = failure == nil && len(entries) > 0
	for _, entry := range entries {
		relative := path.Join(dir, entry.Name())
		if entry.IsDir() {
			failure = cmp.Or(failure, l.read(root, relative))
		} else if source.IsModel(relative) {
			f := &file{path: filepath.Join(root, relative)}
			var err error
			if f.info, err = os.Stat(f.path); err != nil {
				l.trusted[Escape(relative)] = false
				if !errors.Is(err, fs.ErrNotExist) {
					failure = cmp.Or(failure, err)
				}
			} else if f.info.Mode().IsRegular() {
				f.stamp, l.files[Escape(relative)] = stampOf(f.info), f
			}
		}
	}
	return failure
}

// lacks reports whether a file is surely not there.
func (l listing) lacks(name string) bool {
	if l.files[name] != nil {
		return false
	}
	for {
		if trusted, seen := l.trusted[name]; seen || name == "." {
			return trusted
		}
		name = path.Dir(name)
	}
}

// ignored knows the files and folders that exporters, sync clients and file
// servers keep for themselves. A name that ends in .tmp or .part is no model anyway.
func ignored(name string) bool {
	name = strings.ToLower(name)
	holds := func(mark string) bool { return strings.Contains(name, mark) }
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") ||
		slices.Contains([]string{"$recycle.bin", "#recycle", "#snapshot", "@eadir", "@recycle", "__macosx", "lost+found", "system volume information", "desktop.ini", "thumbs.db"}, name) ||
		slices.ContainsFunc([]string{".tmp.ifc", ".temp.ifc", ".partial.ifc", ".sync-conflict-", "conflicted copy"}, holds)
}
