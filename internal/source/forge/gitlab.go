package forge

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/internal/source/lfs"
)

const gitlabLinkBytes = 255

type gitlab struct{ client }

func newGitLab(c *Config) *gitlab {
	return &gitlab{newClient(c.root()+"/api/v4/projects/"+url.PathEscape(c.Repository), httpclient.Pace{}, func(context.Context) (http.Header, error) {
		token, err := c.token()
		return http.Header{"Private-Token": {token}}, err
	})}
}

type gitlabCommit struct {
	ID, Message string
	Parents     []string `json:"parent_ids"`
	Author      string   `json:"author_name"`
}

func (c gitlabCommit) plain() history.Commit {
	return history.Commit{ID: c.ID, Parent: first(c.Parents), Author: c.Author, Message: strings.TrimSpace(c.Message)}
}

type gitlabComparison struct {
	Commits []gitlabCommit
	Diffs   []struct {
		OldPath string `json:"old_path"`
		NewPath string `json:"new_path"`
		OldMode string `json:"a_mode"`
		NewMode string `json:"b_mode"`
		New     bool   `json:"new_file"`
		Deleted bool   `json:"deleted_file"`
	}
	// CutShort is also set when there are too many diffs. The commits are whole.
	CutShort bool `json:"compare_timeout"`
}

func (g *gitlab) compare(ctx context.Context, from, to string) (c gitlabComparison, err error) {
	err = g.api.Call(ctx, "compare two commits", http.MethodGet, g.base+"/repository/compare?from="+from+"&to="+to, nil, &c)
	return c, err
}

func (g *gitlab) heads(ctx context.Context) (map[string]string, error) {
	type branch struct {
		Name   string
		Commit gitlabCommit
	}
	heads := map[string]string{}
	return heads, notify.Pages(ctx, g.api, "list the branches", g.base+"/repository/branches?per_page=100", func(b branch) { heads[b.Name] = b.Commit.ID })
}

func (g *gitlab) Line(ctx context.Context, base, head string) ([]history.Commit, error) {
	var commits []history.Commit
	add := func(c gitlabCommit) { commits = append(commits, c.plain()) }
	if base == "" {
		err := notify.Pages(ctx, g.api, "list the commits", g.base+"/repository/commits?first_parent=true&per_page=100&ref_name="+head, add)
		return firstParents(commits, head), err
	}
	comparison, err := g.compare(ctx, base, head)
	for _, c := range comparison.Commits {
		add(c)
	}
	return firstParents(commits, head), missingIfTooLarge(err)
}

func (g *gitlab) LastChange(ctx context.Context, head, path string) (history.Commit, error) {
	query := url.Values{"first_parent": {"true"}, "per_page": {"1"}, "ref_name": {head}}
	if path != "" {
		query.Set("path", path)
	}
	var commits []gitlabCommit
	err := g.get(ctx, "find a file's last commit", "/repository/commits?"+query.Encode(), &commits)
	if err == nil && len(commits) == 0 {
		err = noCommit(head, path)
	}
	return first(commits).plain(), err
}

func (g *gitlab) Files(ctx context.Context, commit string) (history.Files, error) {
	files := history.Files{}
	address := g.base + "/repository/tree?recursive=true&pagination=keyset&per_page=100&ref=" + commit
	return files, missingIfRefused(notify.Pages(ctx, g.api, "list the files", address, func(entry struct{ ID, Path, Mode string }) {
		if history.IsFile(entry.Mode) {
			note(files, entry.Path, entry.ID)
		}
	}))
}

func (g *gitlab) Diff(ctx context.Context, commit history.Commit) (history.Diff, error) {
	if commit.Parent == "" {
		return diffOfListings(ctx, g, commit)
	}
	comparison, err := g.compare(ctx, commit.Parent, commit.ID)
	if cutShort(err) || comparison.CutShort {
		return diffOfListings(ctx, g, commit)
	}
	const link = "120000"
	d := history.NewDiff()
	for _, f := range comparison.Diffs {
		was, is := !f.New && f.OldMode != link, !f.Deleted && f.NewMode != link
		if was && is && f.OldPath == f.NewPath {
			note(d.Modified, f.NewPath, "")
			continue
		}
		if was {
			note(d.Removed, f.OldPath, "")
		}
		if is {
			note(d.Added, f.NewPath, "")
		}
	}
	return d, err
}

// Fetch gets the pointer first, to have a hash to hold the object to.
func (g *gitlab) Fetch(ctx context.Context, commit, path string, w io.Writer) error {
	address := g.base + "/repository/files/" + url.PathEscape(path) + "/raw?ref=" + commit
	blob := func(w io.Writer) error {
		_, err := g.downloads.Do(ctx, "get the file", httpclient.Request{Method: http.MethodGet, URL: address, To: w})
		return missingIfRefused(err)
	}
	return resolve(w, blob, func(_ lfs.Pointer, w io.Writer) error {
		header, err := g.downloads.Header(ctx)
		if err != nil {
			return err
		}
		return g.getObject(ctx, address+"&lfs=true", header, w)
	})
}

func (g *gitlab) setStatus(ctx context.Context, branch string, s status) error {
	body := map[string]string{"state": "failed", "name": statusName, "ref": branch, "description": s.Description}
	if s.State == stateSuccess {
		body["state"] = stateSuccess
	}
	if s.Link != "" && len(s.Link) <= gitlabLinkBytes {
		body["target_url"] = s.Link
	}
	return g.api.Call(ctx, "set the commit status", http.MethodPost, g.base+"/statuses/"+s.Commit, body, nil)
}
