package fake

import (
	"encoding/json"
	"net/http"
	"strconv"
	"unicode/utf8"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// Messages returns the bodies that a chat or a webhook has accepted.
func (s *Server) Messages() (bodies []string) {
	for _, r := range s.Requests(Post) {
		if r.Status/100 == 2 {
			bodies = append(bodies, string(r.Body))
		}
	}
	return bodies
}

func (s *Server) hook(handle handler) {
	s.route(Post, "POST /hooks/", func(c *call) (int, any) {
		if s.state.Revoked || c.RequestURI != HookPath {
			return http.StatusNotFound, "no_service at " + c.RequestURI
		}
		return handle(c)
	})
}

func (s *Server) slack() {
	s.hook(func(c *call) (int, any) {
		var message struct {
			Text   string
			Blocks []struct {
				Type string
				Text struct{ Text string }
			}
		}
		if json.Unmarshal(c.raw, &message) != nil || message.Text == "" || len(message.Blocks) > 50 {
			return http.StatusBadRequest, "invalid_payload"
		}
		for _, block := range message.Blocks {
			if n := utf8.RuneCountInString(block.Text.Text); n == 0 || n > map[string]int{"header": 150, "section": 3000}[block.Type] {
				return http.StatusBadRequest, "invalid_blocks"
			}
		}
		return http.StatusOK, "ok"
	})
}

// teams accepts anything, as a workflow does, and fails the test for what would then be lost.
func (s *Server) teams() {
	s.hook(func(c *call) (int, any) {
		var message struct {
			Type        string
			Attachments []struct {
				ContentType string
				Content     struct{ Version string }
			}
		}
		_ = json.Unmarshal(c.raw, &message)
		if len(c.raw) > 28_000 || message.Type != "message" || len(message.Attachments) != 1 ||
			message.Attachments[0].ContentType != "application/vnd.microsoft.card.adaptive" || message.Attachments[0].Content.Version != "1.4" {
			s.t.Errorf("Teams would not show these %d bytes: %.200s", len(c.raw), c.raw)
		}
		return http.StatusAccepted, nil
	})
}

// webhook verifies with the standard's own library, but by the server's clock.
func (s *Server) webhook() {
	s.hook(func(c *call) (int, any) {
		verifier, err := standardwebhooks.NewWebhook(SigningKey)
		if err == nil {
			err = verifier.VerifyIgnoringTimestamp(c.raw, c.Header)
		}
		sent, _ := strconv.ParseInt(c.Header.Get("Webhook-Timestamp"), 10, 64)
		if err != nil || s.clock.Now().Unix()-sent > 300 {
			return http.StatusBadRequest, "bad signature"
		}
		return http.StatusNoContent, nil
	})
}
