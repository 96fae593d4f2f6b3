package web

import (
	"bytes"
	"html"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
)

// site is the built binary serving, and a visitor with cookies but no script.
type site struct {
	*cli.Shell
	t      testing.TB
	server *cli.Process
	root   string
	client *http.Client
	header http.Header
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func serve(t testing.TB, config string, args ...string) *site {
	t.Helper()
	s := &site{Shell: cli.New(t), t: t}
	if config != "" {
		s.write("heatcheck.yaml", config)
	}
	s.server = s.Serve(args...)
	s.root = regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(s.server.Output()) + "/"
	return s.stranger()
}

// stranger returns another visitor.
func (s *site) stranger() *site {
	other := *s
	jar, _ := cookiejar.New(nil)
	other.client, other.header = &http.Client{Jar: jar}, http.Header{}
	return &other
}

func (s *site) write(name, text string) string {
	path := filepath.Join(s.Dir, name)
	must(s.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func example(t testing.TB, revision int) string {
	return filepath.Join(testenv.Root(t), "examples", "plant-room-"+strconv.Itoa(revision)+".ifc")
}

// edited writes an example with some of its text replaced.
func (s *site) edited(revision int, oldAndNew ...string) string {
	text, err := os.ReadFile(example(s.t, revision))
	must(s.t, err)
	changed := strings.NewReplacer(oldAndNew...).Replace(string(text))
	if changed == string(text) {
		s.t.Fatalf("the example has no %q", oldAndNew[0])
	}
	return s.write("edited.ifc", changed)
}

type answer struct {
	*site
	status int
	header http.Header
	// path is where any redirects led.
	path, body string
}

func (s *site) send(method, path, contentType string, body io.Reader) answer {
	s.t.Helper()
	request, err := http.NewRequest(method, s.root+path, body)
	must(s.t, err)
	request.Header = s.header.Clone()
	request.Header.Set("Content-Type", contentType)
	response, err := s.client.Do(request)
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return answer{s, response.StatusCode, response.Header, strings.TrimPrefix(response.Request.URL.String(), s.root), string(text)}
}

func (s *site) get(path string) answer {
	s.t.Helper()
	return s.send(http.MethodGet, path, "", nil)
}

func (s *site) post(path string, fields ...string) answer {
	s.t.Helper()
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return s.send(http.MethodPost, path, "application/x-www-form-urlencoded", strings.NewReader(form.Encode()))
}

func (s *site) upload(modelName, file string, fields ...string) answer {
	s.t.Helper()
	return s.uploadTo("upload?wait=true", file, append(fields, "model", modelName)...)
}

func (s *site) uploadTo(path, file string, fields ...string) answer {
	s.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for i := 0; i < len(fields); i += 2 {
		must(s.t, form.WriteField(fields[i], fields[i+1]))
	}
	text, err := os.ReadFile(file)
	must(s.t, err)
	part, err := form.CreateFormFile("file", filepath.Base(file))
	must(s.t, err)
	_, _ = part.Write(text)
	must(s.t, form.Close())
	return s.send(http.MethodPost, path, form.FormDataContentType(), &body)
}

var (
	tags  = regexp.MustCompile(`<[^>]*>`)
	links = regexp.MustCompile(`(?s)<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>`)
)

func words(markup string) string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(markup, " "))), " ")
}

// says fails the test unless the page has the status and each text, and none that starts with "!".
func (a answer) says(status int, texts ...string) answer {
	a.t.Helper()
	page := words(a.body)
	if a.status != status {
		a.t.Fatalf("/%s has the status %d, want %d: %.1500s", a.path, a.status, status, page)
	}
	for _, text := range texts {
		if wanted, negated := strings.CutPrefix(text, "!"); strings.Contains(page, wanted) == negated {
			a.t.Fatalf("/%s fails on %q: %.5000s", a.path, text, page)
		}
	}
	return a
}

// link returns the address of the first link whose words start so.
func (a answer) link(text string) string {
	a.t.Helper()
	for _, link := range links.FindAllStringSubmatch(a.body, -1) {
		if strings.HasPrefix(words(link[2]), text) {
			return html.UnescapeString(link[1])
		}
	}
	a.t.Fatalf("/%s has no link %q: %.3000s", a.path, text, words(a.body))
	return ""
}

func (a answer) follow(text string) answer {
	a.t.Helper()
	return a.get(a.link(text))
}

// submit sends the page's form, with its hidden fields.
func (a answer) submit(fields ...string) answer {
	a.t.Helper()
	_, main, _ := strings.Cut(a.body, "<main")
	var hidden []string
	for _, field := range regexp.MustCompile(`type="hidden" name="(\w+)" value="([^"]*)"`).FindAllStringSubmatch(main, -1) {
		hidden = append(hidden, field[1], html.UnescapeString(field[2]))
	}
	action := regexp.MustCompile(`method="post" action="(?:\./)?([^"]*)"`).FindStringSubmatch(main)
	if action == nil {
		a.t.Fatalf("/%s has no form", a.path)
	}
	return a.post(html.UnescapeString(action[1]), append(hidden, fields...)...)
}

// crawl visits every page that links lead to, and returns one address of each kind.
func (s *site) crawl() (kinds []string) {
	s.t.Helper()
	seen, seenKinds, queue := map[string]bool{"": true}, map[string]bool{}, []string{""}
	names := regexp.MustCompile(`(models|commits|elements|causes|rules)/[^/?]+|=[^&]*`)
	for ; len(queue) > 0; queue = queue[1:] {
		page := s.get(queue[0]).says(http.StatusOK)
		if page.header.Get("Content-Disposition") != "" {
			continue
		}
		if kind := names.ReplaceAllString(queue[0], "$1"); !seenKinds[kind] {
			seenKinds[kind], kinds = true, append(kinds, queue[0])
		}
		for _, link := range links.FindAllStringSubmatch(page.body, -1) {
			address, _, _ := strings.Cut(strings.TrimPrefix(html.UnescapeString(link[1]), "./"), "#")
			if !seen[address] && !strings.HasPrefix(address, "http") && !strings.HasPrefix(address, "api/") {
				seen[address], queue = true, append(queue, address)
			}
		}
	}
	return kinds
}
