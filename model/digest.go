package model

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"sync"
)

// Digest stands for the content of a group of normalized objects.
type Digest [16]byte

// String returns the digest in hex.
func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// MarshalText returns the digest in hex.
func (d Digest) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, d[:]), nil }

// UnmarshalText reads what MarshalText wrote.
func (d *Digest) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(d)) {
		return errors.New("a digest has 32 hex digits")
	}
	_, err := hex.Decode(d[:], text)
	return err
}

var contentWriters = sync.Pool{New: func() any { return new(contentWriter) }}

// Digest changes when the group's content does.
func (g Group) Digest() Digest {
	w, _ := contentWriters.Get().(*contentWriter)
	defer contentWriters.Put(w)
	*w = (*w)[:0]
	for _, o := range g {
		w.object(o)
	}
	return w.digest()
}

func (o *Object) digest() Digest { return Group{o}.Digest() }

// Digest changes when the values do.
func (v Values) Digest() Digest {
	var w contentWriter
	w.scalars(v)
	return w.digest()
}

// contentWriter spells content out so that no two contents share a spelling.
// Databases hold its digests: a change here makes every object look changed once.
type contentWriter []byte

func (w *contentWriter) digest() Digest {
	sum := sha256.Sum256(*w)
	return Digest(sum[:16])
}

func (w *contentWriter) count(n int) { *w = binary.AppendUvarint(*w, uint64(n)) }

func (w *contentWriter) texts(texts ...string) {
	for _, s := range texts {
		w.count(len(s))
		*w = append(*w, s...)
	}
}

func (w *contentWriter) list(texts []string) {
	w.count(len(texts))
	w.texts(texts...)
}

func (w *contentWriter) numbers(numbers ...float64) {
	for _, f := range numbers {
		*w = binary.LittleEndian.AppendUint64(*w, math.Float64bits(Number(f).Number))
	}
}

func (w *contentWriter) flag(set bool) bool {
	if set {
		*w = append(*w, 1)
	} else {
		*w = append(*w, 0)
	}
	return set
}

func (w *contentWriter) scalar(s Scalar) {
	*w = append(*w, byte(s.Kind))
	switch s.Kind {
	case KindText:
		w.texts(s.Text)
	case KindNumber:
		w.numbers(s.Number)
	case KindBool:
		w.flag(s.Bool)
	}
}

func (w *contentWriter) scalars(byName map[string]Scalar) {
	names := make([]string, 0, 16)
	for name, s := range byName {
		if s.Kind != KindUnset {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	w.count(len(names))
	for _, name := range names {
		w.texts(name)
		w.scalar(byName[name])
	}
}

func (w *contentWriter) object(o *Object) {
	if w.flag(o.LocalKey == "") {
		w.texts(o.GlobalID)
	}
	w.texts(o.Class, o.Name, o.TypeName, o.Storey)
	w.flag(o.OutOfScope)
	w.scalars(o.Attributes)
	w.list(o.Types)
	w.sets(o.Sets)
	w.count(len(o.Histories))
	for _, h := range o.Histories {
		w.texts(h.Name)
		w.sets(h.Sets)
	}
	w.count(len(o.Ports))
	for _, p := range o.Ports {
		w.texts(p.Name, p.Flow, p.Medium, p.System)
		w.count(len(p.Peers))
		for _, peer := range p.Peers {
			w.texts(peer.Flow, peer.Medium, peer.Element)
		}
	}
	w.associations(o)
	w.place(o)
	w.count(len(o.Faults))
	for _, f := range o.Faults {
		w.texts(string(f.Kind), f.Path)
	}
}

func (w *contentWriter) associations(o *Object) {
	if m := o.Material; w.flag(m != nil) {
		w.texts(string(m.Kind), m.Name, m.Category)
		w.count(len(m.Parts))
		for _, p := range m.Parts {
			w.texts(p.Name, p.Category, p.Material, p.MaterialCategory)
		}
	}
	w.count(len(o.Classifications))
	for _, c := range o.Classifications {
		w.texts(c.System, c.Code)
		w.list(c.Parents)
		w.flag(c.SystemOnly)
	}
}

func (w *contentWriter) place(o *Object) {
	for _, r := range [...]*Ref{o.Container, o.Whole, o.Host} {
		if w.flag(r != nil) {
			w.texts(r.Class, r.Name)
		}
	}
	w.count(len(o.Systems))
	for _, r := range o.Systems {
		w.texts(r.Class, r.Name)
	}
	w.count(len(o.PartOf))
	for _, a := range o.PartOf {
		w.texts(a.Class, a.TypeClass, a.PredefinedType, a.UserType, string(a.Via))
	}
	if w.flag(o.Position != nil) {
		w.numbers(o.Position[:]...)
	}
}

func (w *contentWriter) sets(sets []Set) {
	w.count(len(sets))
	for i := range sets {
		w.texts(sets[i].Name, string(sets[i].Kind), sets[i].Method)
		w.properties(sets[i].Properties)
	}
}

func (w *contentWriter) properties(properties []Property) {
	w.count(len(properties))
	for i := range properties {
		p := &properties[i]
		w.texts(p.Name, string(p.Kind), p.Type)
		w.scalar(p.Value)
		for _, column := range [...][]Value{p.Values, p.Defining} {
			w.count(len(column))
			for _, v := range column {
				w.texts(v.Type)
				w.scalar(v.Value)
			}
		}
		for _, v := range [...]*Value{p.Lower, p.Upper, p.SetPoint} {
			if w.flag(v != nil) {
				w.texts(v.Type)
				w.scalar(v.Value)
			}
		}
		for _, u := range [...]*Unit{p.Unit, p.DefiningUnit} {
			if w.flag(u != nil) {
				w.texts(u.Type, u.Symbol)
				w.numbers(u.Factor, u.Offset)
			}
		}
		w.properties(p.Properties)
	}
}
