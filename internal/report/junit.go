package report

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Suite   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

// junitProblem repeats its message in the text, which is all that GitLab shows.
type junitProblem struct {
	Type    string `xml:"type,attr"`
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func writeJUnit(out *bufio.Writer, reports []Report, _ Options) error {
	all := junitSuites{Name: "heatcheck"}
	for i := range reports {
		suite := junitSuiteOf(&reports[i])
		all.Suites = append(all.Suites, suite)
		all.Tests += suite.Tests
		all.Failures += suite.Failures
		all.Errors += suite.Errors
	}
	fmt.Fprint(out, xml.Header)
	encoder := xml.NewEncoder(out)
	encoder.Indent("", "  ")
	if err := encoder.Encode(all); err != nil {
		return err
	}
	return out.WriteByte('\n')
}

// junitSuiteOf has a case for reading the file, so that a clean file still
// shows, and one for each cause, which fails at the report's level or above.
func junitSuiteOf(r *Report) junitSuite {
	suite := junitSuite{Name: Plain(r.subject())}
	read := junitCase{Suite: suite.Name, Name: "the model can be read", File: Plain(r.File), Output: emptyScope(r)}
	if r.Err != nil {
		reason := inert(Plain(r.refusal()))
		read.Error = &junitProblem{ruleRefused, reason, reason}
		return junitSuite{suite.Name, junitCounts{Tests: 1, Errors: 1}, []junitCase{read}}
	}
	suite.Cases = append(suite.Cases, read)
	for _, c := range ByCause(findingsOf(r)) {
		first := c.Violations[0]
		test := junitCase{Suite: suite.Name, Name: inert(Plain(junitName(c))), File: Plain(r.fileOf(first)), Line: first.Line}
		text := inert(string(c.Severity) + ": " + account(r, c, maxListed))
		var counts model.Counts
		counts.Add(c.Severity, 1)
		if counts.Fails(r.FailOn) || c.Rule == ruleUnchecked {
			test.Failure = &junitProblem{string(c.Severity), inert(Plain(first.Message)), text}
			suite.Failures++
		} else {
			test.Output = text
		}
		suite.Cases = append(suite.Cases, test)
	}
	suite.Tests = len(suite.Cases)
	return suite
}

// junitName is unique, because GitLab drops cases that share a name, and holds
// no count, because GitLab follows a case from run to run by its name.
func junitName(c Cause) string {
	first, typeName := c.Violations[0], ""
	if first.Type != nil {
		typeName = first.Type.Name
	} else if isType(first) {
		typeName = first.Name
	}
	if typeName != "" {
		typeName = "of " + quote(typeName)
	}
	return join(" ", c.Rule, c.Path, typeName, "("+c.ID[:min(len(c.ID), 12)]+")")
}

// inert disarms the tag by which GitLab and Jenkins attach a file.
func inert(text string) string { return strings.ReplaceAll(text, "[[ATTACHMENT", "[ [ATTACHMENT") }
