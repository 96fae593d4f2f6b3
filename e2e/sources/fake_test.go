package sources

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/notify/fake"
)

type object = map[string]any

// forge serves a bare Git repository through GitHub's or GitLab's API, and its
// LFS objects from a second host. Lists have pages of three.
type forge struct {
	t          *testing.T
	kind       string
	bare, work clone
	url        string
	storage    string

	mu       sync.Mutex
	requests []fake.Request
	statuses map[string][]object
	// failing makes requests whose path holds it fail. cutShort truncates comparisons and trees.
	failing  string
	cutShort bool
	// limited refuses the next request for a second, within which none may come.
	limited      bool
	limitedUntil time.Time
}

func newForge(t *testing.T, kind string) *forge {
	f := &forge{t: t, kind: kind, work: newClone(t), statuses: map[string][]object{}}
	f.work.git("init", "-q", "--bare", "../tower.git")
	f.work.git("remote", "add", "origin", "../tower.git")
	f.bare = f.work.in("../tower.git")
	storage := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization")+r.Header.Get("Private-Token") != "" {
			t.Error("the token reached the storage host")
		}
		if kind == fake.GitHub && r.Header.Get("X-Ticket") != "yes" {
			t.Error("the batch answer's header did not reach the storage host")
		}
		http.ServeFile(w, r, f.object(r.URL.Path[1:]))
	}))
	routes := http.NewServeMux()
	map[string]func(*http.ServeMux){fake.GitHub: f.github, fake.GitLab: f.gitlab}[kind](routes)
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		_, password, _ := r.BasicAuth()
		f.mu.Lock()
		defer f.mu.Unlock()
		f.requests = append(f.requests, fake.Request{Method: r.Method, URI: r.RequestURI, Header: maps.Clone(r.Header), Body: body})
		switch {
		case !slices.Contains([]string{password, r.Header.Get("Private-Token"), strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")}, fake.Token):
			http.Error(w, `{"message":"Bad credentials"}`, http.StatusUnauthorized)
		case time.Now().Before(f.limitedUntil):
			t.Errorf("%s came during the rate limit", r.URL)
		case f.limited:
			f.limited, f.limitedUntil = false, time.Now().Add(time.Second)
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
		case f.failing != "" && strings.Contains(r.URL.Path, f.failing):
			http.Error(w, `{"message":"down for `+fake.Token+`"}`, http.StatusBadGateway)
		default:
			routes.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(storage.Close)
	t.Cleanup(api.Close)
	f.url, f.storage = api.URL, storage.URL
	return f
}

func (f *forge) with(use func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	use()
}

func (f *forge) object(oid string) string {
	return f.work.in(".git/lfs/objects/" + oid[:2] + "/" + oid[2:4] + "/" + oid).Dir
}

// git answers 404 where Git fails.
func (f *forge) git(args ...string) string {
	out, err := f.bare.command("git", args...).Output()
	if err != nil {
		panic(notFound{})
	}
	return string(out)
}

type notFound struct{}

func (f *forge) fields(args ...string) []string {
	fields := strings.Split(f.git(args...), "\x00")
	return fields[:len(fields)-1]
}

func route(routes *http.ServeMux, pattern string, answer func(w http.ResponseWriter, r *http.Request, q url.Values) any) {
	routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if cause := recover(); cause == (notFound{}) {
				http.Error(w, `{"message":"Not Found"}`, http.StatusNotFound)
			} else if cause != nil {
				panic(cause)
			}
		}()
		switch body := answer(w, r, r.URL.Query()).(type) {
		case string:
			_, _ = io.WriteString(w, body)
		default:
			_ = json.NewEncoder(w).Encode(body)
		}
	})
}

func page(w http.ResponseWriter, r *http.Request, items []object) []object {
	q := r.URL.Query()
	size, _ := strconv.Atoi(q.Get("per_page"))
	number, _ := strconv.Atoi(q.Get("page"))
	if size, number = min(size, 3), max(number, 1); size == 0 {
		return items
	}
	if number*size < len(items) {
		q.Set("page", strconv.Itoa(number+1))
		w.Header().Set("Link", fmt.Sprintf(`<%s?%s>; rel="next"`, r.URL.EscapedPath(), q.Encode()))
	}
	return append([]object{}, items[min((number-1)*size, len(items)):min(number*size, len(items))]...)
}

