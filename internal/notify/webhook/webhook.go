// Package webhook posts result events, signed as Standard Webhooks lays down.
package webhook

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/model"
)

const typeTested = "heatcheck.destination.tested.v1"

// Endpoint implements notify.Receiver.
type Endpoint struct {
	client       *httpclient.Client
	url, secrets notify.Credential
}

// New returns an endpoint. secrets holds one secret, or during a rotation
// several with white space between.
func New(url, secrets notify.Credential, o httpclient.Options) *Endpoint {
	return &Endpoint{httpclient.New(o), url, secrets}
}

// Keys decodes secrets, or says what is wrong with them.
func Keys(secrets string) (keys [][]byte, err error) {
	for secret := range strings.FieldsSeq(secrets) {
		key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
		if err != nil || len(key) < 24 || len(key) > 64 {
			keys = nil
			break
		}
		keys = append(keys, key)
	}
	if keys == nil {
		return nil, notify.Misconfigured("the secret must be whsec_ and then 24 to 64 random bytes in base64")
	}
	return keys, nil
}

// Check posts an event of a type of its own.
func (e *Endpoint) Check(ctx context.Context) (string, error) {
	now := e.client.Now().UTC().Format(time.RFC3339Nano)
	event, err := model.Marshal(model.Envelope{SpecVersion: model.SpecVersion, Type: typeTested, ID: now, Source: "heatcheck", Subject: "test", Time: now})
	if err != nil {
		return "", fmt.Errorf("encode the test event: %w", err)
	}
	return "the endpoint took a signed event of type " + typeTested, e.Send(ctx, &notify.Message{Event: event})
}

// Send implements notify.Receiver. The ID depends on the event alone, and the
// time and the signatures are those of this attempt.
func (e *Endpoint) Send(ctx context.Context, m *notify.Message) error {
	url, err := e.url()
	if err != nil {
		return err
	}
	secrets, err := e.secrets()
	if err != nil {
		return err
	}
	keys, err := Keys(secrets)
	if err != nil {
		return err
	}
	id, timestamp := "msg_"+model.Link(m.Event)[:32], strconv.FormatInt(e.client.Now().Unix(), 10)
	var signatures []string
	for _, key := range keys {
		mac := hmac.New(sha256.New, key)
		fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, m.Event)
		signatures = append(signatures, "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}
	_, err = e.client.Do(ctx, httpclient.Request{
		Method: http.MethodPost, URL: url, SecretURL: true, Body: m.Event, Secrets: strings.Fields(strings.ReplaceAll(secrets, "whsec_", "")),
		Header: http.Header{
			"Content-Type": {"application/cloudevents+json"},
			"Webhook-Id":   {id}, "Webhook-Timestamp": {timestamp}, "Webhook-Signature": {strings.Join(signatures, " ")},
		},
	})
	if verdict := httpclient.Verdict(err); verdict.Status == http.StatusGone { // The endpoint wants no more.
		verdict.RetryAfter = time.Hour
		err = &verdict
	}
	if err != nil {
		return fmt.Errorf("post an event: %w", err)
	}
	return nil
}
