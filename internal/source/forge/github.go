package forge

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/internal/source/lfs"
)

// GitHub lists no more files than this in a comparison, and does not say so.
const githubComparedFiles = 300

type github struct {
	client
	config *Config
}

func newGitHub(c *Config) *github {
	accepting := func(mediaType string) func(context.Context) (http.Header, error) {
		return func(context.Context) (http.Header, error) {
			token, err := c.token()
			return http.Header{"Authorization": {"Bearer " + token}, "Accept": {mediaType}, "X-Github-Api-Version": {"2022-11-28"}}, err
		}
	}
	g := &github{newClient(c.root()+"/repos/"+c.Repository, httpclient.Pace{Gap: time.Second}, accepting("application/vnd.github+json")), c}
	g.downloads.Header = accepting("application/vnd.github.raw+json")
	return g
}

type githubCommit struct {
	SHA     string
	Parents []struct{ SHA string }
	Commit  struct {
		Author  struct{ Name string }
		Message string
	}
}

func (c githubCommit) plain() history.Commit {
	return history.Commit{ID: c.SHA, Parent: first(c.Parents).SHA, Author: c.Commit.Author.Name, Message: strings.TrimSpace(c.Commit.Message)}
}

func (g *github) heads(ctx context.Context) (map[string]string, error) {
	type branch struct {
		Name   string
		Commit struct{ SHA string }
	}
	heads := map[string]string{}
	return heads, notify.Pages(ctx, g.api, "list the branches", g.base+"/branches?per_page=100", func(b branch) { heads[b.Name] = b.Commit.SHA })
}

func (g *github) Line(ctx context.Context, base, head string) ([]history.Commit, error) {
	var commits []history.Commit
	add := func(c githubCommit) { commits = append(commits, c.plain()) }
	if base == "" {
		err := notify.Pages(ctx, g.api, "list the commits", g.base+"/commits?per_page=100&sha="+head, add)
		return firstParents(commits, head), err
	}
	for next := g.base + "/compare/" + base + "..." + head + "?per_page=100"; next != ""; {
		var page struct{ Commits []githubCommit }
		answer, err := g.api.Do(ctx, "compare two commits", httpclient.Request{Method: http.MethodGet, URL: next, Into: &page})
		if err != nil {
			return nil, missingIfTooLarge(err)
		}
		for _, c := range page.Commits {
			add(c)
		}
		if next = answer.Next; len(page.Commits) == 0 {
			break
		}
	}
	return firstParents(commits, head), nil
}

func (g *github) LastChange(ctx context.Context, head, path string) (history.Commit, error) {
	query := url.Values{"per_page": {"1"}, "sha": {head}}
	if path != "" {
		query.Set("path", path)
	}
	var commits []githubCommit
	err := g.get(ctx, "find a file's last commit", "/commits?"+query.Encode(), &commits)
	if err == nil && len(commits) == 0 {
		err = noCommit(head, path)
	}
	return first(commits).plain(), err
}

func (g *github) Files(ctx context.Context, commit string) (history.Files, error) {
	files := history.Files{}
	return files, g.list(ctx, commit, "", files)
}

// list takes a tree that is too large for one answer folder by folder.
func (g *github) list(ctx context.Context, tree, prefix string, files history.Files) error {
	type listing struct {
		Tree      []struct{ Path, Mode, Type, SHA string }
		Truncated bool
	}
	var l listing
	err := g.get(ctx, "list the files", "/git/trees/"+tree+"?recursive=1", &l)
	whole := !l.Truncated
	if err == nil && !whole {
		l = listing{}
		err = g.get(ctx, "list the files", "/git/trees/"+tree, &l)
	}
	for _, entry := range l.Tree {
		if history.IsFile(entry.Mode) && source.IsModel(entry.Path) {
			files[prefix+entry.Path] = entry.SHA
		} else if entry.Type == "tree" && !whole && err == nil {
			err = g.list(ctx, entry.SHA, prefix+entry.Path+"/", files)
		}
	}
	return err
}

