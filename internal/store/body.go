package store

import (
	"bytes"
	"errors"
	"sync"

	"github.com/klauspost/compress/s2"

	"github.com/heatcheck/heatcheck/model"
)

// An object's body is one byte that names its format, then its group as a JSON
// list in an S2 block, which more than halves the database. An object is too
// short to compress well without a dictionary.
const bodyFormat = 1

// The dictionary is part of the format: another one needs another bodyFormat.
const bodyWords = `[{"globalId":"","class":"IfcFlowSegment","name":"","attributes":{"Description":"","ObjectPlacement":{},"ObjectType":"","OwnerHistory":{},` +
	`"PredefinedType":"NOTDEFINED","Representation":{},"Tag":""},"types":[""],"sets":[{"name":"Pset_ManufacturerTypeInformation","properties":[{"name":"Manufacturer",` +
	`"type":"IfcLabel","value":""},{"name":"Reference","type":"IfcIdentifier","value":""},{"name":"","type":"IfcText","value":""},{"name":"Status","kind":"enumerated",` +
	`"values":[{"type":"IfcLabel","value":"NEW"}]},{"name":"Nominal","type":"IfcPowerMeasure","value":0},{"name":"","type":"IfcThermodynamicTemperatureMeasure","value":0},` +
	`{"name":"","type":"IfcVolumetricFlowRateMeasure","value":0},{"name":"","type":"IfcPositiveLengthMeasure","value":0},{"name":"","type":"IfcPressureMeasure","value":0},` +
	`{"name":"","type":"IfcReal","value":0},{"name":"","type":"IfcInteger","value":0},{"name":"","type":"IfcBoolean","value":false},{"name":"","kind":"bounded","lower":{"type":"",` +
	`"value":0},"upper":{"type":"IfcAreaMeasure","value":0}}]},{"name":"Qto_BaseQuantities","kind":"quantities","method":"BaseQuantities","properties":[{"name":"Length",` +
	`"kind":"length","type":"IfcLengthMeasure","value":0},{"name":"GrossWeight","kind":"weight","type":"IfcMassMeasure","value":0}]}],"ports":[{"name":"ChilledWaterIn",` +
	`"flow":"SINK","medium":"PIPE","system":"CHILLEDWATER","peers":[{"flow":"SOURCE","medium":"PIPE","element":""}]},{"name":"HeatingOut","flow":"SOURCE","medium":"DUCT",` +
	`"system":"HEATING","peers":[{"flow":"SINK","medium":"DUCT","element":""}]}],"material":{"name":""},"container":{"globalId":"","class":"IfcBuildingStorey","name":"Level "},` +
	`"systems":[{"globalId":"","class":"IfcDistributionSystem","name":""}],"partOf":[{"class":"IfcBuilding"},{"class":"IfcBuildingStorey","via":"containment"},` +
	`{"class":"IfcDistributionSystem","predefinedType":"","via":"group"},{"class":"IfcProject"},{"class":"IfcSite"},{"class":"IfcSystem","via":"group"}],"storey":"Level ",` +
	`"position":[0,0,0],"line":0}]`

// An S2 dictionary starts with an offset into itself, which may be zero.
var bodyDictionary = sync.OnceValue(func() *s2.Dict { return s2.NewDict([]byte("\x00" + bodyWords)) })

// packer keeps its buffers from one body to the next.
type packer struct{ plain, packed []byte }

// pack uses the publisher's own bytes for a lone object, if they are at hand.
func (p *packer) pack(group model.Group, encoded []byte) (body []byte, err error) {
	if len(group) == 1 && encoded != nil {
		p.plain = append(append(append(p.plain[:0], '['), encoded...), ']')
	} else if p.plain, err = model.Marshal(group); err != nil {
		return nil, err
	}
	p.packed = bodyDictionary().Encode(p.packed[:cap(p.packed)], p.plain)
	return append(append(make([]byte, 0, 1+len(p.packed)), bodyFormat), p.packed...), nil
}

func unpack(body []byte) (group model.Group, err error) {
	block, known := bytes.CutPrefix(body, []byte{bodyFormat})
	if !known {
		return nil, errors.New("an object is in an unknown format")
	}
	plain, err := bodyDictionary().Decode(nil, block)
	if err == nil {
		err = model.Unmarshal(plain, &group)
	}
	for _, o := range group {
		o.Normalize()
	}
	return group, err
}
