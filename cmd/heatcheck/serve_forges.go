package main

import (
	"context"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/source/forge"
	"github.com/heatcheck/heatcheck/model"
)

// mountForges gives the server the webhooks, and returns the task that follows
// the configured repositories.
func (c *serveCommand) mountForges(e *environment, f *front, s *site) (func(context.Context) error, error) {
	forges := &forge.Service{
		DB: s.db, Backend: &backend.Direct{Log: s.log, DB: s.db}, PublicURL: string(c.PublicURL), Logger: e.serviceLogger,
		Coverage: func(name string) (model.Coverage, error) { return new(coverageFlags).coverage(e, name) },
	}
	for _, kind := range []string{forge.GitHub, forge.GitLab} {
		f.HandleSigned("POST /hooks/"+kind, forges.Handler(kind))
	}
	return forges.Run, forges.Register(e.ctx, e.config.Repositories)
}
