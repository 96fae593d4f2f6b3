package folder

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/windows"
)

// openForWriting opens the file without sharing it with writers, which fails
// while it has one.
func openForWriting(path string) bool {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return false
	}
	handle, err := windows.CreateFile(name, windows.GENERIC_READ, windows.FILE_SHARE_READ|windows.FILE_SHARE_DELETE, nil, windows.OPEN_EXISTING, 0, 0)
	if err == nil {
		_ = windows.CloseHandle(handle)
	}
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION)
}

func ownerOf(fs.FileInfo) string { return "" }
