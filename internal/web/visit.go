package web

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/report"
)

const maxFormBytes = 256 << 10

// visit is a request, and what the layout shows around its page.
type visit struct {
	w      http.ResponseWriter
	r      *http.Request
	query  url.Values
	status int

	// Root leads from this page to the first. Every link is relative to it, so
	// the pages work under whatever path a proxy gives them.
	Root string
	// Self is this page's own address.
	Self, Release string
	// Caller is nil until the visitor has signed in.
	Caller *access.Caller
	// Name is the model in the address. With Model, the page has its heading and tabs.
	Name  string
	Model *query.Model
	// A Live page asks for itself again, and is answered when Version has changed.
	Live    bool
	Version string

	Section, Tab, Title, Problem string
	Page                         any
}

func newVisit(w http.ResponseWriter, r *http.Request, release string) *visit {
	v := &visit{w: w, r: r, query: r.URL.Query(), status: http.StatusOK, Release: release, Section: "models"}
	v.Root = "./" + strings.Repeat("../", max(strings.Count(r.URL.EscapedPath(), "/")-1, 0))
	v.Self = "." + r.URL.RequestURI()
	return v
}

func (v *visit) ctx() context.Context { return v.r.Context() }

// scripted reports whether the script has sent a form, and so stays on its page.
func (v *visit) scripted() bool { return v.r.Header.Get("Heatcheck-Script") != "" }

// Writes reports whether to offer the forms.
func (v *visit) Writes() bool { return v.Caller != nil && v.Caller.Writes() }

// Link returns the address of a page under the model's.
func (v *visit) Link(segments ...string) string { return modelPath(v.Name, segments...) }

func modelPath(name string, segments ...string) string {
	path := "models/" + url.PathEscape(name)
	for _, segment := range segments {
		path += "/" + url.PathEscape(segment)
	}
	return path
}

// with returns an address with a query of names and values. Empty values are left out.
func with(path string, values url.Values, pairs ...string) string {
	merged := url.Values{}
	for name := range values {
		merged.Set(name, values.Get(name))
	}
	for i := 0; i+1 < len(pairs); i += 2 {
		merged.Set(pairs[i], pairs[i+1])
	}
	for name := range merged {
		if merged.Get(name) == "" {
			merged.Del(name)
		}
	}
	if len(merged) == 0 {
		return path
	}
	return path + "?" + merged.Encode()
}

// pager holds the addresses of a list's first and next page, where they are others.
type pager struct{ First, Next string }

func (v *visit) pager(next string) (p pager) {
	path := "." + v.r.URL.EscapedPath()
	if v.query.Get("after") != "" {
		p.First = with(path, v.query, "after", "")
	}
	if next != "" {
		p.Next = with(path, v.query, "after", next)
	}
	return p
}

func (v *visit) page(limit int) query.Page {
	return query.Page{After: v.query.Get("after"), Limit: limit}
}

// form reads a small form's fields.
func (v *visit) form() (url.Values, error) {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxFormBytes)
	if err := v.r.ParseForm(); err != nil {
		return nil, refuse(http.StatusBadRequest, "The form cannot be read: %.200v.", err)
	}
	for _, values := range v.r.PostForm {
		values[0] = strings.TrimSpace(strings.ToValidUTF8(values[0], "\uFFFD"))
	}
	return v.r.PostForm, nil
}

// redirect sends the browser to an address under Root.
func (v *visit) redirect(address string) error {
	v.w.Header().Set("Location", v.Root+address)
	if v.scripted() {
		v.w.WriteHeader(http.StatusNoContent)
	} else {
		v.w.WriteHeader(http.StatusSeeOther)
	}
	return nil
}

// show answers with a page. After an error it has written nothing.
func (v *visit) show(template, title string, page any) error {
	v.Title, v.Page = title, page
	var text, plain bytes.Buffer
	if err := templates()[template].Execute(&text, v); err != nil {
		return fmt.Errorf("write the %s page: %w", template, err)
	}
	// Escaping leaves the marks that reverse the direction of text, by which a name could garble its line.
	for line := range strings.SplitSeq(text.String(), "\n") {
		plain.WriteString(report.Plain(line))
		plain.WriteByte('\n')
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(v.status)
	_, _ = plain.WriteTo(v.w) // only the visitor's going can fail it
	return nil
}
