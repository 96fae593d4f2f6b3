//go:build unix

package folder

import (
	"fmt"
	"io/fs"
	"os/user"
	"syscall"
)

func ownerOf(info fs.FileInfo) string {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		if owner, err := user.LookupId(fmt.Sprint(stat.Uid)); err == nil {
			return owner.Username
		}
	}
	return ""
}
