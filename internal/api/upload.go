package api

import (
	"cmp"
	"context"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"time"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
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
	return a.commit(r.Context(), request, wait)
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
		case err == io.EOF: // a wrapped one is a form that was cut short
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

// commit submits a file that has arrived whole, whether or not its sender stays.
func (a *API) commit(ctx context.Context, request backend.Request, wait time.Duration) (*Outcome, error) {
	b := &uploader{Backend: a.direct, api: a, sender: ctx, wait: wait}
	ctx = context.WithoutCancel(ctx)
	receipt, err := backend.CommitFile(ctx, b, request)
	if errors.Is(err, backend.ErrNoVerdict) && b.delta {
		// Nobody would hear that the delta's base was stale. The whole file under
		// the same ID then applies in its place, and is otherwise a duplicate.
		request.Commit, request.NoWait = b.last.ID, true
		receipt, err = backend.CommitFile(ctx, b, request)
	}
	if errors.Is(err, backend.ErrNoVerdict) {
		return &Outcome{Commit: *b.last}, nil
	} else if err != nil {
		return nil, err
	}
	commit := b.last
	if receipt.Repeated {
		if commit, err = a.Reader.Commit(ctx, request.Model, receipt.Commit, 0); err != nil {
			return nil, err
		}
	}
	o, err := a.outcome(ctx, commit, query.Span{})
	o.Repeated = receipt.Repeated && !b.delta
	if receipt.Reading != nil {
		o.Warnings = receipt.Reading.Warnings
	}
	if refusal, ok := producer.Unreadable(receipt.Unreadable); ok && o.Status == query.Pending {
		o.Status, o.Code, o.Reason, o.Line = query.Rejected, model.CodeUnreadable, refusal.Reason, refusal.Line
	}
	return o, err
}

// uploader is the backend of one upload. It waits on the database, where the
// caller's next request will look, and only for as long as the caller does.
type uploader struct {
	backend.Backend
	api    *API
	sender context.Context
	wait   time.Duration
	// last is the last submission, and delta says that some submission had a base.
	last  *query.Commit
	delta bool
}

func (u *uploader) Submit(ctx context.Context, change *model.Change, wait bool) (backend.Outcome, error) {
	if err := u.api.publish(ctx, change); err != nil {
		return nil, err
	}
	u.last, u.delta = pending(change), u.delta || change.Data.Base != ""
	if !wait {
		return nil, nil
	}
	// It is in the log, so no trouble in waiting is a failure of the upload.
	if u.last, _ = u.api.await(u.sender, u.last, u.wait); u.last.Status == query.Pending {
		return nil, backend.ErrNoVerdict
	}
	return u.api.DB.Results(ctx, u.last.Model, u.last.Seq, u.last.Seq)
}
