package delivery

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/store"
)

// DryRun prints what a destination would be sent now, and returns how many items
// that is. It runs the real worker on a copy of what is recorded, and calls no
// service. With history, it starts as if the destination had been there from the
// first result and been sent nothing.
func DryRun(ctx context.Context, d Destination, o Options, history bool, out io.Writer) (items int, err error) {
	dir, err := os.MkdirTemp("", "heatcheck-")
	if err != nil {
		return 0, fmt.Errorf("make a folder for the dry run: %w", err)
	}
	defer os.RemoveAll(dir)
	scratch, err := store.OpenSQLite(ctx, filepath.Join(dir, "dry-run.db"))
	if err != nil {
		return 0, err
	}
	defer scratch.Close()

	p := &printer{out: out, name: d.Name, known: map[string]notify.Remote{}}
	if !history {
		if err := cmp.Or(copyRecords(ctx, d.Name, o.DB, scratch), p.learn(ctx, scratch)); err != nil {
			return 0, err
		}
	}
	o.DB, o.Clock, o.Logger = scratch, httpclient.NewInstantClock(time.Now()), o.Logger.Level(zerolog.ErrorLevel)
	w := newWorker(d, o, p)
	if err := cmp.Or(w.Register(ctx), w.takeOver(ctx)); err != nil {
		return 0, err
	}
	for _, position := range w.positions {
		if history {
			position.liveFrom = 0
		}
	}
	if err := w.catchUp(ctx); err != nil {
		return 0, err
	}
	for {
		if next, err := w.step(ctx); err != nil || next.IsZero() || next.After(w.Clock.Now()) {
			return p.items, cmp.Or(err, p.err)
		}
	}
}

func copyRecords(ctx context.Context, name string, from, to *store.DB) error {
	copyTable := func(table, key, columns string) error {
		columns = key + ", " + columns
		width := strings.Count(columns, ",") + 1
		var rows [][]any
		err := from.Query(ctx, "SELECT "+columns+" FROM "+table+" WHERE "+key+" = ?", []any{name}, func(row store.Row) error {
			values, into := make([]any, width), make([]any, width)
			for i := range values {
				into[i] = &values[i]
			}
			rows = append(rows, values)
			return row.Scan(into...)
		})
		return cmp.Or(err, to.Write(ctx, func(tx *store.Tx) error {
			return tx.Each("INSERT INTO "+table+" ("+columns+") VALUES (?"+strings.Repeat(", ?", width-1)+")", rows)
		}))
	}
	err := copyTable("delivery_destinations", "name", "kind, target, filter, since")
	for _, table := range tables() {
		err = cmp.Or(err, copyTable(table[0], "destination", table[1]))
	}
	return err
}

// printer is a tracker and a receiver that prints. As a tracker it holds what was recorded.
type printer struct {
	out   io.Writer
	name  string
	known map[string]notify.Remote
	items int
	err   error
}

func (p *printer) learn(ctx context.Context, db *store.DB) error {
	return db.Query(ctx, `SELECT ref, name, cause, stamp_seq, stamp_state FROM delivery_causes WHERE ref <> ''`, nil, func(row store.Row) error {
		var r notify.Remote
		err := row.Scan(&r.Ref, &r.Name, &r.Stamp.Key, &r.Stamp.Seq, &r.Stamp.State)
		r.Open = r.Stamp.State == notify.StateOpen
		p.known[r.Ref] = r
		return err
	})
}

func (p *printer) print(action, title string, lines []notify.Line) {
	text := p.name + ": would " + action + "\n"
	if title != "" {
		text += "    " + report.Plain(title) + "\n"
	}
	for _, line := range lines {
		text += "    " + line.Plain() + "\n"
	}
	_, err := fmt.Fprintln(p.out, text)
	p.items, p.err = p.items+1, cmp.Or(p.err, err)
}

func (*printer) Check(context.Context) (string, error)                    { return "", nil }
func (*printer) List(context.Context, time.Time) ([]notify.Remote, error) { return nil, nil }

func (p *printer) Get(_ context.Context, ref string) (notify.Remote, error) { return p.known[ref], nil }

func (p *printer) Send(_ context.Context, m *notify.Message) error {
	p.print("post", cmp.Or(m.Title, string(m.Event)), m.Lines)
	return nil
}

func (p *printer) Create(_ context.Context, issue *notify.Issue) (notify.Remote, error) {
	p.print("file an issue, unless the tracker has it", issue.Title, issue.Lines(len(issue.Items)))
	return notify.Remote{Ref: issue.Key, Open: true, Stamp: notify.Stamp{Key: issue.Key, Seq: issue.Seq, State: issue.State}}, nil
}

func (p *printer) Update(_ context.Context, ref string, issue *notify.Issue, move notify.Move) error {
	verb := map[notify.Move]string{notify.Stay: "update", notify.Reopen: "reopen", notify.Close: "close", notify.Drop: "close"}[move]
	if move != notify.Stay || issue.Seq != p.known[ref].Stamp.Seq {
		p.print(verb+" "+p.known[ref].Name, issue.Title, issue.Lines(len(issue.Items)))
	}
	return nil
}

func (p *printer) Comment(_ context.Context, ref string, note notify.Note) error {
	p.print("comment on "+p.known[ref].Name, "", note.Lines)
	return nil
}
