package fake

import (
	"fmt"
	"net/http"
	"strings"
	"time"
	"unicode/utf8"
)

func withBody(text string) object { return object{"body": text} }

func (s *Server) github() {
	route := func(op Op, method, path string, handle handler) {
		s.route(op, method+" /repos/"+Repository+path, s.guarded("Authorization", "Bearer "+Token, func(c *call) (int, any) {
			if c.Header.Get("X-Github-Api-Version") != "2022-11-28" {
				s.t.Error("the API's version is not pinned")
			}
			if utf8.RuneCountInString(c.text("title")) > 256 || utf8.RuneCountInString(c.text("body")) > 65536 {
				return http.StatusUnprocessableEntity, object{"message": "Validation Failed", "errors": []object{{"message": "is too long"}}}
			}
			return handle(c)
		}))
	}
	write := func(i *Issue) object {
		o := object{
			"id": 9000 + i.Number, "number": i.Number, "title": i.Title, "body": i.Body, "user": object{"login": i.Author},
			"state": map[bool]string{false: "open", true: "closed"}[i.Closed], "html_url": fmt.Sprint(s.URL, "/issues/", i.Number),
		}
		if i.PullRequest {
			o["pull_request"] = object{}
		}
		return o
	}
	route(Read, "GET", "", func(*call) (int, any) {
		return http.StatusOK, object{"has_issues": true, "permissions": object{"push": !s.state.ReadOnly}}
	})
	route(List, "GET", "/issues", func(c *call) (int, any) {
		return s.linked(c, s.listed(timeIn(c, "since"), func(i *Issue) bool { return !i.Closed || c.URL.Query().Get("state") == "all" }, write))
	})
	route(Create, "POST", "/issues", func(c *call) (int, any) {
		issue := s.add(&Issue{Title: c.text("title"), Body: c.text("body")})
		if !s.state.ReadOnly {
			issue.Labels = texts(c.body["labels"])
		}
		return http.StatusCreated, write(issue)
	})
	route(Read, "GET", "/issues/{id}", s.on(0, func(_ *call, i *Issue) (int, any) { return http.StatusOK, write(i) }))
	route(Update, "PATCH", "/issues/{id}", s.on(0, func(c *call, i *Issue) (int, any) {
		c.set("title", &i.Title)
		c.set("body", &i.Body)
		if state := c.text("state"); state != "" {
			i.Closed, i.Reason = state == "closed", c.text("state_reason")
		}
		if labels, ok := c.body["labels"]; ok {
			i.Labels = texts(labels)
		}
		return http.StatusOK, write(i)
	}))
	route(Read, "GET", "/issues/{id}/comments", s.on(0, func(c *call, i *Issue) (int, any) { return s.linked(c, each(i.Comments, withBody)) }))
	route(Comment, "POST", "/issues/{id}/comments", s.on(0, comment))
}

func comment(c *call, i *Issue) (int, any) {
	i.Comments = append(i.Comments, c.text("body"))
	return http.StatusCreated, c.body
}

func (s *Server) gitlab() {
	route := func(op Op, method, path string, handle handler) {
		s.route(op, method+" /api/v4/projects/{project}/issues"+path, s.guarded("Private-Token", Token, func(c *call) (int, any) {
			for line := range strings.Lines(strings.ReplaceAll(c.text("description")+"\n"+c.text("body"), "\r", "")) {
				if strings.HasPrefix(line, "/") {
					s.t.Errorf("GitLab would run the quick action %q", line)
				}
			}
			switch {
			case c.PathValue("project") != Repository:
				return http.StatusNotFound, object{"message": "404 Project Not Found"}
			case utf8.RuneCountInString(c.text("title")) > 255:
				return http.StatusBadRequest, object{"message": object{"title": []string{"is too long"}}}
			}
			return handle(c)
		}))
	}
	write := func(i *Issue) object {
		o := object{
			"id": 7000 + i.Number, "iid": i.Number, "title": i.Title, "description": strings.TrimSpace(strings.ReplaceAll(i.Body, "\r", "")),
			"state": "opened", "moved_to_id": nil, "author": object{"username": i.Author}, "created_at": i.Created.Format(time.RFC3339),
			"web_url": fmt.Sprint(s.URL, "/-/issues/", i.Number),
		}
		if i.Closed || i.Moved {
			o["state"] = "closed"
		}
		if i.Moved {
			o["moved_to_id"] = 1
		}
		return o
	}
	route(List, "GET", "", func(c *call) (int, any) {
		return s.linked(c, s.listed(timeIn(c, "updated_after"), func(*Issue) bool { return true }, write))
	})
	route(Create, "POST", "", func(c *call) (int, any) {
		return http.StatusCreated, write(s.add(&Issue{Title: c.text("title"), Body: c.text("description"), Labels: texts(c.body["labels"])}))
	})
	route(Read, "GET", "/{id}", s.on(0, func(_ *call, i *Issue) (int, any) { return http.StatusOK, write(i) }))
	route(Update, "PUT", "/{id}", s.on(0, func(c *call, i *Issue) (int, any) {
		c.set("description", &i.Body)
		c.set("title", &i.Title)
		if labels, ok := c.body["labels"]; ok {
			i.Labels = texts(labels)
		}
		i.Closed = c.text("state_event") == "close" || i.Closed && c.text("state_event") != "reopen"
		return http.StatusOK, write(i)
	}))
	route(Read, "GET", "/{id}/notes", s.on(0, func(c *call, i *Issue) (int, any) {
		return s.linked(c, each(append([]string{"changed the description"}, i.Comments...), withBody))
	}))
	route(Comment, "POST", "/{id}/notes", s.on(0, comment))
}
