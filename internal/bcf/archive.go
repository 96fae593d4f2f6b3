package bcf

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/heatcheck/heatcheck/model"
)

// The versions of BCF that can be written.
const (
	Version21 = "2.1"
	Version30 = "3.0"
)

const (
	author     = "heatcheck"
	statusOpen = "Open"
	// Some viewers find a viewpoint only under these names.
	viewpointFile = "viewpoint.bcfv"
	snapshotFile  = "snapshot.png"
)

// Topic is one issue in a BCF file. Title and Labels must not be blank.
type Topic struct {
	GUID, Title, Description string
	// File names the model's file, so that a viewer can offer to load it.
	File     string
	Severity model.Severity
	Labels   []string
	Created  time.Time
	// Violations gives the viewpoint and the snapshot. It must not be empty.
	Violations []*model.Violation
}

// kind returns the topic's type and priority, in the words that BCF tools use.
func (t *Topic) kind() (topicType, priority string) {
	switch t.Severity {
	case model.SeverityError:
		return "Error", "High"
	case model.SeverityWarning:
		return "Warning", "Normal"
	default:
		return "Info", "Low"
	}
}

// WriteArchive writes a BCF file: the same bytes for the same topics. The
// empty version is 2.1, which more tools read.
func WriteArchive(w io.Writer, version string, topics []Topic) error {
	version = cmp.Or(version, Version21)
	if version != Version21 && version != Version30 {
		return fmt.Errorf("unknown BCF version %q: use %s or %s", version, Version21, Version30)
	}
	a := &archive{zip: zip.NewWriter(w), version: version, modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)}
	if version == Version21 {
		a.addXML("bcf.version", versionXML{ID: version, Detailed: version})
	} else {
		a.addXML("bcf.version", versionXML{ID: version})
		a.addXML("extensions.xml", extensionsOf(topics))
	}
	for i := range topics {
		a.addTopic(&topics[i], i+1)
	}
	if a.err != nil {
		return a.err
	}
	return a.zip.Close()
}

// archive keeps its first error and then does nothing.
type archive struct {
	zip      *zip.Writer
	version  string
	modified time.Time
	err      error
}

func (a *archive) addTopic(t *Topic, index int) {
	if a.err != nil {
		return
	}
	view := ViewOf(t.Violations)
	a.add(t.GUID+"/", zip.Store, nil)
	a.addXML(t.GUID+"/markup.bcf", markupOf(t, index, view.GUID(t.GUID), a.version))
	a.addXML(t.GUID+"/"+viewpointFile, visualizationOf(view, view.GUID(t.GUID), a.version))
	picture, err := Snapshot(t.Violations)
	a.err = cmp.Or(a.err, err)
	// Some streaming zip readers refuse a stored entry whose size follows it.
	a.add(t.GUID+"/"+snapshotFile, zip.Deflate, picture)
}

func (a *archive) addXML(name string, document any) {
	data, err := xml.MarshalIndent(document, "", "  ")
	a.err = cmp.Or(a.err, err)
	a.add(name, zip.Deflate, slices.Concat([]byte(xml.Header), data, []byte("\n")))
}

func (a *archive) add(name string, method uint16, data []byte) {
	if a.err != nil {
		return
	}
	w, err := a.zip.CreateHeader(&zip.FileHeader{Name: name, Method: method, Modified: a.modified})
	if err == nil {
		_, err = w.Write(data)
	}
	if err != nil {
		a.err = fmt.Errorf("add %s: %w", name, err)
	}
}