func (f *forge) branches() (list []object) {
	for line := range strings.Lines(f.git("for-each-ref", "--format=%(objectname) %(refname:lstrip=2)", "refs/heads")) {
		id, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		list = append(list, object{"name": name, "commit": object{map[string]string{fake.GitHub: "sha", fake.GitLab: "id"}[f.kind]: id}})
	}
	return list
}

func (f *forge) commits(path string, args ...string) (list []object) {
	args = append(append([]string{"--literal-pathspecs", "log", "-z", "--format=%H%x00%P%x00%an%x00%B"}, args...), "--")
	if path != "" {
		args = append(args, path)
	}
	for c := range slices.Chunk(f.fields(args...), 4) {
		if f.kind == fake.GitLab {
			list = append(list, object{"id": c[0], "parent_ids": strings.Fields(c[1]), "author_name": c[2], "message": c[3]})
			continue
		}
		parents := []object{}
		for _, id := range strings.Fields(c[1]) {
			parents = append(parents, object{"sha": id})
		}
		list = append(list, object{"sha": c[0], "parents": parents, "commit": object{"author": object{"name": c[2]}, "message": c[3]}})
	}
	return list
}

// changes compares from the merge base, with the forge's own idea of a rename.
func (f *forge) changes(from, to string) (list []object) {
	threshold := map[string]string{fake.GitHub: "-M50%", fake.GitLab: "-M30%"}[f.kind]
	for fields := f.fields("diff", "--raw", "-z", "--no-abbrev", threshold, from+"..."+to); len(fields) > 0; fields = fields[2:] {
		about, old := strings.Fields(fields[0][1:]), fields[1]
		kind := about[4][0]
		if kind == 'R' {
			fields = fields[1:]
		}
		if f.kind == fake.GitHub {
			status := map[byte]string{'A': "added", 'D': "removed", 'M': "modified", 'R': "renamed"}[kind]
			list = append(list, object{"filename": fields[1], "previous_filename": old, "status": status, "sha": about[3]})
		} else {
			list = append(list, object{"new_path": fields[1], "old_path": old, "a_mode": about[0], "b_mode": about[1], "new_file": kind == 'A', "deleted_file": kind == 'D', "renamed_file": kind == 'R'})
		}
	}
	return list
}

func (f *forge) tree(args ...string) (list []object) {
	for _, entry := range f.fields(append([]string{"ls-tree", "-z"}, args...)...) {
		about, path, _ := strings.Cut(entry, "\t")
		words := strings.Fields(about)
		list = append(list, object{"path": path, "mode": words[0], "type": words[1], map[string]string{fake.GitHub: "sha", fake.GitLab: "id"}[f.kind]: words[2]})
	}
	return list
}

func (f *forge) repository(http.ResponseWriter, *http.Request, url.Values) any {
	return object{"default_branch": strings.TrimSpace(f.git("symbolic-ref", "--short", "HEAD"))}
}

func (f *forge) status(w http.ResponseWriter, r *http.Request, _ url.Values) any {
	var status object
	if json.NewDecoder(r.Body).Decode(&status) != nil || len([]rune(fmt.Sprint(status["description"]))) > 140 {
		w.WriteHeader(http.StatusUnprocessableEntity)
		return object{"message": "Validation Failed"}
	}
	f.statuses[r.PathValue("sha")] = append(f.statuses[r.PathValue("sha")], status)
	w.WriteHeader(http.StatusCreated)
	return status
}

