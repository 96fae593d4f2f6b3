package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/suggest"
)

// adviceKey is an unknown name: a set's, or a property's within a standard set.
type adviceKey struct {
	set  *schema.Set
	name string
}

// adviceOn returns the help for an unknown name. Searching for it is slow, and
// an exporter repeats one name on every element, so it is remembered.
func (c *Checker) adviceOn(set *schema.Set, name string) string {
	key := adviceKey{set, name}
	help, ok := c.advice[key]
	if !ok {
		if set == nil {
			help = c.adviceOnSet(name)
		} else {
			help = c.adviceOnProperty(set, name)
		}
		if c.advice == nil {
			c.advice = map[adviceKey]string{}
		}
		c.advice[key] = help
	}
	return help
}

// otherSchemas returns the other two schemas, the newer first.
func (c *Checker) otherSchemas() []*schema.Schema {
	var others []*schema.Schema
	for _, name := range slices.Backward(schema.Names()) {
		if other, _ := schema.Lookup(name); other != c.schema {
			others = append(others, other)
		}
	}
	return others
}

func (c *Checker) adviceOnSet(name string) string {
	near := suggest.Nearest(name, c.schema.SetNames())
	if strings.EqualFold(near, name) {
		return didYouMean(near, "")
	}
	for _, other := range c.otherSchemas() {
		if other.Set(name) == nil {
			continue
		}
		if near != "" {
			return fmt.Sprintf("this is an %s set; did you mean %s?", release(other), near)
		}
		return fmt.Sprintf("this is an %s set: export as %[1]s, or give it a prefix of your own", release(other))
	}
	return didYouMean(near, "give a set of your own a prefix of your own, such as the company's or the project's name")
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
	return didYouMean(near, "move it to a set of your own; this one holds "+list(names, "and"))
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
