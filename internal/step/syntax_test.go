package step

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func wantWarning(t *testing.T, got []string, words string) {
	t.Helper()
	if words == "" && len(got) == 0 {
		return
	}
	if words == "" || len(got) != 1 || !strings.Contains(got[0], words) {
		t.Errorf("warnings are %q, want %q", got, words)
	}
}

func TestText(t *testing.T) {
	for _, c := range []struct{ written, want, warning string }{
		{``, "", ""},
		{`8'' beam`, "8' beam", ""},
		{`''`, "'", ""},
		{`a;#2=B(/*`, "a;#2=B(/*", ""},
		{`a\\b\\`, `a\b\`, ""},
		{`\X\FC\X\80`, "ü€", ""},
		{`\S\|\PE\\S\1`, "üБ", ""},
		{`\S\' 1`, "§ 1", ""},
		{`\S\'' 1`, "§ 1", ""},
		{`\S\', 1`, "§, 1", ""},
		{`\S\'`, "§", ""},
		{`\S\''`, "§", ""},
		{`\X2\00FC\X0\\S\' 1`, "ü§ 1", ""},
		{`C:\\S\\`, `C:\S\`, ""},
		{`\X2\00fc0416\X0\`, "üЖ", ""},
		{`\X2\D83DDCA7\X0\`, "💧", ""},
		{`\X2\D83D\X0\\X2\DCA7\X0\`, "💧", ""},
		{`\X4\0001F4A7\X0\`, "💧", ""},
		{`cut \X2\00FC`, "cut ü", ""},
		{"a\r\nb\\X2\\00\nFC\\X0\\", "abü", ""},
		{"Kühl", "Kühl", ""},
		{"K\xfchl \x80", "Kühl €", "Windows-1252"},
		{`C:\Users\X\new\`, `C:\Users\X\new\`, "backslash"},
		{`C:\S\`, `C:\S\`, "backslash"},
		{`\X2\D83D\X0\ \X4\FFFFFFFF\X0\`, "\uFFFD \uFFFD", "no character"},
		{`O'Brien's`, "O'Brien's", "apostrophe"},
	} {
		t.Run(c.written, func(t *testing.T) {
			got, err := dumpOf(header + "#1=A('" + c.written + "',$);" + footer)
			if want := []string{"6 #1=A(«" + c.want + "»,$)"}; err != nil || !slices.Equal(got.Records, want) {
				t.Fatalf("got %q, %v; want %q", got.Records, err, want)
			}
			wantWarning(t, got.Warnings, c.warning)
		})
	}
}

func TestValues(t *testing.T) {
	for written, want := range map[string]string{
		``:                                   ``,
		` /* none */ `:                       ``,
		`$,*,,#1,`:                           `$,*,$,#1,$`,
		`1,-2.,+3.5E-1,.5,1e3`:               `1,-2,0.35,0.5,1000`,
		`-1.#IND,nan.,inf,-inf,1e999,0x1p2`:  `?,?,?,?,?,?`,
		`#,#1x,#99999999999999999999,1 2,.A`: `?,?,?,?,?`,
		`.t., .Foo_1. ,"0FF"`:                `.T.,.FOO_1.,.0FF.`,
		`ifcLabel /*(*/ ( 'a)' ),((),(1))`:   `IFCLABEL(«a)»),((),(1))`,
		"#12\r\n34,1.\n5,IFC\nREAL(1),$\t":   `#1234,1.5,IFCREAL(1),$`,
		`1/*,*/,/*'*/#2/*;*/`:                `1,#2`,
	} {
		got, err := dumpOf(header + "#1=A(" + written + ");" + footer)
		if want := []string{"6 #1=A(" + want + ")"}; err != nil || !slices.Equal(got.Records, want) {
			t.Errorf("%s: got %q, %v; want %q", written, got.Records, err, want)
		}
	}
}

func TestOddFilesAreRead(t *testing.T) {
	const body = "#1=A(1);\n#2=B(#1);"
	plain := header + body + footer
	replace := func(old, new string) string { return strings.Replace(plain, old, new, 1) }
	for name, c := range map[string]struct{ text, warning string }{
		"plain":              {plain, ""},
		"carriage returns":   {strings.ReplaceAll(plain, "\n", "\r"), ""},
		"byte-order mark":    {byteOrderMark + plain, "line 1: the file starts with a byte-order mark"},
		"no start marker":    {replace("ISO-10303-21;", ""), "does not start"},
		"lower case":         {strings.ToLower(plain), "line 6: class names"},
		"named section":      {replace("DATA;", "DATA('a',('IFC4'));"), ""},
		"two sections":       {replace("#2=", "ENDSEC;DATA;#2="), ""},
		"empty statement":    {replace("(1);", "(1);;"), ""},
		"comments in a head": {replace("#2=B", "#2/*=*/ = /*(*/B/*;*/"), ""},
		"header apostrophe":  {replace("HEADER;", "HEADER;FILE_NAME('Owner's');"), "line 2: an apostrophe"},
		"repeated record":    {replace(body, body+"#1=A(1);"), "line 7: a record is repeated"},
		"no ENDSEC":          {replace("ENDSEC;\nEND", "END"), "ENDSEC; is missing"},
		"no end marker":      {replace("END-ISO-10303-21;", ""), "line 8: the end marker"},
		"cut end marker":     {replace("END-ISO-10303-21;\n", "END-IS\x00\x00"), "end marker"},
		"trailing bytes":     {plain + "\x1a\x00", "line 10: what follows"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := dumpOf(c.text)
			if want := []string{"6 #1=A(1)", "7 #2=B(#1)"}; err != nil || !slices.Equal(got.Records, want) {
				t.Fatalf("got %q, %v", got.Records, err)
			}
			wantWarning(t, got.Warnings, c.warning)
			if want := strings.HasSuffix(name, "end marker"); got.Unterminated != want {
				t.Errorf("Unterminated is %v", got.Unterminated)
			}
		})
	}
}

func TestANumberMayBeSharedUntilItIsReferredTo(t *testing.T) {
	got, err := dumpOf(header + "#1=A(1);\n#1=A(2);" + footer)
	if err != nil || len(got.Records) != 2 {
		t.Fatalf("got %q, %v", got.Records, err)
	}
	wantWarning(t, got.Warnings, "line 7: different records share")
	_, err = dumpOf(header + "#1=A(1);\n#1=A(2);\n#2=B(#1);" + footer)
	wantRefusal(t, err, 7, "differently on line 6")
}

func nested(depth int) string {
	return "#1=A" + strings.Repeat("(", depth) + strings.Repeat(" )", depth) + ";"
}

func TestRefusals(t *testing.T) {
	var classes strings.Builder
	for i := range maxClasses {
		fmt.Fprintf(&classes, "#%d=C%d();", i, i)
	}
	data := func(body string) string { return header + body + footer }
	geometry := strings.Repeat("#1=A(1);\n", 50)
	for name, c := range map[string]struct {
		text  string
		line  int
		words string
	}{
		"empty":              {"", 0, "empty"},
		"blank":              {byteOrderMark + " \r\n", 0, "empty"},
		"zeros":              {strings.Repeat("\x00", 99), 0, "zero bytes"},
		"LFS":                {"version https://git-lfs.github.com/spec/v1\n", 0, "git lfs pull"},
		"ifcXML":             {"<?xml version='1.0'?><ifcXML/>", 0, "ifcXML"},
		"web page":           {"\n<!DOCTYPE html>", 0, "web page"},
		"other text":         {"\x1b[2Jhello", 0, `starts with "\x1b[2Jhello"`},
		"no schema":          {strings.Replace(data(""), "'IFC4'", "", 1), 5, "names no schema"},
		"conflict at top":    {"<<<<<<< HEAD\n" + data(""), 1, "conflict"},
		"conflict in header": {strings.Replace(data(""), "FILE", "<<<<<<< HEAD\nFILE", 1), 3, "conflict"},
		"conflict in record": {data("#1=A(\n<<<<<<< a\n1\n=======\n2\n>>>>>>> b\n);"), 9, "conflict"},
		"no semicolon":       {data(geometry + "#2=A(1)\n" + geometry), 56, "runs into the next"},
		"no number":          {data(geometry + "A(1);\n" + geometry), 56, `found "A(1);"`},
		"no equals sign":     {data("#1 A(1);"), 6, "must start as"},
		"number too long":    {data("#99999999999999999999=A();"), 6, "must start as"},
		"open bracket":       {data("#1=A((1);"), 6, "brackets are closed"},
		"extra bracket":      {data("#1=A(1));"), 6, "after its closing bracket"},
		"no comma":           {data("#1=A((1)(2));"), 6, "expected a comma"},
		"open text":          {data("#1=A('a);\n#2=A('b');\n#3=A('c');"), 6, "closing apostrophe"},
		"open last text":     {data("#1=A('a);"), 6, "closing apostrophe"},
		"open comment":       {data("#1=A();\n/* a"), 7, "inside a comment"},
		"two files":          {data("#1=A();") + data("#1=A();"), 14, "two files"},
		"too deep":           {data(nested(MaxDepth + 1)), 6, "limit of 64"},
		"text too long":      {data("#1=A('" + strings.Repeat("a", MaxStringBytes+1) + "');"), 6, "limit of 16 MiB"},
		"too many classes":   {data(classes.String()), 6, "different classes"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := dumpOf(c.text)
			wantRefusal(t, err, c.line, c.words)
		})
	}
	if _, err := dumpOf(data(nested(MaxDepth))); err != nil {
		t.Error("at the limit of nesting:", err)
	}
}

func TestAFileCutAnywhereIsTruncated(t *testing.T) {
	text := header + "#1=A('a;''b',/* c; */(1.5,#2));\n/* d */ #2 = B('\\S\\'x');" + footer
	complete := strings.LastIndex(text, "ENDSEC;") + len("ENDSEC;")
	for cut := 2; cut < complete; cut++ {
		for _, padding := range []string{"", "\n", "\x00\x00\x00\x00"} {
			if _, err := dumpOf(text[:cut] + padding); err == nil || !strings.Contains(err.Error(), "truncated") {
				t.Errorf("%q: got %v", text[:cut]+padding, err)
			}
		}
	}
}
