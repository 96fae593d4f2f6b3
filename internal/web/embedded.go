package web

import (
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"

	"github.com/heatcheck/heatcheck/model"
)

//go:embed templates assets
var files embed.FS

// templates holds each page within the layout. Files that start with "part-" serve them all.
var templates = sync.OnceValue(func() map[string]*template.Template {
	shared := template.Must(template.New("part-layout.html").Funcs(template.FuncMap{
		"asset": assetPath, "modelPath": modelPath, "query": func(path string, pairs ...string) string { return with(path, nil, pairs...) },
		"number": number, "count": count, "tally": tally, "sentence": sentence, "moment": moment, "lastDay": lastDay,
		"ruleTitle": ruleTitle, "rulePath": rulePath, "commitTitle": commitTitle, "storeyName": storeyName, "label": label,
		"downloads": downloads, "reason": reasonWords, "subject": subject,
	}).ParseFS(files, "templates/part-*.html"))
	pages := map[string]*template.Template{}
	entries, _ := files.ReadDir("templates") // it is embedded
	for _, entry := range entries {
		if name := entry.Name(); !strings.HasPrefix(name, "part-") {
			pages[strings.TrimSuffix(name, ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, "templates/"+name))
		}
	}
	return pages
})

type asset struct {
	content []byte
	digest  string
}

var assets = sync.OnceValue(func() map[string]asset {
	all := map[string]asset{}
	names, _ := fs.Glob(files, "assets/*") // they are embedded
	for _, name := range names {
		content, _ := files.ReadFile(name)
		all[path.Base(name)] = asset{content, model.Link(content)[:12]}
	}
	return all
})

func assetPath(name string) string { return "assets/" + name + "?v=" + assets()[name].digest }

func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("file")
	found, ok := assets()[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	// During an upgrade, an old instance may be asked for a new one's file.
	if r.URL.Query().Get("v") == found.digest {
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	// Not by the mime package: Windows' registry often has scripts down as plain text.
	w.Header().Set("Content-Type", map[string]string{
		".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
	}[path.Ext(name)])
	_, _ = w.Write(found.content)
}