func (f *forge) github(routes *http.ServeMux) {
	const base = " /repos/" + fake.Repository
	route(routes, "GET"+base, f.repository)
	route(routes, "POST"+base+"/statuses/{sha}", f.status)
	route(routes, "GET"+base+"/branches", func(w http.ResponseWriter, r *http.Request, _ url.Values) any { return page(w, r, f.branches()) })
	route(routes, "GET"+base+"/commits", func(w http.ResponseWriter, r *http.Request, q url.Values) any {
		return page(w, r, f.commits(q.Get("path"), q.Get("sha")))
	})
	route(routes, "GET"+base+"/compare/{ends}", func(w http.ResponseWriter, r *http.Request, _ url.Values) any {
		from, to, _ := strings.Cut(r.PathValue("ends"), "...")
		files := f.changes(from, to)
		if f.cutShort {
			files = slices.Repeat([]object{{"filename": "notes.txt", "status": "added"}}, 300)
		}
		return object{"commits": page(w, r, f.commits("", "--reverse", from+".."+to)), "files": files}
	})
	route(routes, "GET"+base+"/git/trees/{id}", func(_ http.ResponseWriter, r *http.Request, q url.Values) any {
		switch {
		case !q.Has("recursive"):
			return object{"tree": f.tree(r.PathValue("id"))}
		case f.cutShort:
			return object{"tree": []object{}, "truncated": true}
		}
		return object{"tree": f.tree("-rt", r.PathValue("id"))}
	})
	route(routes, "GET"+base+"/contents/{path...}", func(_ http.ResponseWriter, r *http.Request, q url.Values) any {
		if r.Header.Get("Accept") != "application/vnd.github.raw+json" {
			return object{"content": "", "encoding": "none"}
		}
		return f.git("cat-file", "blob", q.Get("ref")+":"+r.PathValue("path"))
	})
	route(routes, "POST /"+fake.Repository+".git/info/lfs/objects/batch", func(_ http.ResponseWriter, r *http.Request, _ url.Values) any {
		var batch struct {
			Operation string
			Objects   []object
		}
		if json.NewDecoder(r.Body).Decode(&batch) != nil || batch.Operation != "download" || r.Header.Get("Accept") != "application/vnd.git-lfs+json" {
			panic(notFound{})
		}
		for _, o := range batch.Objects {
			if _, err := os.Stat(f.object(o["oid"].(string))); err != nil {
				o["error"] = object{"code": 404, "message": "Object does not exist"}
			} else {
				o["actions"] = object{"download": object{"href": fmt.Sprint(f.storage, "/", o["oid"]), "header": object{"X-Ticket": "yes"}}}
			}
		}
		return object{"objects": batch.Objects}
	})
}

func (f *forge) gitlab(routes *http.ServeMux) {
	const base = " /api/v4/projects/acme%2Ftower"
	route(routes, "GET"+base, f.repository)
	route(routes, "POST"+base+"/statuses/{sha}", f.status)
	route(routes, "GET"+base+"/repository/branches", func(w http.ResponseWriter, r *http.Request, _ url.Values) any { return page(w, r, f.branches()) })
	route(routes, "GET"+base+"/repository/commits", func(w http.ResponseWriter, r *http.Request, q url.Values) any {
		return page(w, r, f.commits(q.Get("path"), "--first-parent", q.Get("ref_name")))
	})
	route(routes, "GET"+base+"/repository/compare", func(_ http.ResponseWriter, _ *http.Request, q url.Values) any {
		diffs := f.changes(q.Get("from"), q.Get("to"))
		if f.cutShort {
			diffs = nil
		}
		return object{"commits": f.commits("", "--reverse", q.Get("from")+".."+q.Get("to")), "diffs": diffs, "compare_timeout": f.cutShort}
	})
	route(routes, "GET"+base+"/repository/tree", func(w http.ResponseWriter, r *http.Request, q url.Values) any {
		return page(w, r, f.tree("-rt", q.Get("ref")))
	})
	route(routes, "GET"+base+"/repository/files/{path}/raw", func(w http.ResponseWriter, r *http.Request, q url.Values) any {
		blob := f.git("cat-file", "blob", q.Get("ref")+":"+r.PathValue("path"))
		if _, oid, isPointer := strings.Cut(blob, "\noid sha256:"); isPointer && q.Get("lfs") == "true" {
			http.Redirect(w, r, f.storage+"/"+oid[:64], http.StatusFound)
			return ""
		}
		return blob
	})
}

// validate holds the requests to the shared specs. Those are subsets, and have
// no operation that lists branches, commits or trees.
func (f *forge) validate(t *testing.T) {
	var described []fake.Request
	f.with(func() {
		for _, r := range f.requests {
			if !slices.ContainsFunc([]string{"/branches?", "/commits?", "/git/trees/", "/tree?", "/info/lfs/"}, func(part string) bool { return strings.Contains(r.URI, part) }) {
				if before, path, ok := strings.Cut(r.URI, "/contents/"); ok {
					r.URI = before + "/contents/" + strings.ReplaceAll(path, "/", "%2F")
				}
				described = append(described, r)
			}
		}
	})
	if len(described) < 10 {
		t.Errorf("only %d requests to check", len(described))
	}
	fake.ValidateOpenAPI(t, f.kind+"-rest", described)
}
