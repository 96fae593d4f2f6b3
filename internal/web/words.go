package web

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

func number(n int) string { return humanize.Comma(int64(n)) }

// count returns "1 error" or "2 errors".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}

// tally says what is open, in words.
func tally(c model.Counts) string {
	parts := []string{count(c.Error, "error"), count(c.Warning, "warning"), number(c.Info) + " info"}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part[0] == '0' })
	return cmp.Or(strings.Join(parts, ", "), "nothing open")
}

// sentence gives an error's or a help's text a capital and a full stop.
func sentence(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	if !strings.ContainsAny(text[len(text)-1:], ".?!;") {
		text += "."
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// instant is a time for people and, unless a publisher wrote nonsense, for the script.
type instant struct{ Text, Exact string }

func moment(text string) instant {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return instant{Text: text}
	}
	return instant{t.UTC().Format("2 Jan 2006, 15:04 UTC"), t.UTC().Format(time.RFC3339)}
}

// lastDay gives a waiver's end as the day that was asked for, if it is the end of one.
func lastDay(until string) string {
	return strings.TrimSuffix(moment(until).Text, ", 23:59 UTC")
}

func ruleTitle(id string) string {
	if rule, ok := rules.Lookup(id); ok {
		return rule.Title
	} else if name, ok := strings.CutPrefix(id, ids.RulePrefix); ok {
		return "Requirement: " + name
	}
	return id
}

// rulePath leads to a rule's text or, for a project's own requirement, to its policy.
func rulePath(modelName, id string) string {
	if strings.HasPrefix(id, ids.RulePrefix) {
		return modelPath(modelName, "policy")
	}
	return "rules/" + url.PathEscape(id)
}

func commitTitle(c *query.Commit) string {
	line, _, _ := strings.Cut(strings.TrimSpace(c.Message), "\n")
	return cmp.Or(clip.Bytes(line, 160), changeWords(c), c.Revision, c.File, c.ID)
}

// changeWords names a commit that brings no objects.
func changeWords(c *query.Commit) string {
	var noun, verb string
	switch c.Change {
	case model.TypePolicyApplied:
		noun, verb = "Policy", " applied"
	case model.TypeWaiverGranted:
		noun, verb = "Waiver", " granted"
	case model.TypeWaiverWithdrawn:
		noun, verb = "Waiver", " withdrawn"
	case model.TypeWaiverExpired:
		noun, verb = "Waiver", " ended"
	}
	if noun != "" && c.Status == query.Rejected {
		verb = " not" + verb
	}
	return noun + verb
}

func reasonWords(reason string) string {
	switch reason {
	case model.ReasonRemoved:
		return "element removed"
	case model.ReasonRuleChanged:
		return "rule changed"
	}
	return reason
}

// subject returns the property, set or port that a violation is about, unless its message names it.
func subject(v *model.Violation) string {
	if name := v.Path[strings.LastIndexByte(v.Path, '/')+1:]; !strings.Contains(v.Message, name) {
		return name
	}
	return ""
}

func storeyName(storey string) string { return cmp.Or(storey, "In no storey") }

// label names the object that a violation is on.
func label(v *model.Violation) string {
	return cmp.Or(strings.TrimSpace(v.Name), v.GlobalID, v.Class, "The model")
}
