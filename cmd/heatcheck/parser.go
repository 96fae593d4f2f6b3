package main

import (
	"reflect"
	"strings"

	"github.com/alecthomas/kong"
)

// newParser returns a parser for the command of that name, or for all commands
// if there is none. Building them all would take half of the start-up.
func newParser(command string) (*kong.Kong, *globals) {
	options := []kong.Option{
		kong.Name("heatcheck"), kong.Description(description), kong.DefaultEnvars("HEATCHECK"), flagVars(),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true, WrapUpperBound: 110}),
	}
	for field := range reflect.TypeFor[commands]().Fields() {
		if strings.ToLower(field.Name) == command && isOneWord(field) {
			only := kong.DynamicCommand(command, field.Tag.Get("help"), field.Tag.Get("group"), reflect.New(field.Type).Interface(), string(field.Tag))
			g := new(globals)
			return kong.Must(g, append(options, only)...), g
		}
	}
	cli := new(commands)
	return kong.Must(cli, options...), &cli.globals
}

// flagNames returns the flags of all commands that the configuration may set.
func flagNames() (names []string) {
	parser, _ := newParser("")
	_ = kong.Visit(parser.Model, func(node kong.Visitable, next kong.Next) error {
		if flag, ok := node.(*kong.Flag); ok && flag.Name != "help" && flag.Name != "config" {
			names = append(names, flag.Name)
		}
		return next(nil)
	})
	return names
}

// isOneWord reports whether a field is a command that kong names as it is, in lower case.
func isOneWord(field reflect.StructField) bool {
	return !field.Anonymous && field.Tag.Get("name") == "" && field.Name[1:] == strings.ToLower(field.Name[1:])
}
