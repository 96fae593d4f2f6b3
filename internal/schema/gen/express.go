package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	comment      = regexp.MustCompile(`(?s)\(\*.*?\*\)`)
	typeBlock    = regexp.MustCompile(`\bTYPE (\w+) = ([^;]*);(.*?)END_TYPE;`)
	entityBlock  = regexp.MustCompile(`\bENTITY (\w+)([^;]*);(.*?)END_ENTITY;`)
	subtypeOf    = regexp.MustCompile(`SUBTYPE OF \( ?(\w+) ?\)`)
	aggregateOf  = regexp.MustCompile(`^((LIST|SET|BAG|ARRAY) ?\[[^\]]*\] OF (UNIQUE )?)+`)
	word         = regexp.MustCompile(`\w+`)
	section      = regexp.MustCompile(`^(DERIVE|INVERSE|UNIQUE|WHERE) `)
	redeclared   = regexp.MustCompile(`^SELF\\\w+\.(\w+)`)
	requiredType = regexp.MustCompile(`^CorrectTypeAssigned ?:.*'\w+\.(\w+)' IN TYPEOF`)
	userTypeRule = regexp.MustCompile(`PredefinedType (<>|=) \w+\.USERDEFINED.*EXISTS ?\(SELF\\\w+\.(Object|Element|Process|Resource)Type\)`)
	lowerLimit   = regexp.MustCompile(`: SELF (>=?) ([\d.]+);`)
	bothLimits   = regexp.MustCompile(`: \{ ?([\d.]+) (<=?) SELF (<=?) ([\d.]+) ?\}`)
)

type express struct {
	types    map[string]definedType
	entities map[string]*entity
}

type definedType struct {
	underlying string
	aggregate  bool
	members    []string
	domain     string
}

type entity struct {
	parent, requiredType   string
	abstract, userTypeRule bool
	attributes             []string
}

func readExpress(folder string) (*express, error) {
	files, err := filepath.Glob(filepath.Join(folder, "*.exp"))
	if err != nil || len(files) != 1 {
		return nil, fmt.Errorf("%s must hold one .exp file", folder)
	}
	data, err := os.ReadFile(files[0])
	if err != nil {
		return nil, err
	}
	text := strings.Join(strings.Fields(comment.ReplaceAllString(string(data), " ")), " ")
	e := &express{types: map[string]definedType{}, entities: map[string]*entity{}}
	for _, m := range typeBlock.FindAllStringSubmatch(text, -1) {
		e.types[m[1]] = parseType(m[2], m[3])
	}
	for _, m := range entityBlock.FindAllStringSubmatch(text, -1) {
		e.entities[m[1]] = parseEntity(m[2], m[3])
	}
	for name, entity := range e.entities {
		if entity.requiredType == "" {
			continue
		}
		// IFC4's rule for IfcTransformer misspells the class.
		wanted := strings.Replace(entity.requiredType, "TRANFORMER", "TRANSFORMER", 1)
		if entity.requiredType = e.spelling(wanted); entity.requiredType == "" {
			return nil, fmt.Errorf("%s asks for the unknown type %s", name, wanted)
		}
	}
	return e, nil
}

// spelling returns the class or type with a name in any letter case, or "".
func (e *express) spelling(name string) string {
	if _, isType := e.types[name]; isType || e.entities[name] != nil {
		return name
	}
	for _, known := range slices.AppendSeq(slices.Collect(maps.Keys(e.types)), maps.Keys(e.entities)) {
		if strings.EqualFold(known, name) {
			return known
		}
	}
	return ""
}

func parseType(declaration, rules string) definedType {
	item := aggregateOf.ReplaceAllString(declaration, "")
	words := word.FindAllString(item, -1)
	t := definedType{underlying: words[0], aggregate: item != declaration}
	switch t.underlying {
	case "ENUMERATION":
		t.members = words[2:]
	case "SELECT":
		t.members = words[1:]
	}
	opening := map[string]string{"<": "(", ">": "(", "<=": "[", ">=": "["}
	closing := map[string]string{"<": ")", "<=": "]"}
	if m := lowerLimit.FindStringSubmatch(rules); m != nil {
		t.domain = opening[m[1]] + m[2] + ",Inf)"
	} else if m := bothLimits.FindStringSubmatch(rules); m != nil {
		t.domain = opening[m[2]] + m[1] + "," + m[4] + closing[m[3]]
	}
	return t
}

func parseEntity(head, body string) *entity {
	e := &entity{abstract: strings.Contains(head, "ABSTRACT")}
	if m := subtypeOf.FindStringSubmatch(head); m != nil {
		e.parent = m[1]
	}
	within := ""
	for statement := range strings.SplitSeq(body, ";") {
		statement = strings.TrimSpace(statement)
		if m := section.FindStringSubmatch(statement); m != nil {
			within, statement = m[1], statement[len(m[0]):]
		}
		switch {
		case within == "" && statement != "":
			e.attributes = append(e.attributes, parseAttribute(statement))
		case within == "DERIVE":
			if m := redeclared.FindStringSubmatch(statement); m != nil {
				e.attributes = append(e.attributes, m[1])
			}
		case within == "WHERE":
			e.userTypeRule = e.userTypeRule || userTypeRule.MatchString(statement)
			if m := requiredType.FindStringSubmatch(statement); m != nil {
				e.requiredType = m[1]
			}
		}
	}
	return e
}

// parseAttribute returns Name:Type, with [] for an aggregate and ? if optional.
func parseAttribute(statement string) string {
	name, declared, _ := strings.Cut(statement, ":")
	declared, optional := strings.CutPrefix(strings.TrimSpace(declared), "OPTIONAL ")
	item := aggregateOf.ReplaceAllString(declared, "")
	return strings.TrimSpace(name) + ":" + word.FindString(item) + mark(item != declared, "[]") + mark(optional, "?")
}

func mark(present bool, text string) string {
	if present {
		return text
	}
	return ""
}
