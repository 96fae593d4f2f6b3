package model

import (
	"strings"
	"testing"
)

const sample = `{"specversion":"1.0", "type":"heatcheck.model.changed.v1", "id":"tower/hvac/c-17/1", "source":"addin",
 "subject":"tower/hvac", "time":"2026-03-02T09:30:00Z", "traceparent":"ignored",
 "data":{"commit":"c-17", "part":1, "parts":1, "mode":"delta", "schema":"IFC4X3_ADD2", "later":{"field":[1]},
   "upserts":[{"globalId":"2xMmP_nBMyQC8xTyOLkCxB", "class":"IfcCoil", "name":"HC-2",
     "attributes":{"PredefinedType":"USERDEFINED", "Elevation":2.5, "Shape":{}, "Tag":null}, "types":["2jq$nMfqL7sHqjxwuh_M3z"]}],
   "removes":["2IPNPWZWe7MUTEyb1CYbnN"]}}`

func TestUnknownFieldsAreIgnored(t *testing.T) {
	change, err := DecodeChange([]byte(sample))
	if err != nil {
		t.Fatal(err)
	}
	if a := change.Data.Upserts[0].Attributes; a["PredefinedType"] != Text("USERDEFINED") || a["Elevation"] != Number(2.5) || a["Shape"] != Opaque() || a["Tag"] != (Scalar{}) {
		t.Errorf("got %v", a)
	}
}

func TestAnInvalidEventSaysWhy(t *testing.T) {
	deep := strings.Repeat(`{"name":"p","properties":[`, 70) + strings.Repeat(`]}`, 70)
	for _, c := range [][3]string{
		{`"1.0"`, `"0.3"`, "specversion"},
		{`model.changed.v1`, `model.changed.v2`, "unknown event type"},
		{`"subject":"tower/hvac"`, `"subject":"a\u0000b"`, "control character"},
		{`2026-03-02T09:30:00Z`, `yesterday`, "RFC 3339"},
		{`"commit":"c-17"`, `"commit":""`, "data.commit"},
		{`"part":1`, `"part":0`, "data.part"},
		{`"part":1`, `"part":"1"`, "part"},
		{`"delta"`, `"diff"`, "data.mode"},
		{`"class":"IfcCoil",`, ``, "no class"},
		{`"upserts":[`, `"upserts":[null,`, "no class"},
		{`2.5`, `1e999`, "out of range"},
		{`"name":"HC-2"`, `"sets":[{"name":"s","properties":[` + deep + `]}]`, "64 deep"},
		{`model.changed`, `policy.applied`, "data.policy"},
		{`model.changed`, `waiver.granted`, "data.waive"},
		{`model.changed`, `waiver.withdrawn`, "data.waiver"},
	} {
		if _, err := DecodeChange([]byte(strings.Replace(sample, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %.40s: got %v, want an error about %s", c[1], err, c[2])
		}
	}
}
