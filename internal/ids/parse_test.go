package ids

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/heatcheck/heatcheck/model"
)

type faultyFile struct {
	text  string
	line  int
	cause string
}

func faultyFiles() []faultyFile {
	coils := entity("IFCCOIL", "")
	requiring := func(facet string) string { return document(specification(`name="S"`, coils, "\n"+facet)) }
	typed := func(dataType, value string) string {
		return requiring(with("dataType", dataType, property("S", "P", value)))
	}
	good := requiring(material(""))
	return []faultyFile{
		{"", 1, "empty"},
		{"ISO-10303-21;\nHEADER;", 1, "not an IDS file"},
		{"\n<html/>", 2, "starts with <html>"},
		{`<ids xmlns="urn:other"/>`, 1, "namespace"},
		{good[:strings.Index(good, "</requirements>")], 3, "cut short: <requirements> of line 2"},
		{good + "\n" + good, 5, "follows the end"},
		{requiring("<material></materia>"), 3, "not well formed"},
		{requiring(material("R&D")), 3, "not well formed"},
		{document(), 1, "no <specification>"},
		{document(specification(``, coils)), 2, "no name"},
		{document(specification(`name="S" name="T"`, coils)), 2, "twice"},
		{document(specification(`name="S" minOccurs="0"`, coils)), 2, "draft of IDS"},
		{document(specification(`name="S"`, "")), 2, "no facet"},
		{document(specification(`name="S"`, coils+"\n"+coils)), 3, "only one <entity>"},
		{document(specification(`name="S"`, mustNot(material("")))), 2, `no attribute "cardinality"`},
		{document(`<specification name="S"/>`), 2, "lacks its <applicability>"},
		{strings.Replace(good, `"IFC4"`, `"IFC4 IFC5"`, 1), 2, `ifcVersion "IFC5"`},
		{strings.Replace(good, `maxOccurs="unbounded"`, `minOccurs="2"`, 1), 2, "does not count"},
		{strings.Replace(good, `maxOccurs="unbounded"`, `minOccurs="1" maxOccurs="0"`, 1), 2, "above maxOccurs"},
		{requiring("<proprety/>"), 3, "did you mean property?"},
		{requiring("<attribute/>"), 3, "lacks its <name>"},
		{requiring("<attribute><name>Name</name></attribute>"), 3, "bare text"},
		{requiring("<attribute><name/></attribute>"), 3, "needs one <simpleValue>"},
		{requiring(with("cardinality", "maybe", material(""))), 3, "must be required, prohibited or optional"},
		{requiring(may(partOf(coils))), 3, "must be required or prohibited"},
		{requiring(with("relation", "IFCRELCONNECTS", partOf(coils))), 3, "IFCRELNESTS"},
		{requiring(entity("IfcCoil", "")), 3, "in capitals: IFCCOIL"},
		{requiring(entity("pattern=Ifc.*", "")), 3, `no IFC class matching "Ifc.*"`},
		{requiring(entity("IFCCOOLBEAM", "")), 3, "did you mean IFCCOOLEDBEAM?"},
		{requiring(attribute("Discription", "")), 3, "did you mean Description?"},
		{requiring(material("pattern=[a-")), 3, `the pattern "[a-" is faulty`},
		{requiring(material("minInclusive=1,5")), 3, "not a number"},
		{requiring(material("minInclusive=1_0")), 3, "not a number"},
		{requiring(material("minInclusive=5;maxExclusive=2")), 3, "no value can be at least 5 and below 2"},
		{requiring(material("length=-1")), 3, "whole number"},
		{requiring(material("assertion=x")), 3, "does not belong"},
		{typed("IFCPOWERMESURE", ""), 3, "did you mean IFCPOWERMEASURE?"},
		{typed("IFCPOWERMEASURE", "5 kW"), 3, "with no unit"},
		{typed("IFCPOWERMEASURE", "pattern=5.*"), 3, "only text"},
		{typed("IFCINTEGER", "4.0"), 3, "whole number"},
		{typed("IFCBOOLEAN", "TRUE"), 3, "true or false"},
	}
}

func TestFaultyFilesAreRefused(t *testing.T) {
	good := model.IDSFile{Name: "good.ids", Text: document(specification(`name="S"`, material("")))}
	for _, c := range faultyFiles() {
		_, err := Compile([]model.IDSFile{good, {Name: "bad.ids", Text: c.text}})
		r, ok := errors.AsType[*Refusal](err)
		if !ok || r.File != "bad.ids" || r.Line != c.line || !strings.Contains(r.Reason, c.cause) {
			t.Errorf("got %v, want line %d: %s", err, c.line, c.cause)
		}
	}
}

