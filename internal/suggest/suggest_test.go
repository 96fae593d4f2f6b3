package suggest

import "testing"

func TestNearest(t *testing.T) {
	candidates := []string{"ACTIVE", "PASSIVE", "port-flow", "port-name"}
	for name, want := range map[string]string{"pasive": "PASSIVE", "port_name": "port-name", "PLATE": "", "port": "", "": ""} {
		if got := Nearest(name, candidates); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
