package cloudevent

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/model"
)

// decode is model.DecodeChange, and returns the bytes of each upsert as well.
func decode(value []byte) (*model.Change, [][]byte, error) {
	var event struct {
		model.Envelope
		Data struct {
			model.ChangeData
			Upserts upserts `json:"upserts"`
		} `json:"data"`
	}
	list := &event.Data.Upserts
	list.source = value
	if err := model.Unmarshal(value, &event); err != nil {
		return nil, nil, fmt.Errorf("not a JSON change event: %w", err)
	}
	change := &model.Change{Envelope: event.Envelope, Data: event.Data.ChangeData}
	change.Data.Upserts = list.objects
	return change, list.encoded, change.Validate()
}

type upserts struct {
	source  []byte
	objects []*model.Object
	encoded [][]byte
}

func (u *upserts) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	u.objects, u.encoded = nil, nil
	if token, err := dec.ReadToken(); err != nil || token.Kind() == 'n' {
		return err
	} else if token.Kind() != '[' {
		return errors.New("it is no list")
	}
	for dec.PeekKind() != ']' {
		start := dec.InputOffset()
		var o *model.Object
		if err := json.UnmarshalDecode(dec, &o); err != nil {
			return err
		}
		u.objects = append(u.objects, o)
		// "data":null, before a second "data", has cleared the source.
		if u.source != nil {
			u.encoded = append(u.encoded, bytes.TrimLeft(u.source[start:dec.InputOffset()], ", \t"))
		}
	}
	_, err := dec.ReadToken()
	return err
}
