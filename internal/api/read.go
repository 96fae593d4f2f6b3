package api

import (
	"cmp"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

func (a *API) getOpenAPI(c *call) error {
	c.w.Header().Set("Content-Type", "application/yaml")
	_, _ = io.WriteString(c.w, openAPI)
	return nil
}

func (a *API) listRules(c *call) error {
	return c.reply(map[string]any{"ruleset": rules.Ruleset, "items": rules.All()}, nil)
}

func (a *API) getRule(c *call) error {
	rule, ok := rules.Lookup(c.r.PathValue("rule"))
	if !ok {
		return failure(http.StatusNotFound, "there is no rule %.80q; %s/rules lists them", c.r.PathValue("rule"), Prefix)
	}
	return c.reply(rule, nil)
}

func (a *API) listDeadLetters(c *call) error {
	page := c.page()
	if c.err != nil {
		return c.err
	}
	return c.reply(a.Reader.DeadLetters(c.ctx(), page))
}

func (a *API) listDestinations(c *call) error {
	all, err := delivery.ReadHealth(c.ctx(), a.DB, time.Now())
	return c.reply(query.List[delivery.Health]{Items: all}, err)
}

func (a *API) listModels(c *call) error {
	page, seen, wait := c.page(), c.number("version"), c.wait(0)
	if c.err != nil {
		return c.err
	}
	if wait > 0 {
		if err := a.Reader.Await(c.ctx(), wait, func() (bool, error) {
			version, err := a.Reader.Version(c.ctx(), c.caller.CanRead)
			return version != seen, err
		}); err != nil {
			return err
		}
	}
	return c.reply(a.Reader.Models(c.ctx(), c.caller.CanRead, page))
}

func (a *API) getModel(c *call) error { return c.reply(a.Reader.Model(c.ctx(), c.model)) }

func (a *API) listCommits(c *call) error {
	page, author, revision := c.page(), c.text("author"), c.text("revision")
	statuses := c.words("status", string(query.Passed), string(query.Failed), string(query.Rejected))
	if c.err != nil {
		return c.err
	}
	return c.reply(a.Reader.Commits(c.ctx(), c.model, func(commit *query.Commit) bool {
		return (statuses == nil || slices.Contains(statuses, string(commit.Status))) &&
			(author == "" || commit.Author == author) && (revision == "" || commit.Revision == revision)
	}, page))
}

func (a *API) getCommit(c *call) error {
	id, attempt, wait, span := c.name("commit"), c.number("attempt"), c.wait(0), query.Span{After: c.number("after"), Limit: c.limit()}
	if c.err != nil {
		return c.err
	}
	commit, err := a.await(c.ctx(), &query.Commit{Model: c.model, ID: id, Attempt: attempt}, wait)
	if err == nil && commit.Status == query.Pending {
		commit, err = a.Reader.Commit(c.ctx(), c.model, id, attempt)
	}
	if err != nil {
		return err
	}
	return c.reply(a.outcome(c.ctx(), commit, span))
}

// open returns the violations that a call asks for, and the part of them.
func (a *API) open(c *call) (*query.Open, query.Filter, query.Page, error) {
	page, filter := c.page(), query.Filter{
		Severities: c.words("severity", string(model.SeverityError), string(model.SeverityWarning), string(model.SeverityInfo)),
		Rules:      c.list("rule"), Causes: c.list("cause"), Classes: c.list("class"), Storeys: c.list("storey"),
		Elements: c.list("element"), Search: c.text("search"),
	}
	if c.err != nil {
		return nil, filter, page, c.err
	}
	open, err := a.Reader.Open(c.ctx(), c.model, c.text("at"))
	return open, filter, page, err
}

func (a *API) listViolations(c *call) error {
	open, filter, page, err := a.open(c)
	if err != nil {
		return err
	}
	return c.reply(a.Reader.Violations(c.ctx(), open, filter, page))
}

func (a *API) listCauses(c *call) error {
	open, filter, page, err := a.open(c)
	if err != nil {
		return err
	}
	return c.reply(a.Reader.Causes(c.ctx(), open, filter, page))
}

func (a *API) getReport(c *call) error {
	format, version := cmp.Or(c.word("format", report.Formats...), "text"), c.word("bcfVersion", bcf.Version21, bcf.Version30)
	if c.err != nil {
		return c.err
	}
	return a.Download(c.w, c.r, c.model, c.text("at"), format, version)
}

// Download answers with a model's report as a file, in one of report.Formats.
// It does not check who asks. After an error it has written nothing.
func (a *API) Download(w http.ResponseWriter, r *http.Request, name, at, format, bcfVersion string) error {
	kind, known := map[string]struct{ media, extension string }{
		"text": {"text/plain; charset=utf-8", "txt"}, "json": {"application/json", "json"}, "bcf": {"application/octet-stream", "bcf"},
		"sarif": {"application/sarif+json", "sarif"}, "junit": {"application/xml", "xml"}, "csv": {"text/csv; charset=utf-8", "csv"},
		"html": {"text/html; charset=utf-8", "html"},
	}[format]
	if !known {
		return invalid("format is %.40q; it must be one of %s", format, strings.Join(report.Formats, ", "))
	}
	open, err := a.Reader.Report(r.Context(), name, at)
	if err != nil {
		return err
	}
	file := strings.NewReplacer("/", "-", `\`, "-").Replace(name) + "." + kind.extension
	w.Header().Set("Content-Type", kind.media)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": file}))
	if err := report.Write(w, format, []report.Report{open}, report.Options{BCFVersion: bcfVersion, ToolVersion: a.Version}); err != nil {
		a.Logger.Warn().Err(err).Msg("a report was cut short")
		panic(http.ErrAbortHandler) // so that the start of a report does not pass for all of it
	}
	return nil
}

func (a *API) getElement(c *call) error {
	return c.reply(a.Reader.Element(c.ctx(), c.model, c.r.PathValue("element")))
}

func (a *API) listResults(c *call) error {
	span, wait := query.Span{After: c.number("after"), Through: c.number("through"), Element: c.r.PathValue("element"), Limit: c.limit()}, c.wait(0)
	if c.err != nil {
		return c.err
	}
	var events query.Events
	err := a.Reader.Await(c.ctx(), wait, func() (ready bool, err error) {
		events, err = a.Reader.Events(c.ctx(), c.model, span)
		return len(events.Items) > 0, err
	})
	// One who follows a model may come before its first commit.
	if err == nil && len(events.Items) == 0 && wait == 0 {
		_, err = a.Reader.Model(c.ctx(), c.model)
	}
	return c.reply(events, err)
}

func (a *API) getBaseline(c *call) error { return c.reply(a.direct.Baseline(c.ctx(), c.model)) }

func (a *API) getPolicy(c *call) error { return c.reply(a.Reader.Policy(c.ctx(), c.model)) }

func (a *API) listWaivers(c *call) error {
	page := c.page()
	if c.err != nil {
		return c.err
	}
	return c.reply(a.Reader.Waivers(c.ctx(), c.model, page))
}
