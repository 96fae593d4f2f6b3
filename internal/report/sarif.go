package report

import (
	"bufio"
	"cmp"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

const (
	sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	// GitHub refuses a run with more results, or a longer description.
	maxSARIFResults     = 25_000
	maxDescriptionRunes = 1024
)

type object = map[string]any

// sarifFinding is a violation with the report that it is in.
type sarifFinding struct {
	*model.Violation
	report *Report
}

func writeSARIF(out *bufio.Writer, reports []Report, options Options) error {
	var list []sarifFinding
	notes, complete := []object{}, true
	for i := range reports {
		r := &reports[i]
		for _, v := range sorted(findingsOf(r)) {
			list = append(list, sarifFinding{v, r})
		}
		if r.Err != nil {
			complete = false
			notes = append(notes, object{"level": "error", "message": sarifText(r.subject() + " was refused: " + r.refusal())})
		} else if note := emptyScope(r); note != "" {
			notes = append(notes, object{"level": "note", "message": sarifText(r.subject() + ": " + note)})
		}
	}
	slices.SortStableFunc(list, func(a, b sarifFinding) int { return b.Severity.Rank() - a.Severity.Rank() })
	if left := len(list) - maxSARIFResults; left > 0 && !options.All {
		list = list[:maxSARIFResults]
		notes = append(notes, object{"level": "warning", "message": sarifText(
			"The " + count(left, "least severe result") + " are left out, because GitHub takes no more. --all keeps them.")})
	}

	catalogue, results := []object{}, make([]object, 0, len(list))
	index, uris := map[string]int{}, map[string]string{}
	for _, f := range list {
		if _, known := index[Plain(f.Rule)]; !known {
			index[Plain(f.Rule)] = len(catalogue)
			catalogue = append(catalogue, sarifRule(f.Violation))
		}
		file := cmp.Or(f.report.fileOf(f.Violation), f.report.Model, "model")
		if uris[file] == "" {
			uris[file] = uriOf(file)
		}
		results = append(results, sarifResult(f.Violation, index[Plain(f.Rule)], uris[file]))
	}
	driver := object{"name": "heatcheck", "rules": catalogue}
	if options.ToolVersion != "" {
		driver["version"] = options.ToolVersion
	}
	return writeJSONLine(out, object{"$schema": sarifSchema, "version": "2.1.0", "runs": []object{{
		"tool":        object{"driver": driver},
		"invocations": []object{{"executionSuccessful": complete, "toolExecutionNotifications": notes}},
		"results":     results,
	}}})
}

func sarifRule(v *model.Violation) object {
	text := textOf(v.Rule)
	help := text.why
	if rule, ok := rules.Lookup(v.Rule); ok {
		help = join(" ", rule.What, rule.Why, labelled("Source:", rule.Source))
	} else if strings.HasPrefix(v.Rule, "ids/") {
		help = cmp.Or(v.Help, help)
	}
	return object{
		"id":                   Plain(v.Rule),
		"shortDescription":     sarifText(clip(text.title, maxDescriptionRunes)),
		"fullDescription":      sarifText(clip(text.why, maxDescriptionRunes)),
		"help":                 sarifText(help),
		"defaultConfiguration": object{"level": sarifLevel(v.Severity)},
	}
}

func sarifResult(v *model.Violation, ruleIndex int, uri string) object {
	line := max(v.Line, 1)
	location := object{"physicalLocation": object{
		"artifactLocation": object{"uri": uri},
		"region":           object{"startLine": line, "startColumn": 1, "endLine": line, "endColumn": 2},
	}}
	message := join(" ", cmp.Or(v.Message, v.Rule), labelled("Help:", v.Help))
	if v.Class != "" {
		message = describe(v) + ": " + message
	}
	if id := Plain(v.GlobalID); id != "" {
		location["logicalLocations"] = []object{{"fullyQualifiedName": id, "kind": "object"}}
	}
	return object{
		"ruleId": Plain(v.Rule), "ruleIndex": ruleIndex, "level": sarifLevel(v.Severity),
		"message": sarifText(message), "locations": []object{location},
		// GitHub follows an alert by this alone, and lines move with every export.
		"partialFingerprints": object{"primaryLocationLineHash": v.ID + ":1"},
	}
}

func sarifLevel(s model.Severity) string {
	if s == model.SeverityError || s == model.SeverityWarning {
		return string(s)
	}
	return "note"
}

// sarifText disarms the two things that SARIF's plain text can hold: links and placeholders.
func sarifText(text string) object {
	text = strings.ReplaceAll(Plain(text), "](", "] (")
	return object{"text": strings.ReplaceAll(strings.ReplaceAll(text, "{", "{{"), "}", "}}")}
}

// uriOf makes a path under the working directory relative, as GitHub needs
// it: in CI that is the repository's root.
func uriOf(file string) string {
	if dir, err := os.Getwd(); err == nil && filepath.IsAbs(file) {
		if relative, err := filepath.Rel(dir, file); err == nil && filepath.IsLocal(relative) {
			file = relative
		}
	}
	uri := url.URL{Path: filepath.ToSlash(filepath.Clean(file))}
	if filepath.IsAbs(file) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
	}
	return uri.String()
}
