package model_test

import (
	"fmt"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestOnlyTheFirstPartNeedsAMode(t *testing.T) {
	for fields, valid := range map[string]bool{`"part":2`: true, `"part":1`: false, `"part":2,"mode":"patch"`: false} {
		_, err := model.DecodeChange(fmt.Appendf(nil, `{"specversion":"1.0","type":%q,"id":"1","source":"test","subject":"m",
			"data":{"commit":"c","parts":2,%s}}`, model.TypeModelChanged, fields))
		if (err == nil) != valid {
			t.Errorf("%s: got %v", fields, err)
		}
	}
}
