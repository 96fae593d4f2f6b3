package ifc

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// materialOf returns an object's material. Of several, which the schema
// forbids, content decides, so that record order does not.
func (w *worker) materialOf(n node) *model.Material {
	var buffer [2]step.Record
	var least *model.Material
	for _, at := range w.targets(n, linkMaterial, buffer[:0]) {
		m := w.materials.get(at, func() (m *model.Material) {
			w.aside(func() { m = w.material(w.load(at)) })
			return m
		})
		if m != nil && (least == nil || compareMaterials(m, least) < 0) {
			least = m
		}
	}
	return least
}

func (w *worker) material(rec record) *model.Material {
	switch rec.class.Name {
	case "IfcMaterialLayerSetUsage":
		rec = w.follow(rec.get("ForLayerSet"))
	case "IfcMaterialProfileSetUsage", "IfcMaterialProfileSetUsageTapering":
		rec = w.follow(rec.get("ForProfileSet"))
	}
	set := func(kind model.MaterialKind, name, parts string) *model.Material {
		m := &model.Material{Kind: kind, Name: w.Text(rec.get(name))}
		for _, v := range w.items(rec.get(parts)) {
			if part := w.follow(v); part.at != 0 && !w.size.tooLarge() {
				m.Parts = append(m.Parts, w.materialPart(part))
			}
		}
		w.checkSize(rec.at)
		w.spend(rec.at, w.size)
		(&model.Object{Material: m}).Normalize()
		return m
	}
	alone := func(kind model.MaterialKind) *model.Material {
		return &model.Material{Kind: kind, Parts: []model.MaterialPart{w.materialPart(rec)}}
	}
	switch rec.class.Name {
	case "IfcMaterial":
		return &model.Material{Name: w.Text(rec.get("Name")), Category: w.Text(rec.get("Category"))}
	case "IfcMaterialList":
		return set(model.MaterialList, "", "Materials")
	case "IfcMaterialLayerSet":
		return set(model.MaterialLayers, "LayerSetName", "MaterialLayers")
	case "IfcMaterialProfileSet":
		return set(model.MaterialProfiles, "Name", "MaterialProfiles")
	case "IfcMaterialConstituentSet":
		return set(model.MaterialConstituents, "Name", "MaterialConstituents")
	case "IfcMaterialLayer", "IfcMaterialLayerWithOffsets":
		return alone(model.MaterialLayers)
	case "IfcMaterialProfile", "IfcMaterialProfileWithOffsets":
		return alone(model.MaterialProfiles)
	case "IfcMaterialConstituent":
		return alone(model.MaterialConstituents)
	}
	return nil
}

func (w *worker) materialPart(rec record) (part model.MaterialPart) {
	if rec.class.Name != "IfcMaterial" {
		part.Name, part.Category = w.Text(rec.get("Name")), w.Text(rec.get("Category"))
		rec = w.follow(rec.get("Material"))
	}
	part.Material, part.MaterialCategory = w.Text(rec.get("Name")), w.Text(rec.get("Category"))
	w.count(part.Name, part.Category, part.Material, part.MaterialCategory)
	return part
}

// compareMaterials puts a set before a single material, as it says more.
func compareMaterials(a, b *model.Material) int {
	return cmp.Or(cmp.Compare(len(b.Parts), len(a.Parts)), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name),
		cmp.Compare(a.Category, b.Category), slices.CompareFunc(a.Parts, b.Parts, func(a, b model.MaterialPart) int {
			return slices.Compare([]string{a.Name, a.Category, a.Material, a.MaterialCategory},
				[]string{b.Name, b.Category, b.Material, b.MaterialCategory})
		}))
}
