package history

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/model"
)

// memory is a Repository whose blobs are their own IDs.
type memory struct {
	commits map[string]Commit
	trees   map[string]Files
	// fail is asked before each call, and calls counts them.
	fail  func() error
	calls int
}

func newMemory() *memory {
	return &memory{commits: map[string]Commit{}, trees: map[string]Files{"": {}}, fail: func() error { return nil }}
}

func (m *memory) commit(parent string, change func(files Files, blob string)) string {
	id := fmt.Sprint("c", len(m.commits))
	m.commits[id], m.trees[id] = Commit{ID: id, Parent: parent}, maps.Clone(m.trees[parent])
	change(m.trees[id], "blob of "+id)
	return id
}

func (m *memory) call() error {
	m.calls++
	return m.fail()
}

func (m *memory) Line(_ context.Context, base, head string) (line []Commit, _ error) {
	held := map[string]bool{"": true}
	for ; base != ""; base = m.commits[base].Parent {
		held[base] = true
	}
	for ; !held[head]; head = m.commits[head].Parent {
		line = append(line, m.commits[head])
	}
	slices.Reverse(line)
	return line, m.call()
}

func (m *memory) Files(_ context.Context, commit string) (Files, error) {
	return m.trees[commit], m.call()
}

func (m *memory) Diff(_ context.Context, c Commit) (Diff, error) {
	return Compare(m.trees[c.Parent], m.trees[c.ID]), m.call()
}

func (m *memory) LastChange(_ context.Context, head, path string) (Commit, error) {
	for path != "" && m.trees[m.commits[head].Parent][path] == m.trees[head][path] {
		head = m.commits[head].Parent
	}
	return m.commits[head], m.call()
}

func (m *memory) Fetch(_ context.Context, commit, path string, w io.Writer) error {
	_, err := io.WriteString(w, m.trees[commit][path])
	return errors.Join(err, m.call())
}

// Whatever happens to a branch, and wherever a run fails, the next whole run
// leaves each model at its file, under the name that a newcomer would give it.
func TestModelsEndAtTheHeadWhateverFails(t *testing.T) {
	errOutage := errors.New("outage")
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		repository, head, saved, seq := newMemory(), "", []byte("{}"), int64(0)
		models := map[string]string{}
		sync := func(failures float64) error {
			repository.fail = func() error {
				if random.Float64() < failures {
					return errOutage
				}
				return nil
			}
			f := &Follower{Repository: repository, Prefix: "r", Name: "main", Main: true, Branch: &Branch{}}
			if err := model.Unmarshal(saved, f.Branch); err != nil {
				return err
			}
			f.Save = func() (err error) {
				if err = repository.fail(); err == nil {
					saved, err = model.Marshal(f.Branch)
				}
				return err
			}
			f.Submit = func(change source.Change) (*backend.Receipt, error) {
				var content strings.Builder
				if err := change.Fetch(&content); err != nil {
					return nil, err
				}
				if models[change.Model] = content.String(); change.Deleted {
					delete(models, change.Model)
				}
				seq++
				return &backend.Receipt{Outcome: backend.Outcome{{Result: &model.Result{Data: model.ResultData{Seq: seq}}}}}, repository.fail()
			}
			return f.Sync(t.Context(), head)
		}

		for range shortStretch {
			if head != "" && random.IntN(4) == 0 {
				head = fmt.Sprint("c", random.IntN(len(repository.commits)))
			} else {
				head = repository.commit(head, func(files Files, blob string) {
					from, to := fmt.Sprint(random.IntN(3), "\xff.ifc"), fmt.Sprint(random.IntN(3), "\xff.ifc")
					switch kind := random.IntN(3); {
					case kind == 0 && files[from] != "" && files[to] == "":
						files[to] = files[from]
						delete(files, from)
					case kind == 1 && files[from] != "":
						delete(files, from)
					default:
						files[to] = blob
					}
				})
			}
			if random.IntN(4) > 0 {
				if err := sync(0.15); err != nil && !errors.Is(err, errOutage) {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
		}
		err := sync(0)
		fresh, traceErr := namesAt(t.Context(), repository, head, nil)
		want := map[string]string{}
		for path, name := range fresh {
			want["r/"+name+"@main"] = repository.trees[head][path]
		}
		if err = errors.Join(err, traceErr); err != nil || !maps.Equal(models, want) {
			t.Errorf("seed %d: got %q, want %q (%v)", seed, models, want, err)
		}
	}
}

func TestALongHistoryIsTracedInFewCalls(t *testing.T) {
	repository, head := newMemory(), ""
	for i := range 5000 {
		head = repository.commit(head, func(files Files, blob string) {
			switch {
			case i == 3000:
				files["b.ifc"] = files["a.ifc"]
				delete(files, "a.ifc")
			case i > 3000:
				files["b.ifc"] = blob
			case i > 700:
				files["a.ifc"] = blob
			}
		})
	}
	got, err := namesAt(t.Context(), repository, head, nil)
	if err != nil || !maps.Equal(got, names{"b.ifc": "a.ifc"}) || repository.calls > 60 {
		t.Errorf("got %v in %d calls (%v)", got, repository.calls, err)
	}
}
