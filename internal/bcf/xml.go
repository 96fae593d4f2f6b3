package bcf

import (
	"encoding/xml"
	"slices"
	"time"
)

// The schemas fix the order of elements, so the order of these fields matters.
// Where the versions place a thing differently, it has a field for each.

type versionXML struct {
	XMLName  xml.Name `xml:"Version"`
	ID       string   `xml:"VersionId,attr"`
	Detailed string   `xml:"DetailedVersion,omitempty"`
}

type extensionsXML struct {
	XMLName    xml.Name `xml:"Extensions"`
	Types      []string `xml:"TopicTypes>TopicType"`
	Statuses   []string `xml:"TopicStatuses>TopicStatus"`
	Priorities []string `xml:"Priorities>Priority"`
	Labels     []string `xml:"TopicLabels>TopicLabel"`
	Users      []string `xml:"Users>User"`
}

type markupXML struct {
	XMLName     xml.Name      `xml:"Markup"`
	Header      *headerXML    `xml:"Header"`
	Topic       topicXML      `xml:"Topic"`
	Viewpoint21 *viewpointXML `xml:"Viewpoints"`
}

type headerXML struct {
	Name21 *string `xml:"File>Filename"`
	Name30 *string `xml:"Files>File>Filename"`
}

type topicXML struct {
	GUID           string `xml:"Guid,attr"`
	Type           string `xml:"TopicType,attr"`
	Status         string `xml:"TopicStatus,attr"`
	Title          string
	Priority       string
	Index          int   `xml:",omitempty"`
	Labels         []any `xml:"Labels"`
	CreationDate   string
	CreationAuthor string
	Description    string        `xml:",omitempty"`
	Viewpoint30    *viewpointXML `xml:"Viewpoints>ViewPoint"`
}

type viewpointXML struct {
	GUID      string `xml:"Guid,attr"`
	Viewpoint string
	Snapshot  string
}

type visualizationXML struct {
	XMLName    xml.Name      `xml:"VisualizationInfo"`
	GUID       string        `xml:"Guid,attr"`
	Selection  *selectionXML `xml:"Components>Selection"`
	Visibility visibilityXML `xml:"Components>Visibility"`
	Camera     Camera        `xml:"PerspectiveCamera"`
}

type selectionXML struct{ Component []componentXML }

type componentXML struct {
	GUID string `xml:"IfcGuid,attr"`
}

type visibilityXML struct {
	Default bool `xml:"DefaultVisibility,attr"`
}

func extensionsOf(topics []Topic) extensionsXML {
	var labels []string
	for i := range topics {
		labels = append(labels, topics[i].Labels...)
	}
	slices.Sort(labels)
	return extensionsXML{
		Types: []string{"Error", "Warning", "Info"}, Statuses: []string{statusOpen, "Closed"},
		Priorities: []string{"High", "Normal", "Low"}, Labels: slices.Compact(labels), Users: []string{author},
	}
}

func markupOf(t *Topic, index int, viewpointGUID, version string) markupXML {
	m := markupXML{Topic: topicXML{
		GUID: t.GUID, Status: statusOpen, Title: t.Title, Description: t.Description,
		CreationDate: t.Created.UTC().Format(time.RFC3339), CreationAuthor: author,
	}}
	m.Topic.Type, m.Topic.Priority = t.kind()
	viewpoint := &viewpointXML{viewpointGUID, viewpointFile, snapshotFile}
	header := &headerXML{}
	if version == Version21 {
		header.Name21, m.Viewpoint21, m.Topic.Index = &t.File, viewpoint, index
		for _, label := range t.Labels {
			m.Topic.Labels = append(m.Topic.Labels, label)
		}
	} else {
		header.Name30, m.Topic.Viewpoint30 = &t.File, viewpoint
		m.Topic.Labels = []any{labelsXML{t.Labels}}
	}
	if t.File != "" {
		m.Header = header
	}
	return m
}

type labelsXML struct{ Label []string }

func visualizationOf(view View, guid, version string) visualizationXML {
	// Without DefaultVisibility, a viewer hides the whole model.
	v := visualizationXML{GUID: guid, Visibility: visibilityXML{Default: true}, Camera: view.Camera}
	if len(view.Selection) > 0 {
		v.Selection = &selectionXML{}
		for _, id := range view.Selection {
			v.Selection.Component = append(v.Selection.Component, componentXML{id})
		}
	}
	if version == Version21 {
		v.Camera.AspectRatio = 0
	}
	return v
}
