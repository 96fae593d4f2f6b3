package source

import (
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestAnyPathMakesANameOfItsOwn(t *testing.T) {
	long := strings.Repeat("é", 400)
	seen := map[string]bool{}
	for _, path := range []string{"a\n.ifc", "a\t.ifc", "l\xfcftung.ifc", "l\xe4ftung.ifc", long + "a.ifc", long + "b.ifc"} {
		name := Escape(path)
		if err := model.ValidateName(name); err != nil || seen[name] {
			t.Errorf("%q became %q: %v", path, name, err)
		}
		seen[name] = true
	}
	if ordinary := "Étage 2/50% [a].IFC"; Escape(ordinary) != ordinary {
		t.Errorf("%q became %q", ordinary, Escape(ordinary))
	}
}
