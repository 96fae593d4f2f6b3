package access

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/heatcheck/heatcheck/internal/secret"
)

// A token that is shorter than this could be guessed.
const advisedTokenLength = 16

// Why a caller is not known.
var (
	ErrNoToken      = errors.New("this server needs a token: send it as Authorization: Bearer, or give heatcheck --token-file")
	ErrUnknownToken = errors.New("the token is not one of this server's")
)

// Guard knows a server's tokens. It is safe for concurrent use.
type Guard struct {
	known []known
	// Weak names the tokens that are short enough to guess.
	Weak []string
}

type known struct {
	hash   [sha256.Size]byte
	caller *Caller
}

// NewGuard reads the tokens' files. With no token, every caller may do everything.
func NewGuard(tokens Tokens) (*Guard, error) {
	if err := tokens.Validate(); err != nil {
		return nil, err
	}
	g := &Guard{}
	for _, t := range tokens {
		if err := g.add(t); err != nil {
			return nil, fmt.Errorf("token %q: %w", t.Name, err)
		}
	}
	return g, nil
}

func (g *Guard) add(t Token) error {
	value, err := secret.Resolve("token", t.Token, t.TokenFile)
	if err != nil {
		return err
	}
	text := strings.TrimSpace(value.Reveal())
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("a token is one word of printable ASCII, as openssl rand -hex 24 gives")
	}
	if twin := g.lookup(text); twin != nil {
		return fmt.Errorf("it is the same as token %q", twin.Name)
	}
	if len(text) < advisedTokenLength {
		g.Weak = append(g.Weak, t.Name)
	}
	g.known = append(g.known, known{sha256.Sum256([]byte(text)), &Caller{Name: t.Name, access: t.Access, models: t.Models}})
	return nil
}

// Open reports whether the server has no tokens.
func (g *Guard) Open() bool { return len(g.known) == 0 }

// Identify returns the holder of a token, or ErrNoToken or ErrUnknownToken.
func (g *Guard) Identify(token string) (*Caller, error) {
	if g.Open() {
		return &Caller{access: Write}, nil
	}
	if token = strings.TrimSpace(token); token == "" {
		return nil, ErrNoToken
	}
	if caller := g.lookup(token); caller != nil {
		return caller, nil
	}
	return nil, ErrUnknownToken
}

// lookup takes the same time whatever the token has in common with a known one.
func (g *Guard) lookup(token string) (caller *Caller) {
	hash := sha256.Sum256([]byte(token))
	for _, k := range g.known {
		if subtle.ConstantTimeCompare(hash[:], k.hash[:]) == 1 {
			caller = k.caller
		}
	}
	return caller
}

// Bearer returns the token in a request's Authorization header, or "".
func Bearer(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return ""
}
