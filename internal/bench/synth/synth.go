// Package synth writes large IFC models whose faults are known.
package synth

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
)

// Options describes a model: copies of a source, and then the thermal plant.
type Options struct {
	// Source is the text of an IFC file.
	Source []byte
	// Bytes is the size to come nearest to, with at least one copy of the source.
	Bytes int64
	// Elements counts the thermal elements, and is rounded up to whole storeys of 100.
	Elements int
	// Edited changes one thermal element, and none of its findings.
	Edited bool
}

// Manifest says what a model holds.
type Manifest struct {
	Schema string
	// Copies counts those of the source, and Storeys those of the plant.
	Copies, Storeys int
	// Plant has the GlobalId of each thermal element and type, with the one
	// rule that it breaks, or else "".
	Plant map[string]string
	// Untagged counts the thermal elements that lack the property which IDS asks for.
	Untagged int
}

// Faults counts the plant's findings under the rule book.
func (m *Manifest) Faults() (n int) {
	for _, rule := range m.Plant {
		if rule != "" {
			n++
		}
	}
	return n
}

// Write streams a model. The same options give the same bytes.
func Write(out io.Writer, o Options) (*Manifest, error) {
	source, err := parseTemplate(o.Source)
	if err != nil {
		return nil, fmt.Errorf("read the file to repeat: %w", err)
	}
	manifest := &Manifest{Schema: source.schema.Name, Plant: map[string]string{}}
	var text bytes.Buffer
	if err := writePlant(&text, o, manifest); err != nil {
		return nil, err
	}
	plant, err := parseTemplate(text.Bytes())
	if err != nil {
		return nil, fmt.Errorf("read the plant: %w", err)
	}

	// A failure to write is left for Flush to report.
	w := bufio.NewWriterSize(out, 1<<20)
	_, _ = w.Write(source.head)
	var record []byte
	for left := o.Bytes - int64(text.Len()); manifest.Copies == 0 || left > int64(len(record)/2); left -= int64(len(record)) {
		record = source.appendCopy(record[:0], manifest.Copies*source.highest, source.project, manifest.Copies)
		_, _ = w.Write(record)
		manifest.Copies++
	}
	_, _ = w.Write(plant.appendCopy(nil, manifest.Copies*source.highest, source.project, 0))
	_, _ = w.WriteString("\nENDSEC;\nEND-ISO-10303-21;\n")
	if err := w.Flush(); err != nil {
		return nil, fmt.Errorf("write the model: %w", err)
	}
	return manifest, nil
}

// IDS returns one specification: thermal elements and pipes need an asset tag.
func IDS(schemaName string) []byte {
	classes := []string{"IFCCOIL", "IFCCOOLEDBEAM", "IFCHEATEXCHANGER", "IFCTUBEBUNDLE", "IFCPIPESEGMENT"}
	if schemaName == "IFC2X3" {
		classes = []string{"IFCENERGYCONVERSIONDEVICE", "IFCFLOWSEGMENT"}
	}
	var choices []byte
	for _, class := range classes {
		choices = fmt.Appendf(choices, `<xs:enumeration value="%s"/>`, class)
	}
	return fmt.Appendf(nil, `<?xml version="1.0" encoding="UTF-8"?>
<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <info><title>Benchmark</title></info>
  <specifications>
    <specification name="Asset tags" ifcVersion="%s">
      <applicability minOccurs="0" maxOccurs="unbounded">
        <entity><name><xs:restriction base="xs:string">%s</xs:restriction></name></entity>
      </applicability>
      <requirements>
        <property dataType="IFCIDENTIFIER" cardinality="required">
          <propertySet><simpleValue>%s</simpleValue></propertySet>
          <baseName><simpleValue>%s</simpleValue></baseName>
        </property>
      </requirements>
    </specification>
  </specifications>
</ids>
`, schemaName, choices, assetSet, assetTag)
}
