package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/ledger"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/model"
)

type waiveCommand struct {
	IDs []string `arg:"" optional:"" name:"violation" help:"IDs of open violations, as violations --format json gives them."`
	modelFlag
	Rule     string `env:"-" placeholder:"RULE" help:"Accept the open violations of a rule."`
	Element  string `env:"-" placeholder:"ELEMENT" help:"Accept the open violations of an element, by GlobalId or name. With --rule, those of that rule."`
	Cause    string `env:"-" placeholder:"ID" help:"Accept a whole cause, and later elements that have it with the same values."`
	All      bool   `env:"-" help:"Accept all that is open today."`
	Reason   string `env:"-" placeholder:"TEXT" help:"Why. It goes into the audit trail."`
	By       string `aliases:"author" placeholder:"NAME" help:"Who decides (default: the user's login)."`
	Until    string `env:"-" placeholder:"DATE" help:"The waiver's last day (in UTC), or its end in RFC 3339."`
	Withdraw string `env:"-" placeholder:"WAIVER" help:"End a waiver, which opens its violations again."`
	List     bool   `env:"-" help:"List the model's waivers."`
	Format   string `short:"f" enum:"text,json" default:"text" help:"text, or json for one JSON value a line."`
	waitFlags
	connection
}

func (*waiveCommand) Help() string {
	return `A waived violation is resolved, and its issue closes. It opens again when the waiver is withdrawn or ends, or when the offending values change.

Examples:

	heatcheck waive --model tower/hvac --element CB-2400 --rule beam-condensation \
	  --reason "Dew-point sensors close the valves" --until 2027-06-30
	heatcheck waive --model tower/hvac --all --reason "As built before we began"
	heatcheck waive --model tower/hvac --list
	heatcheck waive --model tower/hvac --withdraw c-4k7wq2xzmd3a`
}

func (c *waiveCommand) Run(e *environment) error {
	chosen := slices.DeleteFunc([]bool{len(c.IDs) > 0, c.Rule+c.Element != "", c.Cause != "", c.All, c.Withdraw != "", c.List}, func(b bool) bool { return !b })
	if len(chosen) != 1 {
		return errors.New("give one of: violation IDs, --rule and/or --element, --cause, --all, --withdraw or --list")
	}
	if !c.List && c.Withdraw == "" && strings.TrimSpace(c.Reason) == "" {
		return errors.New("a waiver needs a --reason")
	}
	until, err := ledger.WaiverEnd(c.Until, time.Now())
	if err != nil {
		return fmt.Errorf("--until: %w", err)
	}
	b, done, err := c.connect(e, needHistory)
	if err != nil {
		return err
	}
	defer done()
	l, err := ledger.Read(e.ctx, b, c.name(), "")
	if err != nil {
		return err
	}
	if c.List {
		return buffered(e.stdout, func(w io.Writer) error { return c.list(w, l.Waivers) })
	}
	return c.decide(e, b, l, until)
}

func (c *waiveCommand) decide(e *environment, b backend.Backend, l *ledger.Ledger, until string) error {
	data := model.ChangeData{Origin: model.Origin{Author: cmp.Or(c.By, login())}, Reason: c.Reason, Waiver: c.Withdraw}
	out := &resultFlags{Format: c.Format}
	if c.Withdraw != "" {
		return c.submit(e, b, out, model.TypeWaiverWithdrawn, c.name(), data)
	}
	data.Waive = &model.WaiverRequest{Violations: c.IDs, Cause: c.Cause, All: c.All, Until: until}
	if c.Rule+c.Element != "" {
		for _, v := range l.Open() {
			if (c.Rule == "" || v.Rule == c.Rule) && (c.Element == "" || v.GlobalID == c.Element || v.Name == c.Element) {
				data.Waive.Violations = append(data.Waive.Violations, v.ID)
			}
		}
		if len(data.Waive.Violations) == 0 {
			return errors.New("no open violation matches; heatcheck violations shows what is open")
		}
	}
	return c.submit(e, b, out, model.TypeWaiverGranted, c.name(), data)
}

func (c *waiveCommand) list(w io.Writer, waivers []*ledger.Waiver) error {
	if c.Format == "json" {
		for _, waiver := range waivers {
			if err := writeJSON(w, waiver); err != nil {
				return err
			}
		}
		return nil
	}
	if len(waivers) == 0 {
		return writeLine(w, []byte("The model has no waiver."))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "WAIVER\tSTATE\tUNTIL\tVIOLATIONS\tBY\tREASON")
	for _, waiver := range waivers {
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%s\t%s\n", report.Plain(waiver.ID), cmp.Or(waiver.Ended, "in force"), cmp.Or(waiver.Until, "-"),
			len(waiver.Violations), report.Plain(waiver.By), report.Plain(waiver.Reason))
	}
	return table.Flush()
}
