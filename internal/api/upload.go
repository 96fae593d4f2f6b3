package api

import (
	"cmp"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"time"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/model"
)

const (
	uploadFields  = "commit retry author message revision file scope allowRemoval wait"
	maxFormFields = 32
	maxFieldBytes = 128 << 10
)

func (a *API) postCommit(c *call) error { return c.submitted(a.Upload(c.w, c.r, c.caller, c.model)) }

// Upload commits a request's body for a caller who may: an IFC file, or a form
// with one. Its settings come from the query and the form; so does the model,
// as "model", if name is empty. It writes no answer.
func (a *API) Upload(w http.ResponseWriter, r *http.Request, caller *access.Caller, name string) (*Outcome, error) {
	p, fields := &parameters{values: r.URL.Query()}, uploadFields
	if name == "" {
		fields += " model"
	}
	// Mistakes that show in the query are told before a gigabyte is sent.
	if _, _ = uploadRequest(p, r, caller); p.err != nil {
		return nil, p.err
	} else if !caller.Writes() {
		return nil, readOnly(caller)
	}
	file, err := a.spool(w, r)
	if err != nil {
		return nil, err
	}
	defer file.release()
	if err := receive(r, file, p); err != nil {
		return nil, err
	}
	request, wait := uploadRequest(p, r, caller)
	request.Model, request.Path = cmp.Or(name, p.text("model")), file.Name()
	if err := cmp.Or(p.allowOnly(fields), p.err, permit(caller, needWrite, request.Model)); err != nil {
		return nil, err
	}
	return a.commitOnce(r.Context(), request, wait)
}

func uploadRequest(p *parameters, r *http.Request, caller *access.Caller) (backend.Request, time.Duration) {
	request, wait := backend.Request{
		Commit: p.commitID(r), Retry: p.flag("retry"), Origin: p.origin(), AllowRemoval: p.flag("allowRemoval"),
		Coverage: model.Coverage{Scope: model.Scope(p.word("scope", string(model.ScopeThermal), string(model.ScopeMEP), string(model.ScopeAll)))},
	}, p.wait(0)
	request.Author, request.NoWait = cmp.Or(request.Author, caller.Name), wait == 0
	return request, wait
}

// receive copies the file to the disk, and a form's other fields into p.
func receive(r *http.Request, file *spool, p *parameters) error {
	var size int64
	form, err := r.MultipartReader()
	if errors.Is(err, http.ErrNotMultipart) {
		size, err = io.Copy(file, sender{r.Body})
	} else if err != nil {
		err = unreceived(err)
	} else {
		size, err = receiveForm(form, file, p)
	}
	if err == nil && size == 0 {
		return invalid("there is no file in the request: send it as the body (curl --data-binary @FILE) or in a form (curl -F file=@FILE)")
	}
	return cmp.Or(err, file.Close())
}

func receiveForm(form *multipart.Reader, file io.Writer, p *parameters) (size int64, err error) {
	for range maxFormFields {
		part, err := form.NextPart()
		switch {
		case err == io.EOF: //nolint:errorlint // a wrapped one is a form that was cut short
			return size, nil
		case err != nil:
			return 0, unreceived(err)
		case part.FileName() == "":
			value, err := io.ReadAll(sender{io.LimitReader(part, maxFieldBytes)})
			if err != nil {
				return 0, err
			}
			if len(value) > 0 {
				p.values.Add(part.FormName(), string(value))
			}
		case size > 0:
			return 0, invalid("the form holds more than one file: a commit is one")
		default:
			if size, err = io.Copy(file, sender{part}); err != nil {
				return 0, err
			}
			p.values.Add("file", part.FileName())
		}
	}
	return 0, invalid("the form has more than %d fields", maxFormFields)
}
