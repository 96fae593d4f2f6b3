package xsdregexp

import (
	"errors"
	"strings"
	"testing"
)

func TestMatching(t *testing.T) {
	many := strings.Repeat
	for _, c := range []struct {
		pattern string
		yes, no []string
	}{
		{``, []string{""}, []string{"a"}},
		{`DT|HC`, []string{"DT", "HC"}, []string{"DTX", "XHC", "DT\n"}},
		{`a|`, []string{"a", ""}, []string{"b"}},
		{`^a$`, []string{"^a$"}, []string{"a"}},
		{`.`, []string{"a", "ä", "😀", "\t"}, []string{"\n", "\r", ""}},
		{`\d+`, []string{"12", "١٢"}, []string{"²", "a"}},
		{`\D`, []string{"a"}, []string{"١"}},
		{`\w+`, []string{"Kühl", "a+$", "冷"}, []string{"a_b", "a-b", "a b", "a.b"}},
		{`\W`, []string{"_", " "}, []string{"ü"}},
		{`\s`, []string{" ", "\t", "\n", "\r"}, []string{"\f", "\u00a0"}},
		{`[\S]`, []string{"\f"}, []string{" "}},
		{`\i\c*`, []string{"_a-1.b", "é:x"}, []string{"1a", "-a", "a b"}},
		{`\I\C`, []string{"1 "}, []string{"a ", "11"}},
		{`\p{Lu}\P{Lu}`, []string{"Äb"}, []string{"ÄB", "äb"}},
		{`\p{Cn}`, []string{"\u0378"}, []string{"a"}},
		{`\p{IsBasicLatin}+`, []string{"abc"}, []string{"ä"}},
		{`[\p{IsGreek}\p{IsLatin-1Supplement}]+`, []string{"Δä"}, []string{"a"}},
		{`\P{IsCyrillic}`, []string{"a"}, []string{"ж"}},
		{`[a-z-[aeiou]]+`, []string{"bcd"}, []string{"bad", "-"}},
		{`[a-z-[a-f-[c]]]`, []string{"c", "g"}, []string{"a"}},
		{`[^a-z-[0-9]]`, []string{"A"}, []string{"a", "1"}},
		{`[\w-[\d]]`, []string{"a"}, []string{"1"}},
		{`[a-[a]]?`, []string{""}, []string{"a"}},
		{`[-a][a-][a^]`, []string{"--^", "aaa"}, []string{"bbb"}},
		{`[a--[a]]`, []string{"-"}, []string{"a"}},
		{`[\--\.][.*+?(){}|$]`, []string{"-*", ".{"}, []string{"-a"}},
		{`[\d-x]`, []string{"1", "-", "x"}, []string{"a"}},
		{`\(\d\)\/\\\n`, []string{"(1)/\\\n"}, nil},
		{`a{2}b{2,}c{0,1}d{0}`, []string{"aabb", "aabbbc"}, []string{"abb", "aab", "aabbcc", "aabbd"}},
		{`.{1200,2500}`, []string{many("a", 1200), many("a", 2500)}, []string{many("a", 1199), many("a", 2501)}},
		{`(a{1,60} ){2,40}`, []string{"a aa ", many("a ", 40)}, []string{"a ", many("a ", 41)}},
		{`a{1500,}`, []string{many("a", 1500), many("a", 4000)}, []string{many("a", 1499)}},
	} {
		re, err := Compile(c.pattern)
		if err != nil {
			t.Errorf("%s: %v", c.pattern, err)
			continue
		}
		for _, text := range c.yes {
			if !re.MatchString(text) {
				t.Errorf("%s does not match %.20q", c.pattern, text)
			}
		}
		for _, text := range c.no {
			if re.MatchString(text) {
				t.Errorf("%s matches %.20q", c.pattern, text)
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for pattern, cause := range map[string]string{
		`(a`: `has no ")"`, `a)`: `has no "("`, `[a`: `has no "]"`, `[a-`: `has no "]"`, `a]`: `has no "["`,
		`[]`: "empty", `[[:alpha:]]`: "bare", `[z-a]`: "wrong way round", `[a-\d]`: "one character",
		`*.ifc`: "write .*", `a+?`: "nothing to repeat", `(?i)a`: `no "(?"`,
		`a{2`: `has no "}"`, `a{,2}`: "not a count", `a{3,2}`: "wrong way round",
		`\b`: `no escape \b`, `(a)\1`: `no escape \1`, `a\`: "backslash",
		`\pL`: "braces", `\p{Greek}`: "not a Unicode category", `\p{IsElvish}`: "not a Unicode category",
		`((a{999}){999}){999}`: "too large", strings.Repeat("(", 5000): "too large",
	} {
		if _, err := Compile(pattern); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.20s: got %v, want %q", pattern, err, cause)
		}
	}
}

// A short pattern with no count cannot be too large, so that error would mean
// that its translation is malformed.
func FuzzCompile(f *testing.F) {
	for _, seed := range []string{`[A-Z]{2}-\d+`, `[^a-z-[\p{Lu}]]*`, `(a|\i\c?)+\.`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, pattern string) {
		if _, err := Compile(pattern); errors.Is(err, errTooLarge) && len(pattern) < maxDepth && !strings.Contains(pattern, "{") {
			t.Fatalf("%q: %v", pattern, err)
		}
	})
}
