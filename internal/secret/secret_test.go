package secret_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/goccy/go-yaml"
	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/secret"
)

type settings struct {
	Token secret.Value `json:"token" env:"SECRET_TEST_TOKEN"`
}

func TestNoOutputShowsTheSecret(t *testing.T) {
	value := secret.New("hunter2")
	var out bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		for _, holder := range []any{value, &value, settings{value}, struct{ hidden secret.Value }{value}} {
			fmt.Fprintf(&out, verb+"\n", holder)
		}
	}
	for _, marshal := range []func(any) ([]byte, error){json.Marshal, yaml.Marshal} {
		text, err := marshal(settings{value})
		if err != nil || !bytes.Contains(text, []byte("secret")) {
			t.Errorf("marshalled as %s, %v", text, err)
		}
		out.Write(text)
	}
	logger := zerolog.New(&out)
	logger.Info().Stringer("a", value).Any("b", value).Interface("c", settings{value}).Send()
	if strings.Contains(out.String(), "hunter2") {
		t.Errorf("the secret shows in:\n%s", &out)
	}
}

func TestFilledFromYAML(t *testing.T) {
	for source, want := range map[string]string{
		`hunter2`: "hunter2", `"a: b # c"`: "a: b # c", `'it''s'`: "it's", `007123`: "007123", `1e3`: "1e3", `true`: "true",
		`https://chat.example/a?b=c`: "https://chat.example/a?b=c", `""`: "", ``: "", `abc # note`: "abc", "|\n  abc": "abc", `&a abc`: "abc", `!!str 12`: "12",
	} {
		var got settings
		if err := yaml.UnmarshalWithOptions([]byte("token: "+source+"\n"), &got, yaml.Strict()); err != nil || got.Token.Reveal() != want {
			t.Errorf("token: %s gives %q, %v", source, got.Token.Reveal(), err)
		}
	}
}

func TestFilledFromYAMLAlias(t *testing.T) {
	var got []settings
	if err := yaml.Unmarshal([]byte("- token: &a abc\n- token: *a\n"), &got); err != nil || got[1].Token.Reveal() != "abc" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestFilledFromFlagOrEnvironment(t *testing.T) {
	t.Setenv("SECRET_TEST_TOKEN", "from-env")
	for want, args := range map[string][]string{"from-env": nil, "a,b=c": {"--token", "a,b=c"}} {
		var got settings
		if _, err := kong.Must(&got).Parse(args); err != nil || got.Token.Reveal() != want {
			t.Errorf("%v gives %q, %v", args, got.Token.Reveal(), err)
		}
	}
}

func TestResolve(t *testing.T) {
	file := func(content string) string {
		path := filepath.Join(t.TempDir(), "token")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for _, c := range []struct{ name, value, file, want, problem string }{
		{name: "token"},
		{name: "token", value: "a", want: "a"},
		{name: "token", file: file("\ufeffa b \r\n"), want: "a b "},
		{name: "token", file: file("\n"), problem: "is empty"},
		{name: "token", file: filepath.Join(t.TempDir(), "absent"), problem: "read token_file"},
		{name: "--password", value: "a", file: file("b"), problem: "--password and --password-file are both set"},
	} {
		got, err := secret.Resolve(c.name, secret.New(c.value), c.file)
		if got.Reveal() != c.want || (err != nil) != (c.problem != "") || !strings.Contains(fmt.Sprint(err), c.problem) {
			t.Errorf("%+v gives %q, %v", c, got.Reveal(), err)
		}
	}
}
