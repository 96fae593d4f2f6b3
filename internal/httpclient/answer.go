package httpclient

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"
)

// A part of a secret URL that is shorter than this is a common word or a version.
const minSecretPart = 6

// describe returns what an error's body says, whichever service wrote it.
func describe(body []byte) string {
	var fields map[string]any
	if json.Unmarshal(body, &fields) != nil {
		if text := strings.TrimSpace(string(body)); !strings.HasPrefix(text, "<") {
			return text
		}
		return "" // A proxy's page says no more than its status does.
	}
	var parts []string
	for _, name := range []string{"message", "error", "error_description", "errorMessages", "errors"} {
		parts = append(parts, flatten(fields[name])...)
	}
	return strings.Join(parts, "; ")
}

func flatten(value any) (parts []string) {
	switch v := value.(type) {
	case nil:
	case []any:
		for _, item := range v {
			parts = append(parts, flatten(item)...)
		}
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, name+": "+strings.Join(flatten(v[name]), ", "))
		}
	default:
		parts = append(parts, fmt.Sprint(v))
	}
	return parts
}

// redact strikes from text whatever of the request is secret.
func (r *Request) redact(text string) string {
	secrets := append([]string{r.URL}, r.Secrets...)
	for _, name := range []string{"Authorization", "Private-Token"} {
		value := r.Header.Get(name)
		credential := value[strings.IndexByte(value, ' ')+1:]
		secrets = append(secrets, credential)
		if pair, err := base64.StdEncoding.DecodeString(credential); err == nil && strings.HasPrefix(value, "Basic ") {
			_, password, _ := strings.Cut(string(pair), ":")
			secrets = append(secrets, password)
		}
	}
	if r.SecretURL {
		for _, part := range strings.FieldsFunc(r.URL, func(c rune) bool { return strings.ContainsRune("/?&=:@#", c) }) {
			if plain, _ := url.PathUnescape(part); len(part) >= minSecretPart {
				secrets = append(secrets, part, plain)
			}
		}
		if u, err := url.Parse(r.URL); err == nil && len(u.Path) > 1 {
			secrets = append(secrets, u.RequestURI(), u.Path)
		}
	}
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	var pairs []string
	for _, secret := range secrets {
		if secret != "" {
			pairs = append(pairs, secret, "[hidden]", url.QueryEscape(secret), "[hidden]")
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func oneLine(text string) string {
	runes := []rune(strings.Join(strings.FieldsFunc(text, func(c rune) bool { return c == ' ' || !unicode.IsPrint(c) }), " "))
	if len(runes) > maxDetail {
		runes = append(runes[:maxDetail], '…')
	}
	return string(runes)
}

func nextPage(asked *url.URL, h http.Header) string {
	for _, link := range strings.Split(strings.Join(h.Values("Link"), ","), "<") {
		target, parameters, _ := strings.Cut(link, ">")
		if !strings.Contains(strings.ReplaceAll(parameters, `"`, ""), "rel=next") {
			continue
		}
		if next, err := asked.Parse(target); err == nil {
			// Behind a proxy a server may name itself wrongly, too.
			next.Scheme, next.Host, next.User = asked.Scheme, asked.Host, asked.User
			return next.String()
		}
	}
	return ""
}
