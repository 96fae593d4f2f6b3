package api

import (
	"cmp"
	"context"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/suggest"
	"github.com/heatcheck/heatcheck/model"
)

const (
	usualWait   = 2 * time.Minute
	longestWait = 10 * time.Minute
)

// call is a request that a route has admitted.
type call struct {
	w      http.ResponseWriter
	r      *http.Request
	caller *access.Caller
	model  string
	parameters
}

func (c *call) ctx() context.Context { return c.r.Context() }

func (c *call) admit(guard *access.Guard, route route) (err error) {
	if route.need == needNothing {
		return nil
	}
	if c.caller, err = guard.Identify(access.Bearer(c.r)); err != nil {
		return failure(http.StatusUnauthorized, "%v", err)
	}
	c.model = c.r.PathValue("model")
	switch {
	case route.need == needAllModels && !c.caller.SeesAll():
		err = failure(http.StatusForbidden, "token %q is limited to some models, and this is about all of them", c.caller.Name)
	case strings.Contains(route.path, "{model}"):
		err = permit(c.caller, route.need, c.model)
	case route.need == needWrite && !c.caller.Writes():
		err = readOnly(c.caller)
	}
	if err != nil {
		return err
	}
	if c.values, err = url.ParseQuery(c.r.URL.RawQuery); err != nil {
		return invalid("the query cannot be read: %v", err)
	}
	return c.allowOnly(route.parameters)
}

// permit looks at the model's name alone, so it tells nothing of what exists.
func permit(caller *access.Caller, n need, name string) error {
	if err := model.ValidateName(name); err != nil {
		return invalid("the model's name %v", err)
	}
	switch {
	case !caller.CanRead(name):
		return failure(http.StatusForbidden, "token %q is not for the model %q", caller.Name, name)
	case n == needWrite && !caller.CanWrite(name):
		return readOnly(caller)
	}
	return nil
}

func readOnly(caller *access.Caller) error {
	return failure(http.StatusForbidden, "token %q may only read", caller.Name)
}

// name returns a commit's or a waiver's ID from the path.
func (c *call) name(segment string) string {
	text := c.r.PathValue(segment)
	if err := model.ValidateName(text); err != nil {
		c.fail(segment, "%v", err)
	}
	return text
}

// reply answers with a value, unless there was an error in getting it.
func (c *call) reply(value any, err error) error {
	if err != nil {
		return err
	}
	return writeJSON(c.w, http.StatusOK, value)
}

// writeJSON leaves the bytes of recorded events as they are.
func writeJSON(w http.ResponseWriter, status int, value any) error {
	body, err := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true), jsontext.PreserveRawStrings(true))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)+1))
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // only the caller's going can fail it
	return nil
}

// readJSON refuses unknown fields: a misspelt "until" would be a waiver for ever.
func (c *call) readJSON(into any) error {
	body, err := io.ReadAll(http.MaxBytesReader(c.w, c.r.Body, 4*model.MaxEventBytes))
	if err != nil {
		return unreceived(err)
	}
	if err := json.Unmarshal(withoutBOM(body), into, json.RejectUnknownMembers(true)); err != nil {
		return invalid("the body is not the JSON that this route takes: %.300v", err)
	}
	return nil
}

// parameters reads a query or a form. err is the first fault in what was read.
type parameters struct {
	values url.Values
	err    error
}

func (p *parameters) fail(name, format string, args ...any) {
	if p.err == nil {
		p.err = invalid(name+" "+format, args...)
	}
}

// allowOnly keeps a misspelt filter from passing for one that matches everything.
func (p *parameters) allowOnly(names string) error {
	known := strings.Fields(names)
	for _, name := range slices.Sorted(maps.Keys(p.values)) {
		if slices.Contains(known, name) {
			continue
		}
		if meant := suggest.Nearest(name[:min(len(name), 100)], known); meant != "" {
			return invalid("unknown parameter %.40q; did you mean %s?", name, meant)
		}
		return invalid("unknown parameter %.40q; this route takes %s", name, cmp.Or(strings.Join(known, ", "), "none"))
	}
	return nil
}

func (p *parameters) text(name string) string { return p.values.Get(name) }

// list returns the values of a parameter that may be repeated.
func (p *parameters) list(name string) []string {
	return slices.DeleteFunc(slices.Clone(p.values[name]), func(value string) bool { return value == "" })
}

// words is list for a parameter whose values are among a few, which commas may part too.
func (p *parameters) words(name string, allowed ...string) (words []string) {
	for _, value := range p.list(name) {
		for word := range strings.SplitSeq(value, ",") {
			if words = append(words, word); !slices.Contains(allowed, word) {
				p.fail(name, "is %.40q; it must be one of %s", word, strings.Join(allowed, ", "))
			}
		}
	}
	return words
}

func (p *parameters) word(name string, allowed ...string) string {
	if words := p.words(name, allowed...); len(words) > 1 {
		p.fail(name, "takes one value")
	} else if len(words) == 1 {
		return words[0]
	}
	return ""
}

func (p *parameters) number(name string) int64 {
	n, err := strconv.ParseInt(cmp.Or(p.text(name), "0"), 10, 64)
	if err != nil || n < 0 {
		p.fail(name, "is %.40q; it must be a whole number, 0 or more", p.text(name))
	}
	return n
}

// flag takes a bare name, and a ticked box of a form, as true.
func (p *parameters) flag(name string) bool {
	if text := p.text(name); text == "" || text == "on" {
		return p.values.Has(name)
	}
	set, err := strconv.ParseBool(p.text(name))
	if err != nil {
		p.fail(name, "is %.40q; it must be true or false", p.text(name))
	}
	return set
}

// wait returns how long the caller will wait.
func (p *parameters) wait(unset time.Duration) time.Duration {
	text := strings.ToLower(p.text("wait"))
	switch {
	case !p.values.Has("wait"):
		return unset
	case text == "" || text == "true" || text == "on":
		return usualWait
	case text == "false":
		return 0
	case strings.Trim(text, "0123456789.") == "":
		text += "s"
	}
	wait, err := time.ParseDuration(text)
	if err != nil || wait < 0 {
		p.fail("wait", "is %.40q; it must be true, false or a time such as 30s", p.text("wait"))
	}
	return min(wait, longestWait)
}

func (p *parameters) limit() int {
	limit := p.number("limit")
	if limit > query.MaxLimit || (limit == 0 && p.text("limit") != "") {
		p.fail("limit", "must be from 1 to %d", query.MaxLimit)
	}
	return int(limit)
}

func (p *parameters) page() query.Page { return query.Page{After: p.text("after"), Limit: p.limit()} }

// commitID returns the idempotency key, from the query or from its header.
func (p *parameters) commitID(r *http.Request) string {
	id, header := p.text("commit"), strings.Trim(r.Header.Get("Idempotency-Key"), `"`)
	if id != "" && header != "" && id != header {
		p.fail("commit", "and the Idempotency-Key header differ: give one")
	}
	if id = cmp.Or(id, header); id != "" {
		if err := model.ValidateName(id); err != nil {
			p.fail("commit", "%v", err)
		}
	}
	return id
}

// origin refuses a text that would not fit into an event.
func (p *parameters) origin() model.Origin {
	const maxText = 64 << 10
	text := func(name string) string {
		if len(p.text(name)) > maxText {
			p.fail(name, "is longer than %d bytes", maxText)
		}
		return strings.ToValidUTF8(p.text(name), "\uFFFD")
	}
	return model.Origin{Author: text("author"), Message: text("message"), Revision: text("revision"), File: text("file")}
}
