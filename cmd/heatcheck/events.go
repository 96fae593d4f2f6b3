package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

type eventsCommand struct {
	File string `arg:"" help:"An IFC file."`
	modelFlag
	Keyed bool `help:"Put the model's name and a tab before each event, for Kafka's console producer."`
	originFlags
	Commit       string `placeholder:"ID" env:"-" help:"The commit's ID (default: a new one)."`
	AllowRemoval bool   `help:"Let the commit remove more than half of the model."`
	coverageFlags
}

func (*eventsCommand) Help() string {
	return `The events are a snapshot, as JSON Lines. For a file that cannot be read, the event says so and the exit status is 2.

Examples:

	heatcheck events --model tower/hvac hvac.ifc
	heatcheck events --model tower/hvac --keyed hvac.ifc | kafka-console-producer.sh \
	  --bootstrap-server kafka:9092 --topic heatcheck.changes --reader-property parse.key=true`
}

func (c *eventsCommand) Run(e *environment) error {
	policy, _, err := c.policy(e, c.name())
	if err != nil {
		return err
	}
	coverage, err := coverageFor(policy)
	if err != nil {
		return err
	}
	update, clear := e.progress(c.File)
	reading, err := producer.Read(e.ctx, c.File, coverage, update)
	clear()
	if err == nil {
		e.warnOf(c.File, reading.Warnings)
		reading.Data.AllowRemoval = c.AllowRemoval
		err = c.print(e, model.TypeModelChanged, reading.Data)
	}
	if data, unreadable := producer.Unreadable(err); unreadable {
		if err := c.print(e, model.TypeModelUnreadable, data); err != nil {
			return err
		}
		return fmt.Errorf("%s: %w", c.File, err)
	}
	return err
}

func (c *eventsCommand) print(e *environment, eventType string, data model.ChangeData) error {
	data.Commit, data.Origin = c.Commit, c.origin(filepath.Base(c.File))
	events, err := producer.Encode(producer.NewChange(eventType, c.name(), data))
	if err != nil {
		return err
	}
	key := ""
	if c.Keyed {
		key = c.name() + "\t"
	}
	return buffered(e.stdout, func(w io.Writer) error {
		for _, event := range events {
			if _, err := fmt.Fprintf(w, "%s%s\n", key, event); err != nil {
				return err
			}
		}
		return nil
	})
}
