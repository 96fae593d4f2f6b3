package ids

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

func TestCardinalityOfSpecifications(t *testing.T) {
	o, typ := coil()
	for occurs, want := range map[string]struct {
		needsElement bool
		message      string
	}{
		``:                                    {true, "Description must"},
		`minOccurs="1" maxOccurs="unbounded"`: {true, "Description must"},
		`minOccurs="0" maxOccurs="unbounded"`: {false, "Description must"},
		`minOccurs="0" maxOccurs="0"`:         {false, "The model must have no IfcCoil with Capacity in Duty being below 4 kW, but this is one."},
	} {
		text := specification(`name="No  small coils"`,
			entity("IFCCOIL", "")+with("dataType", "IFCPOWERMEASURE", property("Duty", "Capacity", "maxExclusive=4000")), attribute("Description", ""))
		spec := compile(t, strings.Replace(text, `maxOccurs="unbounded"`, occurs, 1)).Specs()[0]
		findings := spec.Check(schemaOf("IFC4"), metric, o, typ)
		if spec.Rule != "ids/No small coils" || spec.NeedsElement != want.needsElement ||
			len(findings) != 1 || !strings.HasPrefix(findings[0].Message, want.message) {
			t.Errorf("%s: %+v, %+v", occurs, spec, findings)
		}
	}
}

func TestNoElement(t *testing.T) {
	for applicability, want := range map[string]string{
		entity("IFCCOIL", "DXCOOLINGCOIL") + material(""):     "at least one IfcCoil of predefined type DXCOOLINGCOIL with a material, but it has none.",
		attribute("Tag", "") + partOf(entity("IFCSPACE", "")): "at least one object with Tag set and part of an IfcSpace, but",
		entity("IFCELEMENT", ""):                              "does not stand for its subclasses",
	} {
		f := compile(t, specification(`name="S" instructions="Add one."`, applicability)).Specs()[0].NoElement()
		if !strings.Contains(f.Message, want) || f.Rule != "ids/S" || f.Help != "Add one." || f.Severity != model.SeverityError {
			t.Errorf("%+v, want %q", f, want)
		}
	}
}

func TestPathsAreDistinctAndDoNotDependOnOrder(t *testing.T) {
	o, typ := coil()
	coils := entity("IFCCOIL", "")
	type spec struct {
		attributes, applicability string
		requirements              []string
	}
	specs := []spec{
		{`identifier="A" name="One"`, coils, []string{property("Duty", "Rows", "1"), property("Duty", "Rows", "2"), material("x"), attribute("Tag", "")}},
		{`identifier="A" name="Two"`, coils, []string{material("x"), partOf(entity("IFCSPACE", "")), classification("NRM", "")}},
		{`name="B"`, coils, []string{attribute("Tag", ""), attribute("Tag", "")}},
		{`name="B"`, coils, []string{attribute("Tag", ""), attribute("Description", "")}},
		{`name="B"`, material(""), []string{attribute("Tag", "")}},
		{`name="B"`, material(""), []string{attribute("Tag", "")}},
	}
	messages := func() map[string]string {
		byPath := map[string]string{}
		texts := each(specs, func(s spec) string { return specification(s.attributes, s.applicability, s.requirements...) })
		for _, spec := range compile(t, texts...).Specs() {
			for _, f := range append(spec.Check(schemaOf("IFC4"), nil, o, typ), spec.NoElement()) {
				if byPath[f.Rule+" "+f.Path] != "" {
					t.Errorf("two findings at %s %s", f.Rule, f.Path)
				}
				byPath[f.Rule+" "+f.Path] = f.Message
			}
		}
		return byPath
	}
	before := messages()
	if len(before) != 11+5 {
		t.Errorf("%d findings: %q", len(before), before)
	}
	for _, path := range []string{"A Tag", "A material (One)", "A material (Two)", "A partOf/IfcSpace", "A classification/NRM", "B Description"} {
		if before["ids/"+path] == "" {
			t.Errorf("nothing at %s", path)
		}
	}
	slices.Reverse(specs)
	for _, s := range specs {
		slices.Reverse(s.requirements)
	}
	if diff := cmp.Diff(before, messages()); diff != "" {
		t.Error(diff)
	}
}

