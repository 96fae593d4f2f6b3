package model

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

// eachLeaf makes a value's every pointer, list and map hold one thing, and calls
// visit with the path of each text, number and flag, and a function that changes it.
func eachLeaf(v reflect.Value, path string, visit func(string, func())) {
	if strings.Count(path, ".Properties") > 2 {
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		eachLeaf(v.Elem(), path, visit)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		eachLeaf(v.Index(0), path, visit)
	case reflect.Array:
		eachLeaf(v.Index(v.Len()-1), path, visit)
	case reflect.Map:
		visit(path, func() { v.Set(reflect.ValueOf(map[string]Scalar{"Tag": Text("x")})) })
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[Scalar]() {
			visit(path, func() { v.Set(reflect.ValueOf(Number(1))) })
			return
		}
		for field, value := range v.Fields() {
			eachLeaf(value, path+"."+field.Name, visit)
		}
	case reflect.String:
		visit(path, func() { v.SetString("x") })
	case reflect.Bool:
		visit(path, func() { v.SetBool(true) })
	case reflect.Int:
		visit(path, func() { v.SetInt(1) })
	default:
		visit(path, func() { v.SetFloat(1) })
	}
}

func TestAllOfAnObjectIsContentButWhatChangesWithEveryExport(t *testing.T) {
	notContent := []string{".Line", ".Faults.Detail", ".Container.GlobalID", ".Whole.GlobalID", ".Host.GlobalID", ".Systems.GlobalID"}
	var o Object
	eachLeaf(reflect.ValueOf(&o).Elem(), "", func(path string, change func()) {
		before := o.digest()
		change()
		if changed := o.digest() != before; changed == slices.Contains(notContent, path) {
			t.Errorf("%s: the digest changed: %v", path, changed)
		}
	})

	var back Object
	text, err := Marshal(&o)
	if err == nil {
		err = Unmarshal(text, &back)
	}
	if err != nil || back.digest() != o.digest() {
		t.Errorf("the object did not come back from JSON: %v", err)
	}
}

func TestOrderIsNotContentExceptAmongNamesakes(t *testing.T) {
	a, b := Set{Name: "A", Properties: []Property{{Name: "x"}, {Name: "y"}}}, Set{Name: "B"}
	turned := Set{Name: "A", Properties: []Property{{Name: "y"}, {Name: "x"}}}
	digest := func(o Object) Digest {
		o.GlobalID = "id"
		return GroupByKey([]*Object{&o})["id"].Digest()
	}
	in, out := Port{Flow: "SINK"}, Port{Flow: "SOURCE"}
	if digest(Object{Sets: []Set{a, b}, Ports: []Port{in, out}}) != digest(Object{Sets: []Set{b, turned}, Ports: []Port{out, in}}) {
		t.Error("order changed the digest")
	}
	if digest(Object{Sets: []Set{a, {Name: "A"}}}) == digest(Object{Sets: []Set{{Name: "A"}, a}}) {
		t.Error("the first of two sets of one name wins, so their order is content")
	}
}

func TestAKeySuitsAnyDatabase(t *testing.T) {
	keys := map[string]bool{}
	for _, o := range []Object{{GlobalID: "a\x00"}, {GlobalID: "a\n"}, {GlobalID: strings.Repeat("a", 5000)}, {Name: "1"}, {Name: "2"}, {GlobalID: "a", LocalKey: "b"}} {
		key := o.Key()
		if keys[key] || key == "" || KeyOf(key) != key {
			t.Errorf("%+v has the key %q", o, key)
		}
		keys[key] = true
	}
}
