package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/suggest"
)

// adviceKey is an unknown set's name on a class.
type adviceKey struct {
	class *schema.Class
	name  string
}

// adviceOn returns the help for an unknown set. Searching for it is slow, and
// an exporter repeats one name on every element, so it is remembered.
func (in *inspection) adviceOn(name string) string {
	key := adviceKey{in.Class, name}
	help, ok := in.advice[key]
	if !ok {
		help = in.adviceOnSet(key.class, name)
		if in.advice == nil {
			in.advice = map[adviceKey]string{}
		}
		in.advice[key] = help
	}
	return help
}

// otherSchemas returns the other two schemas, the nearer first.
func (c *Checker) otherSchemas() []*schema.Schema {
	var others []*schema.Schema
	for _, name := range [...]string{schema.IFC4, schema.IFC4X3, schema.IFC2X3} {
		if other, _ := schema.Lookup(name); other != c.schema {
			others = append(others, other)
		}
	}
	return others
}

func (c *Checker) adviceOnSet(class *schema.Class, name string) string {
	const rename = "give it a prefix of your own, such as the company's or the project's name"
	near := c.nearestSet(class, name)
	if strings.EqualFold(near, name) {
		return didYouMean(near, "")
	}
	for _, other := range c.otherSchemas() {
		switch {
		case other.Set(name) == nil:
		case near == "" && other.Name > c.schema.Name:
			return fmt.Sprintf("this set came with %s: export as that, or %s", release(other), rename)
		default:
			return fmt.Sprintf("this is an %s set; %s", release(other), didYouMean(near, rename))
		}
	}
	return didYouMean(near, "if the set is your own, "+rename)
}

// nearestSet passes over sets for other classes, which would only trade one
// finding for another. It judges by the class alone, as the answer is remembered.
func (c *Checker) nearestSet(class *schema.Class, name string) string {
	holder := inspection{Checker: c, typeUnknown: true}
	holder.Class, holder.IsType = class, class.IsA("IfcTypeObject")
	for names := c.schema.SetNames(); ; {
		near := suggest.Nearest(name, names)
		if near == "" || class == nil || holder.misfitOfTargets(c.schema.Set(near), true) == fits {
			return near
		}
		names = slices.DeleteFunc(slices.Clone(names), func(n string) bool { return n == near })
	}
}

func (c *Checker) adviceOnProperty(set *schema.Set, name string) string {
	names := make([]string, len(set.Properties))
	for i, p := range set.Properties {
		names[i] = p.Name
	}
	near := renamed(set, name)
	if near == "" {
		near = suggest.Nearest(name, names)
	}
	for _, other := range c.otherSchemas() {
		theirs := other.Set(set.Name)
		switch {
		case theirs.Property(name) == nil:
		case near != "" && theirs.Property(near) == nil:
			return fmt.Sprintf("this is the %s spelling; %s calls it %s", release(other), release(c.schema), near)
		default:
			return fmt.Sprintf("%s has it in this set, but %s does not: move it to a set of your own", release(other), release(c.schema))
		}
	}
	if near != "" {
		return didYouMean(near, "")
	}
	// "Voltage" for NominalVoltage is likely, but not certain enough to stand alone.
	const move = "move it to a set of your own"
	part := strings.ToLower(strings.ReplaceAll(name, " ", ""))
	if longer := slices.DeleteFunc(slices.Clone(names), func(n string) bool {
		return len(part) < 4 || !strings.HasSuffix(strings.ToLower(n), part)
	}); len(longer) > 0 {
		return didYouMean(list(longer, "or"), "") + " If not, " + move
	}
	return move + "; this one holds " + list(names, "and")
}

// renamed returns the set's name for a property whose name differs between the
// schemas by more than a few letters, or "".
func renamed(set *schema.Set, name string) string {
	for _, pair := range [...][2]string{
		{"CoilPlacement", "PlacementType"}, {"FlowArrangement", "Arrangement"}, {"PipeConnection", "PipeConnectionEnum"},
		{"AirPressureDropCurveHistory", "AirPressureDropCurve"}, {"SoundCurveHistory", "SoundCurve"},
	} {
		if i := slices.Index(pair[:], name); i >= 0 && set.Property(pair[1-i]) != nil {
			return pair[1-i]
		}
	}
	return ""
}
