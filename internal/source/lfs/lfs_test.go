package lfs

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestResolve(t *testing.T) {
	const content = "ISO-10303-21;"
	pointer := fmt.Sprintf("version https://git-lfs.github.com/spec/v1\noid sha256:%x\nsize %d\n", sha256.Sum256([]byte(content)), len(content))
	long, badHash := pointer+strings.Repeat("x", 2000), strings.Replace(pointer, "sha256:", "sha256:../", 1)
	writes := func(text string) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := io.Copy(w, iotest.OneByteReader(strings.NewReader(text)))
			return err
		}
	}
	for name, c := range map[string]struct {
		blob, object, want string
		err                error
	}{
		"a pointer":           {blob: pointer, object: content, want: content},
		"with CRLF":           {blob: strings.ReplaceAll(pointer, "\n", "\r\n"), object: content, want: content},
		"a short file":        {blob: content, want: content},
		"an empty file":       {},
		"too long to be one":  {blob: long, want: long},
		"a hash that is none": {blob: badHash, want: badHash},
		"a short object":      {blob: pointer, object: content[1:], err: ErrMismatch},
		"a long object":       {blob: pointer, object: content + " ", err: ErrMismatch},
		"another object":      {blob: pointer, object: strings.ToLower(content), err: ErrMismatch},
	} {
		var got strings.Builder
		err := Resolve(&got, writes(c.blob), func(_ Pointer, w io.Writer) error { return writes(c.object)(w) })
		if !errors.Is(err, c.err) || (err == nil && got.String() != c.want) {
			t.Errorf("%s: got %.40q, %v", name, got.String(), err)
		}
	}
}
