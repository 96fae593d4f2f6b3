package fake

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

const firstJiraID = 10000

func jiraError(status int, field, text string) (int, any) {
	return status, object{"errorMessages": []string{}, "errors": object{field: text}}
}

func jiraStatus(name, category string) object {
	return object{"name": name, "statusCategory": object{"key": category}}
}

func (s *Server) jiraSignedIn(c *call) bool {
	user, token, _ := c.BasicAuth()
	if s.state.Revoked || user != Username || token != Token {
		c.header.Set("X-Seraph-Loginreason", "AUTHENTICATED_FAILED")
		return false
	}
	return true
}

func jiraIssue(i *Issue, fields []string) object {
	all := object{"summary": i.Title, "description": nil, "labels": i.Labels, "creator": object{"accountId": i.Author}, "status": jiraStatus("To Do", "new")}
	if json.Valid([]byte(i.Body)) {
		all["description"] = json.RawMessage(i.Body)
	}
	if i.Closed {
		all["status"] = jiraStatus("Done", "done")
	}
	asked := object{}
	for _, name := range fields {
		asked[name] = all[name]
	}
	return object{"id": strconv.Itoa(firstJiraID + i.Number), "key": fmt.Sprint(Project, "-", i.Number), "fields": asked}
}

// setJiraFields returns the field that is at fault, if any.
func setJiraFields(i *Issue, fields object) string {
	next := *i
	if summary, ok := fields["summary"].(string); ok {
		next.Title = summary
	}
	if description, ok := fields["description"]; ok {
		next.Body = encode(description)
	}
	if labels, ok := fields["labels"]; ok {
		next.Labels = texts(labels)
	}
	switch {
	case utf8.RuneCountInString(next.Title) > 255 || strings.ContainsAny(next.Title, "\r\n"):
		return "summary"
	case utf8.RuneCountInString(next.Body) > 32767 || strings.Contains(next.Body, `"text":""`):
		return "description"
	case strings.Contains(strings.Join(next.Labels, ""), " "):
		return "labels"
	}
	*i = next
	return ""
}

func (s *Server) jira() {
	// An anonymous caller is told of nothing that it may not see.
	route := func(op Op, method, path string, anonymous int, handle handler) {
		s.route(op, method+" /rest/api/3"+path, func(c *call) (int, any) {
			if !s.jiraSignedIn(c) {
				return anonymous, object{"issues": []object{}, "isLast": true}
			}
			return handle(c)
		})
	}
	issue := func(op Op, method, path string, handle func(*call, *Issue) (int, any)) {
		route(op, method, "/issue/{id}"+path, http.StatusNotFound, s.on(firstJiraID, handle))
	}
	route(Read, "GET", "/myself", http.StatusUnauthorized, func(*call) (int, any) { return http.StatusOK, object{"displayName": "Bot"} })
	route(List, "POST", "/search/jql", http.StatusOK, s.jiraSearch)
	route(Read, "GET", "/issue/createmeta/"+Project+"/issuetypes", http.StatusUnauthorized, func(*call) (int, any) {
		return http.StatusOK, object{"issueTypes": []object{{"id": "1", "name": "Bug"}, {"id": "3", "name": "Task"}}}
	})
	route(Read, "GET", "/issue/createmeta/"+Project+"/issuetypes/{type}", http.StatusUnauthorized, func(*call) (int, any) {
		return http.StatusOK, object{"fields": each([]string{"summary", "description", "labels", "duedate"}, func(id string) object {
			return object{"fieldId": id, "name": id, "required": id == "summary" || id == "duedate" && s.state.Strict}
		})}
	})
	route(Create, "POST", "/issue", http.StatusBadRequest, func(c *call) (int, any) {
		fields, made := c.body["fields"].(object), new(Issue)
		if s.state.Strict && fields["duedate"] == nil {
			return jiraError(http.StatusBadRequest, "duedate", "Due date is required.")
		}
		if bad := setJiraFields(made, fields); bad != "" {
			return jiraError(http.StatusBadRequest, bad, "INVALID_INPUT")
		}
		return http.StatusCreated, jiraIssue(s.add(made), nil)
	})
	issue(Read, "GET", "", func(c *call, i *Issue) (int, any) {
		return http.StatusOK, jiraIssue(i, strings.Split(c.URL.Query().Get("fields"), ","))
	})
	issue(Update, "PUT", "", func(c *call, i *Issue) (int, any) {
		if s.state.Strict && i.Closed {
			return jiraError(http.StatusBadRequest, "description", "Field cannot be set.")
		}
		if bad := setJiraFields(i, c.body["fields"].(object)); bad != "" {
			return jiraError(http.StatusBadRequest, bad, "INVALID_INPUT")
		}
		return http.StatusNoContent, nil
	})
	issue(Read, "GET", "/comment", func(c *call, i *Issue) (int, any) {
		from, _ := strconv.Atoi(c.URL.Query().Get("startAt"))
		part, _ := page(each(i.Comments, func(text string) object { return object{"body": json.RawMessage(text)} }), from)
		return http.StatusOK, object{"comments": part, "total": len(i.Comments)}
	})
	issue(Comment, "POST", "/comment", func(c *call, i *Issue) (int, any) {
		i.Comments = append(i.Comments, encode(c.body["body"]))
		return http.StatusCreated, c.body
	})
	issue(Read, "GET", "/transitions", func(_ *call, i *Issue) (int, any) { return http.StatusOK, object{"transitions": s.jiraTransitions(i)} })
	issue(Update, "POST", "/transitions", s.jiraTransition)
}