func (g *github) Diff(ctx context.Context, commit history.Commit) (history.Diff, error) {
	if commit.Parent == "" {
		return diffOfListings(ctx, g, commit)
	}
	var comparison struct {
		Files []struct {
			Filename, Status, SHA string
			Previous              string `json:"previous_filename"`
		}
	}
	err := g.api.Call(ctx, "compare two commits", http.MethodGet, g.base+"/compare/"+commit.Parent+"..."+commit.ID, nil, &comparison)
	if cutShort(err) || len(comparison.Files) >= githubComparedFiles {
		return diffOfListings(ctx, g, commit)
	}
	d := history.NewDiff()
	for _, f := range comparison.Files {
		switch f.Status {
		case "added", "copied":
			note(d.Added, f.Filename, f.SHA)
		case "removed":
			note(d.Removed, f.Filename, "")
		case "renamed":
			note(d.Removed, f.Previous, "")
			note(d.Added, f.Filename, f.SHA)
		case "modified", "changed":
			note(d.Modified, f.Filename, f.SHA)
		}
	}
	return d, err
}

func (g *github) Fetch(ctx context.Context, commit, path string, w io.Writer) error {
	blob := func(w io.Writer) error {
		address := g.base + "/contents/" + strings.ReplaceAll(url.PathEscape(path), "%2F", "/") + "?ref=" + commit
		_, err := g.downloads.Do(ctx, "get the file", httpclient.Request{Method: http.MethodGet, URL: address, To: w})
		// Other calls have just been let in, so this is about the file, as it is above 100 MB.
		if v := httpclient.Verdict(err); v.Kind == httpclient.Denied && v.Status == http.StatusForbidden {
			return history.Missing(err)
		}
		return missingIfRefused(err)
	}
	return resolve(w, blob, func(p lfs.Pointer, w io.Writer) error { return g.fetchObject(ctx, p, w) })
}

// home returns the host that Git talks to: github.com for api.github.com, and
// an Enterprise Server's own.
func (g *github) home() string {
	if home, isServer := strings.CutSuffix(g.config.root(), "/api/v3"); isServer {
		return home
	}
	if host, ok := strings.CutPrefix(g.config.root(), "https://api."); ok && (host == "github.com" || strings.HasSuffix(host, ".ghe.com")) {
		return "https://" + host
	}
	return g.config.root()
}

func (g *github) fetchObject(ctx context.Context, p lfs.Pointer, w io.Writer) error {
	token, err := g.config.token()
	if err != nil {
		return err
	}
	var batch struct {
		Objects []struct {
			Actions struct {
				Download struct {
					Href   string
					Header map[string]string
				}
			}
			Error struct{ Code int }
		}
	}
	const mediaType = "application/vnd.git-lfs+json"
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte("x-access-token:"+token))
	_, err = g.downloads.Client.Do(ctx, httpclient.Request{
		Method: http.MethodPost, URL: g.home() + "/" + g.config.Repository + ".git/info/lfs/objects/batch", Repeatable: true,
		Header: http.Header{"Authorization": {basic}, "Accept": {mediaType}, "Content-Type": {mediaType}},
		JSON:   map[string]any{"operation": "download", "transfers": []string{"basic"}, "objects": []lfs.Pointer{p}}, Into: &batch,
	})
	if err != nil {
		return missingIfRefused(fmt.Errorf("ask for the LFS object: %w", err))
	}
	object := first(batch.Objects)
	download := object.Actions.Download
	if download.Href == "" {
		return history.Missing(fmt.Errorf("the server does not have the LFS object (%d); try git lfs push --all", object.Error.Code))
	}
	header := http.Header{}
	if sameOrigin(g.home(), download.Href) {
		header.Set("Authorization", basic)
	}
	for name, value := range download.Header {
		header.Set(name, value)
	}
	return g.getObject(ctx, download.Href, header, w)
}

func (g *github) setStatus(ctx context.Context, _ string, s status) error {
	body := map[string]string{"state": s.State, "context": statusName, "description": s.Description}
	if s.Link != "" {
		body["target_url"] = s.Link
	}
	return g.api.Call(ctx, "set the commit status", http.MethodPost, g.base+"/statuses/"+s.Commit, body, nil)
}
