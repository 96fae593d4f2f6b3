package fake

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// RefreshToken is the one that a BCF server accepts after so many grants.
func RefreshToken(grants int) string { return fmt.Sprint("refresh-SECRET-", grants) }

func (s *Server) bcfStatuses() []string {
	if s.state.Statuses != nil {
		return s.state.Statuses
	}
	return []string{"Active", "Resolved"}
}

func (s *Server) bcf() {
	version := strings.TrimPrefix(s.Service, "bcf-")
	s.bcfFoundation(version)
	route := func(op Op, method, path string, handle handler) {
		s.route(op, method+" /bcf/"+version+"/projects/"+Project+path, func(c *call) (int, any) {
			if user, password, _ := c.BasicAuth(); user == Username && password == Token {
				return handle(c)
			}
			token := Token
			if s.state.Grants > 0 {
				token = fmt.Sprint("access-SECRET-", s.state.Grants)
			}
			return s.guarded("Authorization", "Bearer "+token, handle)(c)
		})
	}
	topic := func(op Op, method, path string, handle func(*call, *Issue) (int, any)) {
		route(op, method, "/topics/{id}"+path, s.on(0, handle))
	}
	route(Read, "GET", "/extensions", func(*call) (int, any) {
		return http.StatusOK, object{"topic_type": []string{"Clash", "Issue"}, "topic_status": s.bcfStatuses(), "topic_label": []string{"HVAC", "urgent"}}
	})
	route(List, "GET", "/topics", func(c *call) (int, any) {
		from, _ := strconv.Atoi(c.URL.Query().Get("$skip"))
		part, _ := page(s.listed(time.Time{}, func(*Issue) bool { return true }, s.bcfTopic), from)
		return http.StatusOK, part
	})
	route(Create, "POST", "/topics", func(c *call) (int, any) {
		made := &Issue{}
		if version == "3.0" {
			made.GUID = c.text("guid")
		}
		if slices.ContainsFunc(s.state.Issues, func(i *Issue) bool { return i.GUID == made.GUID }) {
			return http.StatusConflict, object{"message": "The GUID is taken"}
		}
		if !s.replaceTopic(c, made) {
			return http.StatusBadRequest, object{"message": "A value is not among the project's extensions"}
		}
		return http.StatusCreated, s.bcfTopic(s.add(made))
	})
	topic(Read, "GET", "", func(_ *call, i *Issue) (int, any) { return http.StatusOK, s.bcfTopic(i) })
	topic(Update, "PUT", "", func(c *call, i *Issue) (int, any) {
		if !s.replaceTopic(c, i) {
			return http.StatusBadRequest, object{"message": "A value is not among the project's extensions"}
		}
		return http.StatusOK, s.bcfTopic(i)
	})
	topic(Read, "GET", "/comments", func(_ *call, i *Issue) (int, any) {
		return http.StatusOK, each(i.Comments, func(text string) object { return object{"comment": text} })
	})
	topic(Comment, "POST", "/comments", func(c *call, i *Issue) (int, any) {
		i.Comments = append(i.Comments, c.text("comment"))
		return http.StatusCreated, c.body
	})
	topic(Read, "GET", "/viewpoints", func(_ *call, i *Issue) (int, any) {
		listed := []object{}
		for n := range i.Viewpoints {
			listed = append(listed, object{"guid": strconv.Itoa(n)})
		}
		return http.StatusOK, listed
	})
	topic(Read, "GET", "/viewpoints/{n}/selection", func(c *call, i *Issue) (int, any) {
		n, _ := strconv.Atoi(c.PathValue("n"))
		return http.StatusOK, object{"selection": i.Viewpoints[n]["components"].(object)["selection"]}
	})
	topic(Show, "POST", "/viewpoints", func(c *call, i *Issue) (int, any) {
		camera, _ := c.body["perspective_camera"].(object)
		if (camera["aspect_ratio"] != nil) != (version == "3.0") {
			return http.StatusBadRequest, object{"message": "A camera has an aspect ratio in 3.0, and only there"}
		}
		i.Viewpoints = append(i.Viewpoints, c.body)
		return http.StatusCreated, object{}
	})
}

func (s *Server) bcfTopic(i *Issue) object {
	status := s.bcfStatuses()[0]
	if i.Closed {
		status = s.bcfStatuses()[1]
	}
	return object{
		"guid": i.GUID, "title": i.Title, "description": i.Body, "labels": i.Labels, "topic_status": status, "topic_type": "Issue",
		"assigned_to": i.Assignee, "creation_author": i.Author, "creation_date": i.Created.Format("2006-01-02T15:04:05.000Z0700"),
	}
}

// replaceTopic loses whatever the request leaves out.
func (s *Server) replaceTopic(c *call, i *Issue) bool {
	labels := texts(c.body["labels"])
	status := slices.Index(s.bcfStatuses(), c.text("topic_status"))
	if status < 0 || c.text("topic_type") != "Issue" || slices.ContainsFunc(labels, func(l string) bool { return l != "HVAC" && l != "urgent" }) {
		return false
	}
	i.Title, i.Body, i.Assignee, i.Labels, i.Closed = c.text("title"), c.text("description"), c.text("assigned_to"), labels, status == 1
	return true
}

func (s *Server) bcfFoundation(version string) {
	versions, auth := "/foundation/versions", "/foundation/1.0/auth"
	offered := []object{{"api_id": "foundation", "version_id": "1.0"}, {"api_id": "bcf", "version_id": "3.0"}, {"api_id": "bcf", "version_id": "2.1"}}
	if version == "2.1" {
		versions, auth, offered = "/bcf/versions", "/bcf/2.1/auth", []object{{"version_id": "1.0"}, {"version_id": "2.1"}}
	}
	s.route(Read, "GET "+versions, func(*call) (int, any) { return http.StatusOK, object{"versions": offered} })
	s.route(Read, "GET "+auth, func(*call) (int, any) { return http.StatusOK, object{"oauth2_token_url": s.URL + "/oauth/token"} })
	s.route(Read, "POST /oauth/token", func(c *call) (int, any) {
		form, _ := url.ParseQuery(string(c.raw))
		byPassword := form.Get("grant_type") == "password" && form.Get("username") == Username && form.Get("password") == Token
		byRefresh := form.Get("grant_type") == "refresh_token" && form.Get("refresh_token") == RefreshToken(s.state.Grants)
		if client, _, _ := c.BasicAuth(); client+form.Get("client_id") == "" || !byPassword && !byRefresh {
			return http.StatusBadRequest, object{"error": "invalid_grant", "error_description": string(c.raw)}
		}
		s.state.Grants++
		return http.StatusOK, object{"access_token": fmt.Sprint("access-SECRET-", s.state.Grants), "refresh_token": RefreshToken(s.state.Grants), "expires_in": 600}
	})
}
