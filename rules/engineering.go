package rules

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// The sets that the engineering rules read.
const (
	coilCommon   = "Pset_CoilTypeCommon"
	coilHydronic = "Pset_CoilTypeHydronic"
	beamCommon   = "Pset_CooledBeamTypeCommon"
	beamActive   = "Pset_CooledBeamTypeActive"
	plateSet     = "Pset_HeatExchangerTypePlate"
	tubeCommon   = "Pset_TubeBundleTypeCommon"
	tubeFinned   = "Pset_TubeBundleTypeFinned"
)

// The spellings of the three schemas. Whichever is not the file's own is hidden
// by property-unknown.
var (
	airFlowNames   = enrich.AirFlowNames
	placementNames = enrich.PlacementNames
)

// kindSets returns the kind's own sets, its base quantities first.
func kindSets(kind scope.Kind) [3]string {
	switch kind {
	case scope.Coil:
		return [3]string{"Qto_CoilBaseQuantities", coilCommon, coilHydronic}
	case scope.CooledBeam:
		return [3]string{"Qto_CooledBeamBaseQuantities", beamCommon, beamActive}
	case scope.TubeBundle:
		return [3]string{"Qto_TubeBundleBaseQuantities", tubeCommon, tubeFinned}
	default:
		return [3]string{"Qto_HeatExchangerBaseQuantities", plateSet, plateSet}
	}
}

func (in *inspection) isKindSet(name string) bool {
	sets := kindSets(in.Kind)
	return in.Kind != scope.NoKind && slices.Contains(sets[:], name)
}

// hiding holds what the engineering rules take to be absent.
type hiding struct {
	properties []*model.Property
	sets       []*model.Set
}

func (in *inspection) hide(p *model.Property) {
	if in.Kind != scope.NoKind {
		in.hidden.properties = append(in.hidden.properties, p)
	}
}

func (in *inspection) hideSet(set *model.Set) {
	if in.Kind != scope.NoKind {
		in.hidden.sets = append(in.hidden.sets, set)
	}
}

// typeVerdict is what a thermal type's own check means for its occurrences.
type typeVerdict struct {
	predefinedType string
	// hidden is what the form rules fault. The screening rules run again on each
	// occurrence, whose own capacity can switch a beam's mode on or off.
	hidden   hiding
	findings []model.Finding
}

func (c *Checker) verdictOn(typ *model.Object) *typeVerdict {
	if verdict := c.types[typ]; verdict != nil {
		return verdict
	}
	in := &inspection{}
	in.begin(c, Subject{Object: typ})
	in.checkForm()
	verdict := &typeVerdict{predefinedType: in.PredefinedType, hidden: hiding{slices.Clone(in.hidden.properties), in.hidden.sets}}
	if in.Kind != scope.NoKind {
		in.findings, in.places = nil, nil
		in.runEngineering()
		verdict.findings = in.findings
	}
	if c.types == nil {
		c.types = map[*model.Object]*typeVerdict{}
	}
	c.types[typ] = verdict
	return verdict
}

// checkEngineering runs the engineering rules on the effective values, and
// drops what the object's type is told already.
func (in *inspection) checkEngineering() {
	if in.Type == nil {
		in.runEngineering()
		return
	}
	verdict := in.verdictOn(in.Type)
	in.hidden.properties = append(in.hidden.properties, verdict.hidden.properties...)
	in.hidden.sets = append(in.hidden.sets, verdict.hidden.sets...)
	ownValues := slices.ContainsFunc(in.Object.Sets, func(s model.Set) bool { return in.isKindSet(s.Name) })
	if in.PredefinedType == verdict.predefinedType && !ownValues && scope.KindOfType(in.TypeClass) == in.Kind {
		return
	}
	for i := range in.Type.Sets {
		set := &in.Type.Sets[i]
		if standard := in.schema.Set(set.Name); standard != nil && in.misfitOfTargets(standard, false) == otherPredefined {
			in.hideSet(set)
		}
	}
	before := len(in.findings)
	in.runEngineering()
	if len(verdict.findings) > 0 {
		own := slices.DeleteFunc(in.findings[before:], verdict.tells)
		in.findings, in.places = in.findings[:before+len(own)], nil
	}
}

// tells reports whether the type has this finding, with all its values.
func (v *typeVerdict) tells(f model.Finding) bool {
	i := slices.IndexFunc(v.findings, func(g model.Finding) bool { return g.Rule == f.Rule && g.Path == f.Path })
	if i < 0 {
		return false
	}
	for name, value := range f.Values {
		if v.findings[i].Values[name] != value {
			return false
		}
	}
	return true
}

func (in *inspection) runEngineering() {
	for _, in.rule = range in.rules.screens {
		in.rule.screen(in)
	}
	for _, in.rule = range in.rules.physics {
		in.rule.physics(in)
	}
}

// usable returns an effective property that nothing has faulted.
func (in *inspection) usable(set, name string) (enrich.Property, bool) {
	p, ok := in.Property(set, name)
	return p, ok && !slices.Contains(in.hidden.properties, p.Property) && !slices.Contains(in.hidden.sets, p.Set)
}

// measure is a usable number, in SI. The zero measure is absent.
type measure struct {
	si   float64
	from enrich.Property
	// dataType is empty where a publisher left it out.
	dataType string
}

func (m measure) given() bool  { return m.from.Property != nil }
func (m measure) path() string { return m.from.Set.Name + "/" + m.from.Name }

// number returns a single value or a quantity.
func (in *inspection) number(set, name string) measure {
	if p, ok := in.usable(set, name); ok && p.Value.Kind == model.KindNumber {
		return measure{si: p.Value.Number, from: p, dataType: cmp.Or(p.Type, quantityType(p.Kind))}
	}
	return measure{}
}

// unitOf returns the unit in which the file states a measure.
func (in *inspection) unitOf(m measure) model.Unit {
	if m.dataType == "" {
		if standard := in.schema.Set(m.from.Set.Name).Property(m.from.Name); standard != nil {
			m.dataType = standard.Type
		}
	}
	return in.unit(m.dataType, m.from.Unit)
}

// written returns a measure as the file states it.
func (in *inspection) written(m measure) string { return stated(m.si, in.unitOf(m)) }

// valuesOf returns the given measures by the names of their properties.
func valuesOf(measures ...measure) model.Values {
	values := make(model.Values, len(measures))
	for _, m := range measures {
		if m.given() {
			values[m.from.Name] = rounded(m.si)
		}
	}
	return values
}

// limit returns a threshold as the policy sets it.
func (c *Checker) limit(t *Threshold) float64 {
	if value, ok := c.thresholds[t.Name]; ok {
		return value
	}
	return t.Default
}
