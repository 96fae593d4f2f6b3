package forge

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"hash"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const (
	// GitHub sends no more than 25 MB.
	maxPayloadBytes = 26 << 20
	// Of a longer payload only the signature is checked, so that strangers cannot
	// fill the memory. It then stands for every repository with that secret.
	keptPayloadBytes = 1 << 20
)

// Handler takes the webhooks of one kind of forge. It answers 202 once the push
// is noted in the database.
func (s *Service) Handler(kind string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		code, text := s.receive(kind, w, r)
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		w.WriteHeader(code)
		_, _ = io.WriteString(w, text+"\n")
	})
}

func (s *Service) receive(kind string, w http.ResponseWriter, r *http.Request) (code int, text string) {
	signers, payload, err := s.verify(kind, r.Header, http.MaxBytesReader(w, r.Body, maxPayloadBytes))
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case tooLarge:
		return http.StatusRequestEntityTooLarge, "the payload is too large"
	case err != nil:
		return http.StatusBadRequest, "the payload is cut short"
	case len(signers) == 0:
		return http.StatusUnauthorized, "the webhook's secret is missing, or is not that of a repository in heatcheck's configuration"
	case r.Header.Get("X-Github-Event") != "push" && r.Header.Get("X-Gitlab-Event") != "Push Hook":
		return http.StatusOK, "the secret is right; only pushes are acted on"
	}
	if name := repositoryIn(payload); name != "" {
		signers = slices.DeleteFunc(signers, func(repo *repository) bool { return !strings.EqualFold(repo.Repository, name) })
	}
	if len(signers) == 0 {
		return http.StatusNotFound, "this repository is not in heatcheck's configuration with this secret"
	}
	for _, repo := range signers {
		if err := repo.notePush(r.Context()); err != nil {
			repo.logger.Error().Err(err).Msg("cannot note a push; polling will find it")
			return http.StatusServiceUnavailable, "the push could not be noted"
		}
	}
	return http.StatusAccepted, "noted"
}

// verify returns the repositories whose secret the request proves, and the start of its body.
func (s *Service) verify(kind string, header http.Header, body io.Reader) (signers []*repository, payload []byte, err error) {
	macs := map[*repository]hash.Hash{}
	var writers []io.Writer
	signature, token := header.Get("X-Hub-Signature-256"), sha256.Sum256([]byte(header.Get("X-Gitlab-Token")))
	for _, repo := range s.repositories {
		if repo.Kind != kind {
			continue
		}
		secret, err := repo.secret()
		switch want := sha256.Sum256([]byte(secret)); {
		case err != nil:
			repo.logger.Error().Err(err).Msg("cannot verify a webhook")
		case secret == "":
		case kind == GitLab && hmac.Equal(token[:], want[:]):
			signers = append(signers, repo)
		case kind == GitHub && signature != "":
			macs[repo] = hmac.New(sha256.New, []byte(secret))
			writers = append(writers, macs[repo])
		}
	}
	if len(signers)+len(macs) == 0 {
		return nil, nil, nil
	}
	body = io.TeeReader(body, io.MultiWriter(writers...))
	if payload, err = io.ReadAll(io.LimitReader(body, keptPayloadBytes)); err == nil {
		_, err = io.Copy(io.Discard, body)
	}
	for repo, mac := range macs {
		if hmac.Equal([]byte(signature), []byte("sha256="+hex.EncodeToString(mac.Sum(nil)))) {
			signers = append(signers, repo)
		}
	}
	return signers, payload, err
}

// repositoryIn returns the repository that a payload names, if it can be read.
func repositoryIn(payload []byte) string {
	// This is the content type that GitHub's form offers first.
	if encoded, isForm := bytes.CutPrefix(payload, []byte("payload=")); isForm {
		decoded, _ := url.QueryUnescape(string(encoded))
		payload = []byte(decoded)
	}
	var push struct {
		Repository struct {
			Name string `json:"full_name"`
		}
		Project struct {
			Name string `json:"path_with_namespace"`
		}
	}
	_ = json.Unmarshal(payload, &push)
	return push.Repository.Name + push.Project.Name
}
