package ifc

import (
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// linkKind says what a link's target is to its subject.
type linkKind uint8

const (
	linkType linkKind = iota
	linkSet
	linkControl
	linkMaterial
	linkClassification
	linkPort
	linkPeer
	linkContainer
	linkWhole
	linkHost
	linkOpening
	linkGroup
	// linkOwner leads from a port to the element that it is connected to, not nested in.
	linkOwner
)

// via returns the way in which a link makes its subject part of its target, if any.
func (k linkKind) via() model.Relation {
	switch k {
	case linkContainer:
		return model.ViaContainment
	case linkWhole:
		return model.ViaAggregation
	case linkHost:
		return model.ViaNesting
	case linkOpening:
		return model.ViaOpening
	case linkGroup:
		return model.ViaGroup
	default:
		return ""
	}
}

// relation says which attributes of a record hold the subjects and the targets
// of its links. A target of -1 is the record itself.
type relation struct {
	kind              linkKind
	subjects, targets int
}

var relationTable = [...]struct {
	class, subjects, targets string
	kind                     linkKind
	// ofResources marks what only classes outside every scope have.
	ofResources bool
}{
	{"IfcRelDefinesByType", "RelatedObjects", "RelatingType", linkType, false},
	{"IfcRelDefinesByProperties", "RelatedObjects", "RelatingPropertyDefinition", linkSet, false},
	{"IfcRelAssignsToControl", "RelatedObjects", "RelatingControl", linkControl, false},
	{"IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup", linkGroup, false},
	{"IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial", linkMaterial, false},
	{"IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification", linkClassification, false},
	{"IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure", linkContainer, false},
	{"IfcRelAggregates", "RelatedObjects", "RelatingObject", linkWhole, false},
	{"IfcRelNests", "RelatedObjects", "RelatingObject", linkHost, false},
	{"IfcRelNests", "RelatingObject", "RelatedObjects", linkPort, false},
	{"IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort", linkPort, false},
	{"IfcRelConnectsPortToElement", "RelatingPort", "RelatedElement", linkOwner, false},
	{"IfcRelConnectsPorts", "RelatingPort", "RelatedPort", linkPeer, false},
	{"IfcRelConnectsPorts", "RelatedPort", "RelatingPort", linkPeer, false},
	{"IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement", linkOpening, false},
	{"IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement", linkOpening, false},
	{"IfcMaterialProperties", "Material", "", linkSet, true},
	{"IfcProfileProperties", "ProfileDefinition", "", linkSet, true},
	{"IfcExternalReferenceRelationship", "RelatedResourceObjects", "RelatingReference", linkClassification, true},
	{"IfcMaterialClassificationRelationship", "ClassifiedMaterial", "MaterialClassifications", linkClassification, true},
}

func relationsOf(c *schema.Class, withResources bool) []relation {
	var relations []relation
	for _, row := range relationTable {
		if subjects := c.AttributeIndex(row.subjects); subjects >= 0 && c.IsA(row.class) && (withResources || !row.ofResources) {
			relations = append(relations, relation{row.kind, subjects, c.AttributeIndex(row.targets)})
		}
	}
	return relations
}
