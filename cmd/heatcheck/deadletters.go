package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/deadletter"
	"github.com/heatcheck/heatcheck/internal/report"
)

type deadLettersCommand struct {
	List     deadLettersListCommand     `cmd:"" default:"withargs" help:"List the dead letters, with their origin and cause."`
	Show     deadLettersShowCommand     `cmd:"" help:"Print a dead letter's original bytes."`
	Resubmit deadLettersResubmitCommand `cmd:"" help:"Append dead letters to the changes again, on their model's partition."`
}

func (*deadLettersCommand) Help() string {
	return `A dead letter's ID is the partition and offset that it had on the changes topic.

Examples:

	heatcheck dead-letters
	heatcheck dead-letters resubmit --all
	heatcheck dead-letters show 3:17 > event.json
	heatcheck dead-letters resubmit 3:17 --file event.json`
}

type deadLettersListCommand struct {
	Format string `short:"f" enum:"text,json" default:"text" help:"text, or json for one letter a line with its value in base64."`
	storage
}

func (c *deadLettersListCommand) Run(e *environment) error {
	s, err := c.open(e.ctx, e.logger, needHistory)
	if err != nil {
		return err
	}
	defer s.close()
	return buffered(e.stdout, func(w io.Writer) error {
		count := 0
		err := deadletter.List(e.ctx, s.log, func(l deadletter.Letter) error {
			if count++; c.Format == "json" {
				return writeJSON(w, l)
			}
			_, err := fmt.Fprintf(w, "%s  %s  key %q, %d bytes\n  %s\n  %s\n", l.ID, l.Time.Format(time.RFC3339), clip.Bytes(l.Key, 100), len(l.Value),
				report.Plain(l.Cause), report.Plain(clip.Bytes(string(l.Value), 100)))
			return err
		})
		if err == nil && count == 0 && c.Format == "text" {
			return writeLine(w, []byte("No dead letters."))
		}
		return err
	})
}

// withLetters calls visit for the letters with the IDs, or with none for all.
func withLetters(e *environment, s *site, ids []string, visit func(deadletter.Letter) error) error {
	missing := slices.Clone(ids)
	err := deadletter.List(e.ctx, s.log, func(l deadletter.Letter) error {
		if len(ids) > 0 && !slices.Contains(ids, l.ID) {
			return nil
		}
		missing = slices.DeleteFunc(missing, func(id string) bool { return id == l.ID })
		return visit(l)
	})
	if err == nil && len(missing) > 0 {
		return fmt.Errorf("there is no dead letter %s; heatcheck dead-letters lists them", missing[0])
	}
	return err
}

type deadLettersShowCommand struct {
	ID string `arg:"" help:"The letter, as PARTITION:OFFSET."`
	storage
}

func (c *deadLettersShowCommand) Run(e *environment) error {
	s, err := c.open(e.ctx, e.logger, needHistory)
	if err != nil {
		return err
	}
	defer s.close()
	return withLetters(e, s, []string{c.ID}, func(l deadletter.Letter) error {
		if isTerminal(e.stdout) {
			return writeLine(e.stdout, []byte(report.Plain(string(l.Value))))
		}
		_, err := e.stdout.Write(l.Value)
		return err
	})
}

type deadLettersResubmitCommand struct {
	IDs  []string `arg:"" optional:"" name:"id" help:"Letters, as PARTITION:OFFSET."`
	All  bool     `env:"-" help:"Resubmit every letter that is a valid event."`
	File string   `env:"-" placeholder:"FILE" help:"A corrected event to send in place of one letter."`
	storage
}

func (c *deadLettersResubmitCommand) Run(e *environment) (err error) {
	if c.All == (len(c.IDs) > 0) || (c.File != "" && len(c.IDs) != 1) {
		return errors.New("name the letters to resubmit, or give --all; --file goes with one letter")
	}
	var corrected []byte
	if c.File != "" {
		if corrected, err = os.ReadFile(c.File); err != nil {
			return err
		}
	}
	s, err := c.open(e.ctx, e.logger, needHistory)
	if err != nil {
		return err
	}
	defer s.close()
	var status exitStatus
	err = withLetters(e, s, c.IDs, func(l deadletter.Letter) error {
		err := deadletter.Resubmit(e.ctx, s.log, l, corrected)
		if errors.Is(err, deadletter.ErrStillInvalid) {
			status = exitTrouble
			e.logger.Error().Msg(report.Plain(fmt.Sprintf("%s was not resubmitted: %v", l.ID, err)))
			return nil
		} else if err != nil {
			return err
		}
		return writeLine(e.stdout, []byte("Resubmitted "+l.ID+"."))
	})
	for partition := 0; err == nil && s.embedded && partition < s.log.Partitions(); partition++ {
		err = s.validator(e.logger).Drain(e.ctx, partition)
	}
	if err != nil {
		return err
	}
	return status
}
