package deploy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

const chart = "../helm/heatcheck"

// helm runs a command that needs no cluster, and is told of none.
func helm(t *testing.T, args ...string) (string, error) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(testenv.Tool(t, "helm"), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "KUBECONFIG="+filepath.Join(t.TempDir(), "none")), &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("helm %s: %w\n%s%s", strings.Join(args, " "), err, out, &stderr)
	}
	return string(out), err
}

// example returns the flags for a file of values in ci/, and then for more values.
func example(t *testing.T, name, values string) (flags []string) {
	if name != "" {
		flags = []string{"--values", chart + "/ci/" + name + "-values.yaml"}
	}
	return append(flags, "--values", write(t, filepath.Join(t.TempDir(), "values.yaml"), values))
}

type metadata struct {
	Name                string
	Labels, Annotations map[string]string
}

type probe struct{ HTTPGet struct{ Path, Port string } }

type pod struct {
	Metadata metadata
	Spec     struct {
		EnableServiceLinks, AutomountServiceAccountToken *bool
		TerminationGracePeriodSeconds                    int
		SecurityContext                                  struct{ RunAsNonRoot bool }
		Containers                                       []struct {
			Args  []string
			Env   []struct{ Name, Value string }
			Ports []struct {
				Name          string
				ContainerPort int
			}
			StartupProbe, LivenessProbe, ReadinessProbe probe
			Lifecycle                                   struct {
				PreStop struct{ Exec struct{ Command []string } }
			}
			SecurityContext struct{ ReadOnlyRootFilesystem bool }
			Resources       struct{ Requests, Limits map[string]any }
			VolumeMounts    []struct {
				Name, MountPath string
				ReadOnly        bool
			}
		}
		Volumes []volume
	}
}

type volume struct {
	Name                  string
	ConfigMap             *struct{ Name string }
	PersistentVolumeClaim *struct{ ClaimName string }
	Projected             struct {
		Sources []struct {
			Secret struct {
				Name  string
				Items []struct{ Key, Path string }
			}
		}
	}
}

// object is as much of any kind as the tests read.
type object struct {
	Kind     string
	Metadata metadata
	Data     map[string]string
	Spec     struct {
		Replicas *int
		Strategy struct{ Type string }
		Selector map[string]any
		Template pod
	}
}

type release []object

func parse(t *testing.T, manifests string) (r release) {
	t.Helper()
	for document := range strings.SplitSeq(strings.TrimPrefix(manifests, "---\n"), "\n---\n") {
		text, err := yaml.YAMLToJSON([]byte(document))
		must(t, err)
		var o object
		must(t, json.Unmarshal(text, &o))
		r = append(r, o)
	}
	return r
}

func render(t *testing.T, name, values string) release {
	t.Helper()
	out, err := helm(t, append([]string{"template", "heatcheck", chart}, example(t, name, values)...)...)
	must(t, err)
	return parse(t, out)
}

func (r release) all(kind string) release {
	return slices.DeleteFunc(slices.Clone(r), func(o object) bool { return o.Kind != kind })
}

func (r release) get(t *testing.T, kind, name string) object {
	t.Helper()
	for _, o := range r.all(kind) {
		if o.Metadata.Name == name {
			return o
		}
	}
	t.Fatalf("the release has no %s named %s", kind, name)
	return object{}
}

func (o object) selects(labels map[string]string) bool {
	selector := o.Spec.Selector
	if inner, ok := selector["matchLabels"].(map[string]any); ok {
		selector = inner
	}
	for name, value := range selector {
		if labels[name] != value {
			return false
		}
	}
	return true
}
