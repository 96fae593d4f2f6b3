package query

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// Status is what became of a commit.
type Status string

// A pending commit is in the log, and has no result yet.
const (
	Pending  Status = "pending"
	Passed   Status = "passed"
	Failed   Status = "failed"
	Rejected Status = "rejected"
)

// StatusOf returns the status that a commit's last result gives it.
func StatusOf(last *model.Result) Status {
	switch verdict := last.Data.Verdict; {
	case verdict == nil:
		return Rejected
	case verdict.Passed:
		return Passed
	}
	return Failed
}

// Commit is an attempt at a commit, as its last result tells it. Policies and
// waivers are commits too: Change says which.
type Commit struct {
	Model   string `json:"model"`
	ID      string `json:"commit"`
	Status  Status `json:"status"`
	Attempt int64  `json:"attempt,omitzero"`
	Change  string `json:"change,omitzero"`
	Time    string `json:"time,omitzero"`
	model.Origin
	// Its results are FirstSeq to Seq.
	FirstSeq int64  `json:"firstSeq,omitzero"`
	Seq      int64  `json:"seq,omitzero"`
	Ruleset  int    `json:"ruleset,omitzero"`
	Code     string `json:"code,omitzero"`
	Reason   string `json:"reason,omitzero"`
	Line     int    `json:"line,omitzero"`
	Waiver   string `json:"waiver,omitzero"`
	Until    string `json:"until,omitzero"`
	*model.Verdict
}

const selectCommits = `SELECT c.first_seq, r.value FROM commits c JOIN results r ON r.model = c.model AND r.seq = c.seq WHERE c.model = ?`

func scanCommit(row store.Row) (*Commit, error) {
	var first int64
	var value []byte
	if err := row.Scan(&first, &value); err != nil {
		return nil, err
	}
	last, err := decode(value)
	if err != nil {
		return nil, err
	}
	d := &last.Data
	return &Commit{
		Model: last.Subject, ID: d.Commit, Status: StatusOf(last), Attempt: d.Attempt, Change: d.Change, Time: last.Time, Origin: d.Origin,
		FirstSeq: first, Seq: d.Seq, Ruleset: d.Ruleset, Code: d.Code, Reason: d.Reason, Line: d.Line, Waiver: d.Waiver, Until: d.Until, Verdict: d.Verdict,
	}, nil
}

var errEnough = errors.New("enough has been read")

// Commits lists a model's commits that keep lets through, or with nil all, the newest first.
func (r *Reader) Commits(ctx context.Context, name string, keep func(*Commit) bool, page Page) (list List[*Commit], err error) {
	before := int64(math.MaxInt64)
	if err := page.place(&before); err != nil {
		return list, err
	}
	if err := r.exists(ctx, name); err != nil {
		return list, err
	}
	var commits []*Commit
	for read := page.limit() + 1; read > page.limit() && len(commits) <= page.limit(); {
		read = 0
		err := r.db.Query(ctx, selectCommits+" AND c.seq < ? ORDER BY c.seq DESC LIMIT ?", []any{name, before, page.limit() + 1}, func(row store.Row) error {
			c, err := scanCommit(row)
			if err != nil {
				return err
			}
			if read, before = read+1, c.Seq; keep == nil || keep(c) {
				commits = append(commits, c)
			}
			return nil
		})
		if err != nil {
			return list, err
		}
	}
	return cut(commits, page, func(c *Commit) any { return c.Seq }), nil
}

// Commit returns the attempt at a commit that was applied. If none was, it is
// the given attempt, or with 0 the last that has ended.
func (r *Reader) Commit(ctx context.Context, name, id string, attempt int64) (c *Commit, err error) {
	// The unary plus keeps SQLite from walking all the model's commits in order.
	err = r.db.Query(ctx, selectCommits+" AND c.commit_id = ? AND (c.applied = 1 OR c.attempt = ? OR ? = 1) ORDER BY +c.seq DESC LIMIT 1",
		[]any{name, id, attempt, store.Flag(attempt == 0)}, func(row store.Row) (err error) {
			c, err = scanCommit(row)
			return err
		})
	if err == nil && c == nil {
		err = fmt.Errorf("commit %q of model %q is %w: it was never submitted, or has not been checked yet", id, name, ErrNotFound)
	}
	return c, err
}

// Touched returns the first objects that a commit added, changed and removed.
func (r *Reader) Touched(ctx context.Context, c *Commit) (touched store.Touched, err error) {
	var body []byte
	if _, err = r.db.Get(ctx, "SELECT touched FROM commits WHERE model = ? AND seq = ?", []any{c.Model, c.Seq}, &body); len(body) == 0 {
		return touched, err
	}
	err = model.Unmarshal(body, &touched)
	return touched, err
}