func load(t *testing.T, data string) (model.IDSFile, error) {
	path := filepath.Join(t.TempDir(), "client.ids")
	if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestFilesAreReadAsPeopleSaveThem(t *testing.T) {
	for _, c := range []struct {
		declared, name string
		saved          encoding.Encoding
	}{
		{"UTF-8", "Kühl", unicode.UTF8BOM},
		{"utf-16", "Kühl", unicode.UTF8},
		{"ISO-8859-1", "Kühl", unicode.UTF8},
		{"UTF-8", "Kühl", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16", "Kühl", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16LE", "Kühl", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"UTF-16BE", "Kühl", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"ISO-8859-1", "Kühl", charmap.ISO8859_1},
		{"windows-1251", "Змеевик", charmap.Windows1251},
		{"Shift_JIS", "コイル", japanese.ShiftJIS},
	} {
		text := "<?xml version='1.0' encoding='" + c.declared + "'?>\r\n<!-- saved by hand -->\r\n<?xml-stylesheet href='a.xsl'?>" +
			`<i:ids xmlns:i="http://standards.buildingsmart.org/IDS" xmlns:xsd="http://www.w3.org/2001/XMLSchema"><i:specifications>
			<i:specification name="S" ifcVersion="IFC4X3"><i:applicability>
			<i:entity><i:name><i:simpleValue>` + "\r\n IFC<!-- -->COIL\r\n" + `</i:simpleValue></i:name></i:entity>
			<i:attribute><i:name><i:simpleValue><![CDATA[Name]]></i:simpleValue></i:name><i:value><xsd:restriction base="xsd:string">
			<xsd:annotation><xsd:documentation>Why</xsd:documentation></xsd:annotation><xsd:enumeration value="` + c.name + ` &amp;&#x32;"/>
			</xsd:restriction></i:value></i:attribute></i:applicability></i:specification></i:specifications></i:ids>`
		data, err := c.saved.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		file, err := load(t, data)
		if err != nil || file.Name != "client.ids" || file.Text != text {
			t.Fatalf("%v: %v, %q", c.saved, err, file.Text)
		}
		r, err := Compile([]model.IDSFile{file})
		if err != nil || !r.Specs()[0].Applies(schemaOf("IFC4"), &model.Object{Class: "IfcCoil", Name: c.name + " &2"}, nil) {
			t.Errorf("%v: does not apply: %v", c.saved, err)
		}
	}
}

func TestUnreadableTextIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"<ids>\n\nK\xfchl</ids>":                            "client.ids: line 3: the text is not UTF-8",
		`<?xml version="1.0" encoding="martian"?>` + "\xfc": `client.ids: line 1: the encoding "martian"`,
		"PK\x03\x04\x14\x00":                                "client.ids: line 1: this is a ZIP archive",
	} {
		if _, err := load(t, data); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Any file is refused at a line, or else can be checked with.
func FuzzCompile(f *testing.F) {
	for _, c := range faultyFiles() {
		f.Add([]byte(c.text))
	}
	for _, c := range requirementCases() {
		f.Add([]byte(document(specification(`name="S"`, entity("IFCCOIL", ""), c[0]), specification(`name="S"`, material(""), c[0]))))
		f.Add([]byte(document(specification(`name="S"`, c[0]))))
	}
	o, typ := coil()
	f.Fuzz(func(t *testing.T, data []byte) {
		text, refusal := decode(data)
		if refusal != nil {
			return
		}
		r, err := Compile([]model.IDSFile{{Name: "fuzz.ids", Text: text}})
		if err != nil {
			if refusal, ok := errors.AsType[*Refusal](err); !ok || refusal.Line < 1 || refusal.Line > strings.Count(text, "\n")+1 {
				t.Fatal(err)
			}
			return
		}
		taken := map[[2]string]bool{}
		for _, spec := range r.Specs() {
			spec.NoElement()
			spec.Applies(schemaOf("IFC2X3"), typ, nil)
			for _, finding := range spec.Check(schemaOf("IFC4"), metric, o, typ) {
				at := [2]string{finding.Rule, finding.Path}
				if taken[at] || !utf8.ValidString(finding.Message) {
					t.Fatalf("%+v", finding)
				}
				taken[at] = true
			}
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	file, err := Load("../../examples/ids/design.ids")
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := Compile([]model.IDSFile{file}); err != nil {
			b.Fatal(err)
		}
	}
}