func TestClasses(t *testing.T) {
	for applicability, want := range map[string]string{
		entity("IFCCOIL", ""):                       "",
		entity("IFCCOOLEDBEAMTYPE", ""):             "",
		entity("IFCELEMENT", ""):                    "IfcElement",
		entity("IFCWALL", "") + material(""):        "IfcWall",
		entity("pattern=IFCWALL.*", ""):             "IfcWall IfcWallType",
		entity("IFCPUMP", ""):                       "IfcFlowMovingDevice",
		entity("IFCMATERIAL", ""):                   "IfcMaterial",
		material(""):                                "IfcObjectDefinition",
		partOf(entity("IFCSPACE", "")):              "IfcObjectDefinition",
		property("S", "P", ""):                      "IfcMaterial IfcMaterialDefinition IfcObjectDefinition IfcProfileDef",
		attribute("Eastings", ""):                   "IfcMapConversion",
		attribute("RefLatitude", "") + material(""): "IfcSite",
	} {
		if got := strings.Join(compile(t, specification(`name="S"`, applicability)).Classes(), " "); got != want {
			t.Errorf("%s\n got: %s\nwant: %s", applicability, got, want)
		}
	}
}

func TestClassesCoverAllThatApplies(t *testing.T) {
	for _, applicability := range []string{
		entity("pattern=.*", ""), entity("pattern=IFC.*TYPE", ""), entity("pattern=IFC[A-F].*", ""), entity("IFCCOIL", ""),
		entity("IFCPUMP", ""), attribute("Name", ""), classification("S", ""), material(""),
	} {
		r := compile(t, specification(`name="S"`, applicability))
		spec, coverage, applied := r.Specs()[0], model.Coverage{Scope: model.ScopeThermal, Classes: r.Classes()}, 0
		for _, s := range schemas() {
			if !spec.CoveredBy(s, coverage) {
				t.Errorf("%s is not covered in %s", applicability, s.Name)
			}
			for _, class := range s.Classes() {
				o := &model.Object{Class: class.Name, Name: "x", Material: &model.Material{}, Classifications: []model.Classification{{System: "S"}}}
				for _, typ := range []*model.Object{nil, {Class: "IfcPumpType"}, {Class: "IfcCoilType"}} {
					if spec.Applies(s, o, typ) {
						applied++
						if !scope.Covers(s, coverage, o, typ) {
							t.Fatalf("%s applies to %s in %s, which %v leaves out", applicability, class.Name, s.Name, coverage)
						}
					}
				}
			}
		}
		if applied == 0 {
			t.Errorf("%s applies to nothing", applicability)
		}
	}
}

func TestCoveredByScopes(t *testing.T) {
	for applicability, narrowest := range map[string]int{
		entity("IFCCOIL", ""): 0, entity("IFCTUBEBUNDLETYPE", ""): 0,
		entity("IFCPUMP", ""): 1, entity("IFCENERGYCONVERSIONDEVICE", ""): 1,
		entity("IFCWALL", ""): 2, entity("IFCDISTRIBUTIONPORT", ""): 2, material(""): 2,
		entity("IFCMATERIAL", ""): 3, attribute("Name", ""): 3,
	} {
		spec := compile(t, specification(`name="S"`, applicability)).Specs()[0]
		for _, s := range schemas() {
			for i, width := range []model.Scope{model.ScopeThermal, model.ScopeMEP, model.ScopeAll} {
				if got := spec.CoveredBy(s, model.Coverage{Scope: width}); got != (i >= narrowest) {
					t.Errorf("%s in %s by %s: %v", applicability, s.Name, width, got)
				}
			}
		}
	}
}
