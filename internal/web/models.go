package web

import (
	"strings"

	"github.com/heatcheck/heatcheck/internal/query"
)

const (
	modelsPerPage  = 100
	commitsPerPage = 50
)

type modelsPage struct {
	Models []*query.Model
	Search string
	Pager  pager
	Upload uploadForm
}

func (p *Pages) models(v *visit) error {
	page := modelsPage{Search: strings.TrimSpace(v.query.Get("search")), Upload: p.newUploadForm(v)}
	words := searchWords(page.Search)
	all, err := p.read.Models(v.ctx(), func(name string) bool { return v.Caller.CanRead(name) && holdsAll(name, words) }, v.page(modelsPerPage))
	if err != nil {
		return err
	}
	v.Live, page.Models, page.Pager = true, all.Items, v.pager(all.Next)
	if v.Version == "0" && len(all.Items) == 0 {
		return v.show("begin", "Welcome", page)
	}
	return v.show("models", "Models", page)
}

// enter puts a page under one of its model's tabs.
func (p *Pages) enter(v *visit, tab string) (err error) {
	v.Model, err = p.read.Model(v.ctx(), v.Name)
	v.Tab, v.Live = tab, true
	return err
}

type commitsPage struct {
	Commits []*query.Commit
	Pager   pager
}

func (p *Pages) commits(v *visit) error {
	if err := p.enter(v, "commits"); err != nil {
		return err
	}
	list, err := p.read.Commits(v.ctx(), v.Name, nil, v.page(commitsPerPage))
	if err != nil {
		return err
	}
	return v.show("commits", "Commits", commitsPage{list.Items, v.pager(list.Next)})
}
