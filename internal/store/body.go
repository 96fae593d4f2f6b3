package store

import (
	"bytes"
	"errors"

	"github.com/klauspost/compress/snappy"

	"github.com/heatcheck/heatcheck/model"
)

// An object's body is one byte that names its format, then its group as a JSON
// list in a Snappy block.
const bodyFormat = 1

// packer keeps its buffers from one body to the next.
type packer struct{ plain, packed []byte }

// pack uses the publisher's own bytes for a lone object, if they are at hand.
func (p *packer) pack(group model.Group, encoded []byte) (body []byte, err error) {
	if len(group) == 1 && encoded != nil {
		p.plain = append(append(append(p.plain[:0], '['), encoded...), ']')
	} else if p.plain, err = model.Marshal(group); err != nil {
		return nil, err
	}
	p.packed = snappy.Encode(p.packed[:cap(p.packed)], p.plain)
	return append(append(make([]byte, 0, 1+len(p.packed)), bodyFormat), p.packed...), nil
}

func unpack(body []byte) (group model.Group, err error) {
	block, known := bytes.CutPrefix(body, []byte{bodyFormat})
	if !known {
		return nil, errors.New("an object is in an unknown format")
	}
	plain, err := snappy.Decode(nil, block)
	if err == nil {
		err = model.Unmarshal(plain, &group)
	}
	for _, o := range group {
		o.Normalize()
	}
	return group, err
}
