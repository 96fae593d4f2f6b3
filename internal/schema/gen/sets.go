package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	// An IFC2X3 name may lack its opening quote, or both.
	pythonToken     = regexp.MustCompile(`'[^']*'|"[^"]*"|Ifc\w+'?|None`)
	predefinedLimit = regexp.MustCompile(`\.PredefinedType=([A-Z0-9_, ]+)`)
)

// setTable has a line for each set: name, use, targets (Class/PREDEFINED, parted
// by |), then a cell for each property: name|kind|type|defining type|values…
func setTable(folder string, e *express) (string, error) {
	files, err := filepath.Glob(filepath.Join(folder, "*_definitions.csv"))
	if err != nil || len(files) == 0 {
		return "", fmt.Errorf("%s holds no pset_definitions.csv", folder)
	}
	rows := map[string][]string{}
	for _, file := range files {
		records, err := readCSV(file)
		if err != nil {
			return "", err
		}
		for _, record := range records {
			name := strings.TrimSpace(record["Name"])
			if rows[name], err = setRow(name, record, e); err != nil {
				return "", fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	var table strings.Builder
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		writeRow(&table, rows[name]...)
	}
	return table.String(), nil
}

func readCSV(path string) ([]map[string]string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(string(data), "\ufeff"))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var records []map[string]string
	for i := 1; i < len(lines); i++ {
		record := map[string]string{}
		for column, name := range lines[0] {
			record[name] = lines[i][column]
		}
		records = append(records, record)
	}
	return records, nil
}

// parsePython reads a Python literal by way of JSON, and trims its strings.
func parsePython(literal string, into any) error {
	text := pythonToken.ReplaceAllStringFunc(literal, func(token string) string {
		if token == "None" {
			return "null"
		}
		unquoted := strings.ReplaceAll(strings.Trim(token, `'"`), `\n`, " ")
		quoted, _ := json.Marshal(strings.TrimSpace(unquoted))
		return string(quoted)
	})
	return json.Unmarshal([]byte(text), into)
}

type propertyDefinition struct {
	Name string          `json:"property_name"`
	Kind string          `json:"property_type"`
	Data json.RawMessage `json:"data_type"`
}

type dataDefinition struct {
	Type   string   `json:"instance"`
	Values []string `json:"values"`
}

func setRow(name string, record map[string]string, e *express) ([]string, error) {
	var targets []string
	if err := parsePython(record["applicable_entities"], &targets); err != nil {
		return nil, fmt.Errorf("applicable_entities: %w", err)
	}
	for _, target := range targets {
		if class, _, _ := strings.Cut(target, "/"); e.entities[class] == nil {
			return nil, fmt.Errorf("unknown class %s", class)
		}
	}
	use := setUse(name, record["template_type"], targets)
	if m := predefinedLimit.FindStringSubmatch(record["applicable_type_value"]); m != nil {
		classes := targets
		targets = nil
		for _, class := range classes {
			for _, predefined := range word.FindAllString(m[1], -1) {
				targets = append(targets, class+"/"+predefined)
			}
		}
	}
	var properties []propertyDefinition
	if err := parsePython(record["property_definitions"], &properties); err != nil {
		return nil, fmt.Errorf("property_definitions: %w", err)
	}
	row := []string{name, use, strings.Join(targets, "|")}
	for _, p := range properties {
		cell, err := propertyCell(p, e)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
		row = append(row, cell)
	}
	return row, nil
}

func setUse(name, template string, targets []string) string {
	switch {
	case strings.HasSuffix(template, "_OCCURRENCEDRIVEN"):
		return "occurrence"
	case strings.HasSuffix(template, "_TYPEDRIVENONLY"):
		return "type"
	case strings.HasSuffix(template, "_PERFORMANCEDRIVEN"),
		template == "" && (slices.Contains(targets, "IfcPerformanceHistory") || strings.HasSuffix(name, "PHistory")):
		return "performance"
	default:
		return ""
	}
}

func propertyCell(p propertyDefinition, e *express) (string, error) {
	var data []dataDefinition
	if len(p.Data) > 0 {
		list := string(p.Data)
		if list[0] != '[' {
			list = "[" + list + "]"
		}
		if err := json.Unmarshal([]byte(list), &data); err != nil {
			return "", err
		}
	}
	data = append(data, dataDefinition{}, dataDefinition{})
	kind := strings.ToLower(strings.NewReplacer("Ifc", "", "Property", "", "Quantity", "", "Value", "").Replace(p.Kind))
	fields := []string{p.Name, kind, e.spelling(data[0].Type), ""}
	switch kind {
	case "":
		fields[1] = "?"
	case "single":
		fields[1] = ""
	case "table":
		fields[2], fields[3] = e.spelling(data[1].Type), fields[2]
	case "enumerated":
		fields[2] = ""
		fields = append(fields, data[0].Values...)
	}
	return strings.TrimRight(strings.Join(fields, "|"), "|"), nil
}
