// Package access decides who may use the API and the pages, and from where.
package access

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/glob"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
)

// Level is what a token may do with its models. Writing includes reading.
type Level string

// The levels. A token that states none may only read.
const (
	Read  Level = "read"
	Write Level = "write"
)

const maxNameBytes = 100

// Token is an entry of the configuration's tokens section.
type Token struct {
	Name      string       `yaml:"name"`
	Token     secret.Value `yaml:"token"`
	TokenFile string       `yaml:"token_file"`
	Access    Level        `yaml:"access"`
	// Models holds patterns of names. Left out, it stands for all.
	Models []string `yaml:"models"`
}

// Tokens is the tokens section.
type Tokens []Token

// Validate finds the mistakes that show without reading a token's file.
func (all Tokens) Validate() error {
	for i, t := range all {
		err := t.validate()
		if err == nil && slices.ContainsFunc(all[:i], func(other Token) bool { return other.Name == t.Name }) {
			err = fmt.Errorf("another token is named %q", t.Name)
		}
		if err != nil {
			return fmt.Errorf("tokens entry %d: %w", i+1, err)
		}
	}
	return nil
}

func (t *Token) validate() error {
	if err := model.ValidateName(t.Name); err != nil {
		return fmt.Errorf("name %w", err)
	}
	switch {
	case len(t.Name) > maxNameBytes:
		return fmt.Errorf("name is longer than %d bytes", maxNameBytes)
	case t.Token.IsZero() == (t.TokenFile == ""):
		return errors.New("set one of token and token_file")
	case t.Access != "" && t.Access != Read && t.Access != Write:
		return fmt.Errorf("access is %.40q; it must be read or write", t.Access)
	case t.Models != nil && len(t.Models) == 0:
		return errors.New("models is empty: name some, or leave it out for all")
	}
	return nil
}

// Caller is whoever makes a request.
type Caller struct {
	// Name is the token's. It is empty on a server without tokens.
	Name   string
	access Level
	models []string
}

// CanRead reports whether the caller may know of a model. The answer depends
// on the name alone, so it does not tell whether the model exists.
func (c *Caller) CanRead(modelName string) bool { return glob.Any(c.models, modelName) }

// Writes reports whether the caller may write to any model.
func (c *Caller) Writes() bool { return c.access == Write }

// CanWrite reports whether the caller may commit to a model, waive and set its policy.
func (c *Caller) CanWrite(modelName string) bool { return c.Writes() && c.CanRead(modelName) }

// SeesAll reports whether the caller may see what belongs to no one model, such as dead letters.
func (c *Caller) SeesAll() bool { return len(c.models) == 0 || slices.Contains(c.models, "*") }

// Sign returns the author to record for a decision: whoever is claimed, and
// always the token's name. A long claim is cut, so that the name survives.
func (c *Caller) Sign(claimed string) string {
	switch claimed = strings.TrimSpace(claimed); {
	case c.Name == "":
		return claimed
	case claimed == "":
		return c.Name
	}
	return clip.Bytes(claimed, 3*maxNameBytes) + " (token " + c.Name + ")"
}
