package fake

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// pageSize is small, so that every list has pages.
const pageSize = 4

// Issue is an issue or a topic.
type Issue struct {
	Number int
	// Body and Comments are ADF on Jira.
	Title, Body string
	Comments    []string
	Labels      []string
	Author      string
	Closed      bool
	// Reason is GitHub's state_reason or Jira's resolution.
	Reason string
	// Deleted and Moved take it away; PullRequest makes it one, on GitHub.
	Deleted, Moved, PullRequest bool
	Created, Updated            time.Time
	// GUID, Assignee and Viewpoints are a BCF topic's.
	GUID, Assignee string
	Viewpoints     []object
}

// Append adds a paragraph to the description, as a person would in a browser.
func (i *Issue) Append(text string) {
	var doc object
	if json.Unmarshal([]byte(i.Body), &doc) != nil {
		i.Body = strings.ReplaceAll(i.Body+"\n\n"+text, "\n", "\r\n")
		return
	}
	doc["content"] = append(doc["content"].([]any), object{"type": "paragraph", "content": []any{object{"type": "text", "text": text}}})
	i.Body = encode(doc)
}

// Issues returns copies of those that are still there, oldest first.
func (s *Server) Issues() (issues []Issue) {
	s.With(func(state *State) {
		for _, issue := range state.Issues {
			if !issue.Deleted && !issue.Moved {
				issues = append(issues, *issue)
			}
		}
	})
	return issues
}

// Edit changes an issue, as a person would.
func (s *Server) Edit(number int, change func(*Issue)) {
	s.With(func(state *State) {
		change(state.Issues[number-1])
		state.Issues[number-1].Updated = s.clock.Now()
	})
}

// Add files an issue, as a person would.
func (s *Server) Add(issue Issue) { s.With(func(*State) { s.add(&issue) }) }

func (s *Server) add(issue *Issue) *Issue {
	issue.Number, issue.Created, issue.Updated = len(s.state.Issues)+1, s.clock.Now(), s.clock.Now()
	if issue.Author == "" {
		issue.Author = Username
	}
	if issue.GUID == "" {
		issue.GUID = "topic-" + strconv.Itoa(issue.Number)
	}
	s.state.Issues = append(s.state.Issues, issue)
	return issue
}

// on finds the issue that the path's {id} names, by its number plus base or by its GUID.
func (s *Server) on(base int, handle func(*call, *Issue) (int, any)) handler {
	return func(c *call) (int, any) {
		id := c.PathValue("id")
		at := slices.IndexFunc(s.state.Issues, func(i *Issue) bool { return id == strconv.Itoa(base+i.Number) || id == i.GUID })
		switch {
		case at >= 0 && s.Service == GitHub && s.state.Issues[at].Deleted:
			return http.StatusGone, object{"message": "This issue was deleted"}
		case at >= 0 && s.Service == GitHub && s.state.Issues[at].Moved:
			c.header.Set("Location", s.URL+"/repositories/2/issues/1")
			return http.StatusMovedPermanently, object{"message": "Moved Permanently"}
		case at < 0 || s.state.Issues[at].Deleted || s.state.Issues[at].Moved && s.Service != GitLab:
			return http.StatusNotFound, object{"message": "Not Found"}
		}
		if c.Method != http.MethodGet {
			s.state.Issues[at].Updated = s.clock.Now()
		}
		return handle(c, s.state.Issues[at])
	}
}

func (s *Server) listed(since time.Time, keep func(*Issue) bool, write func(*Issue) object) []object {
	items := []object{}
	if s.state.EmptyLists > 0 {
		s.state.EmptyLists--
		return items
	}
	for _, i := range s.state.Issues {
		visible := !i.Deleted && (!i.Moved || s.Service == GitLab) && !s.clock.Now().Before(i.Created.Add(s.state.Lag))
		if visible && !i.Updated.Before(since) && keep(i) {
			items = append(items, write(i))
		}
	}
	return items
}

func page(items []object, from int) (part []object, more bool) {
	from = min(from, len(items))
	end := min(from+pageSize, len(items))
	return items[from:end], end < len(items)
}

// linked answers with a page, whose successor only the Link header can name.
func (s *Server) linked(c *call, items []object) (int, any) {
	query := c.URL.Query()
	from, _ := strconv.Atoi(query.Get("cursor"))
	part, more := page(items, from)
	if more {
		query.Set("cursor", strconv.Itoa(from+pageSize))
		c.header.Set("Link", "<"+s.URL+c.URL.EscapedPath()+"?"+query.Encode()+`>; rel="next"`)
	}
	return http.StatusOK, part
}

func each(texts []string, write func(string) object) []object {
	items := []object{}
	for _, text := range texts {
		items = append(items, write(text))
	}
	return items
}

func texts(list any) (out []string) {
	items, _ := list.([]any)
	for _, item := range items {
		out = append(out, item.(string))
	}
	return out
}

func encode(v any) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(v)
	return strings.TrimSpace(out.String())
}

func timeIn(c *call, parameter string) time.Time {
	at, _ := time.Parse(time.RFC3339, c.URL.Query().Get(parameter))
	return at
}

// set copies a field of the request, if it is there.
func (c *call) set(field string, to *string) {
	if text, ok := c.body[field].(string); ok {
		*to = text
	}
}