func (s *Server) jiraSearch(c *call) (int, any) {
	jql := c.text("jql")
	if !strings.HasPrefix(jql, `project = "`+Project+`"`) {
		return jiraError(http.StatusBadRequest, "jql", "The project does not exist.")
	}
	var since time.Time
	if match := regexp.MustCompile(`updated >= (-\d+m)`).FindStringSubmatch(jql); match != nil {
		ago, _ := time.ParseDuration(match[1])
		since = s.clock.Now().Add(ago)
	}
	matches := func(i *Issue) bool {
		return strings.Contains(jql, `labels = "heatcheck"`) && slices.Contains(i.Labels, "heatcheck") ||
			strings.Contains(jql, `description ~ "heatcheck"`) && strings.Contains(i.Body, "heatcheck")
	}
	from, _ := strconv.Atoi(c.text("nextPageToken"))
	part, more := page(s.listed(since, matches, func(i *Issue) object { return jiraIssue(i, texts(c.body["fields"])) }), from)
	if more {
		return http.StatusOK, object{"issues": part, "isLast": false, "nextPageToken": strconv.Itoa(from + pageSize)}
	}
	return http.StatusOK, object{"issues": part, "isLast": true}
}

// jiraTransitions offers the wrong ones first.
func (s *Server) jiraTransitions(i *Issue) []object {
	offered := []object{{"id": "21", "name": "Start", "to": jiraStatus("In Progress", "indeterminate")}}
	if i.Closed {
		return append(offered, object{"id": "11", "name": "Reopen", "to": jiraStatus("To Do", "new")})
	}
	resolution := object{"required": s.state.Strict, "allowedValues": []object{{"id": "duplicate", "name": "Duplicate"}, {"id": "done", "name": "Done"}}}
	return append(offered,
		object{"id": "41", "name": "Decline", "to": jiraStatus("Declined", "done")},
		object{"id": "31", "name": "Finish", "to": jiraStatus("Done", "done"), "fields": object{"resolution": resolution}})
}

func (s *Server) jiraTransition(c *call, i *Issue) (int, any) {
	id := c.body["transition"].(object)["id"]
	fields, _ := c.body["fields"].(object)
	switch resolution, _ := fields["resolution"].(object); {
	case id == "11" && i.Closed:
		i.Closed, i.Reason = false, ""
	case id == "41" && !i.Closed:
		i.Closed, i.Reason = true, "declined"
	case id == "31" && !i.Closed && (resolution != nil) == s.state.Strict:
		i.Closed = true
		i.Reason, _ = resolution["id"].(string)
	default:
		return jiraError(http.StatusBadRequest, "transition", "is not valid for this issue")
	}
	return http.StatusNoContent, nil
}
