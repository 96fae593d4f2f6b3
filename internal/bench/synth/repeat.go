package synth

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/stepwrite"
)

// template is a file cut at each instance number and GlobalId.
type template struct {
	schema           *schema.Schema
	head             []byte
	pieces           []piece
	highest, project int
}

// piece is some text, and then an instance number, a GlobalId or nothing.
type piece struct {
	text      []byte
	number    int
	globalID  string
	ofProject bool
}

func parseTemplate(text []byte) (*template, error) {
	head := regexp.MustCompile(`(?s)FILE_SCHEMA\s*\(\s*\(\s*'(\w+)'.*?ENDSEC\s*;.*?DATA\s*;`).FindSubmatchIndex(text)
	end := bytes.LastIndex(text, []byte("ENDSEC"))
	if head == nil || end < head[1] {
		return nil, errors.New("it is not a whole IFC file in plain text")
	}
	name := string(text[head[2]:head[3]])
	s, ok := schema.Lookup(name)
	if !ok {
		return nil, fmt.Errorf("its schema, %s, is not IFC2X3, IFC4 or IFC4X3", name)
	}
	t := &template{schema: s, head: text[:head[1]]}
	t.cut(text[head[1]:end])
	if t.project == 0 {
		return nil, errors.New("it has no IfcProject")
	}
	return t, nil
}

func (t *template) cut(data []byte) {
	validID := regexp.MustCompile(`^[0-3][0-9A-Za-z_$]{21}$`)
	var from, first int // where the next piece starts, and the record's first piece
	var class *schema.Class
	var idNext bool
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '/':
			if bytes.HasPrefix(data[i:], []byte("/*")) {
				comment, _, _ := bytes.Cut(data[i:], []byte("*/"))
				i += len(comment) + 1
			}
		case '#':
			digits := data[i+1 : len(data)-len(bytes.TrimLeft(data[i+1:], "0123456789"))]
			if number, err := strconv.Atoi(string(digits)); err == nil {
				t.pieces, t.highest = append(t.pieces, piece{text: data[from : i+1], number: number}), max(t.highest, number)
				from = i + 1 + len(digits)
			}
		case '=':
			name, _, _ := bytes.Cut(data[i+1:], []byte("("))
			class = t.schema.Class(string(bytes.TrimSpace(name)))
			idNext = class != nil && class.IsA("IfcRoot")
		case ',':
			idNext = false
		case '\'':
			text, _, _ := bytes.Cut(data[i+1:], []byte("'"))
			if idNext && validID.Match(text) {
				t.pieces = append(t.pieces, piece{text: data[from : i+1], globalID: string(text)})
				from = i + 1 + len(text)
			}
			i += len(text) + 1
		case ';':
			t.pieces, from = append(t.pieces, piece{text: data[from : i+1]}), i+1
			if class != nil && t.project == 0 && class.IsA("IfcProject") {
				t.project = t.pieces[first].number
				for j := range t.pieces[first:] {
					t.pieces[first+j].ofProject = true
				}
			}
			first = len(t.pieces)
		}
	}
}

// appendCopy adds offset to the instance numbers. Only the copy at offset 0 has
// a project, which the others join, and only edition 0 keeps the GlobalIds.
func (t *template) appendCopy(out []byte, offset, project, edition int) []byte {
	for _, p := range t.pieces {
		if p.ofProject && offset > 0 {
			continue
		}
		out = append(out, p.text...)
		switch {
		case p.number == t.project:
			out = strconv.AppendInt(out, int64(project), 10)
		case p.number > 0:
			out = strconv.AppendInt(out, int64(p.number+offset), 10)
		case p.globalID != "" && edition > 0:
			out = append(out, stepwrite.GlobalID(p.globalID+strconv.Itoa(edition))...)
		default:
			out = append(out, p.globalID...)
		}
	}
	return out
}
