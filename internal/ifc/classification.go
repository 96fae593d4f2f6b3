package ifc

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

func (w *worker) classificationsOf(n node) []model.Classification {
	var buffer [4]step.Record
	var all []model.Classification
	for _, at := range w.targets(n, linkClassification, buffer[:0]) {
		for _, c := range w.classifications.get(at, func() []model.Classification { return w.classification(w.load(at)) }) {
			if w.count(c.System, c.Code) {
				all = append(all, c)
			}
		}
	}
	slices.SortFunc(all, compareClassifications)
	return slices.CompactFunc(all, func(a, b model.Classification) bool { return compareClassifications(a, b) == 0 })
}

func compareClassifications(a, b model.Classification) int {
	order := cmp.Or(cmp.Compare(a.System, b.System), cmp.Compare(a.Code, b.Code), slices.Compare(a.Parents, b.Parents))
	switch {
	case order != 0 || a.SystemOnly == b.SystemOnly:
		return order
	case a.SystemOnly:
		return -1
	}
	return 1
}

func (w *worker) classification(rec record) []model.Classification {
	switch rec.class.Name {
	case "IfcClassification":
		return []model.Classification{{System: w.Text(rec.get("Name")), SystemOnly: true}}
	case "IfcClassificationReference":
		return []model.Classification{w.classificationReference(rec)}
	case "IfcClassificationNotation":
		var facets []model.Classification
		for _, v := range w.items(rec.get("NotationFacets")) {
			facets = append(facets, model.Classification{Code: w.Text(w.follow(v).get("NotationValue"))})
		}
		return facets
	}
	return nil
}

func (w *worker) classificationReference(rec record) model.Classification {
	const codeAt = 1 // ItemReference in IFC2X3, Identification later
	c := model.Classification{Code: w.Text(rec.value(codeAt))}
	for seen := []step.Record{rec.at}; ; seen = append(seen, rec.at) {
		switch rec = w.follow(rec.get("ReferencedSource")); {
		case rec.class.Name == "IfcClassification":
			c.System = w.Text(rec.get("Name"))
			return c
		case rec.class.Name != "IfcClassificationReference" || slices.Contains(seen, rec.at):
			return c
		case len(seen) == step.MaxDepth:
			w.refuseDepth(seen[0], "classification references")
			return c
		}
		if code := w.Text(rec.value(codeAt)); code != "" {
			c.Parents = append(c.Parents, code)
		}
	}
}
