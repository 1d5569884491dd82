package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/switchboard-dynamics/switchboard/internal/input"
	"github.com/switchboard-dynamics/switchboard/internal/launch"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

// flagGroup is a section of a command's help.
type flagGroup struct {
	title string
	*pflag.FlagSet
}

func newFlagGroup(title string) flagGroup {
	group := flagGroup{title, pflag.NewFlagSet(title, pflag.ContinueOnError)}
	group.SortFlags = false
	return group
}

// commonFlags are the flags of every command that runs a pipeline.
type commonFlags struct {
	command *cobra.Command
	term    *terminal
	// A command adds its own flags to these, and then calls finish.
	own, output, running flagGroup

	out       pipelines.Output
	execution pipelines.Execution
	json      bool
}

func addCommonFlags(command *cobra.Command, term *terminal, own flagGroup) *commonFlags {
	c := &commonFlags{command: command, term: term, own: own, output: newFlagGroup("Output"), running: newFlagGroup("Running")}
	c.output.BoolVar(&c.json, "json", false, "print the summary as JSON instead of the result")
	c.output.StringVarP(&c.out.Dir, "output", "o", "", "write a result directory `DIR`, local or gs://")
	addChoice(c.output, &c.out.Format, "output-format", "parquet", "format of its tables", "parquet", "csv")
	c.output.BoolVar(&c.out.Overwrite, "overwrite", false, "replace a result made from other inputs or options")

	c.running.StringVar(&c.execution.Runner, "runner", launch.Direct, "`NAME` of the Beam runner: "+strings.Join(launch.Names, ", "))
	c.running.Lookup("runner").Annotations = map[string][]string{choicesKey: launch.Names}
	c.running.Var((*byteSize)(&c.execution.Memory), "memory", "one worker's budget, such as 4GiB (default half this machine's; 2GiB a slot on a cluster)")
	c.running.IntVar(&c.execution.Threads, "threads", 0, "use `N` threads on each worker (default every core; 1 a slot on a cluster)")
	addChoice(c.running, &term.logFormat, "log-format", "text", "format of standard error", "text", "json")
	c.running.BoolVarP(&term.quiet, "quiet", "q", false, "print only notices and errors on standard error")
	c.running.BoolVarP(&term.verbose, "verbose", "v", false, "also print Beam's own log")
	return c
}

func (c *commonFlags) addModel(model *string) {
	addChoice(c.output, model, "model", pipelines.Switchboard, "the dynamics, of edges or of nodes", pipelines.Switchboard, pipelines.Liu)
}

// finish gives the command its flags, their completions, and help in sections.
func (c *commonFlags) finish() {
	usage := "Usage:\n  {{.UseLine}}\n\nExamples:\n{{.Example}}\n"
	for _, group := range []flagGroup{c.own, c.output, c.running} {
		if group.FlagSet == nil {
			continue
		}
		usage += fmt.Sprintf("\n%s:\n%s", group.title, group.FlagUsagesWrapped(helpWidth))
		c.command.Flags().AddFlagSet(group.FlagSet)
		group.VisitAll(func(flag *pflag.Flag) {
			if choices := flag.Annotations[choicesKey]; choices != nil {
				cobra.CheckErr(c.command.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
			}
		})
	}
	c.command.SetUsageTemplate(usage + "\nBeam's flags, such as --endpoint and --project: switchboard help beam-flags\n")
	addBeamFlags(c.command.Flags())
}

// finishForGraph is finish for a command that writes a graph.
func (c *commonFlags) finishForGraph() {
	c.output.Lookup("output").Usage = "write the files to `DIR`, local or gs://"
	c.output.Lookup("json").Usage = "print the summary as JSON"
	c.output.Lookup("output-format").Hidden = true
	c.finish()
}

const helpWidth = 100

// start ends the checking of usage, and returns where output goes and jobs run.
func (c *commonFlags) start() (pipelines.Output, pipelines.Execution) {
	c.term.start()
	if c.out.Dir == "" && !c.json {
		c.out.Print = c.term.stdout
	}
	c.execution.Logger, c.execution.Progress = c.term.logger, c.term.progress
	return c.out, c.execution
}

const inputHelp = `INPUT is a file, a directory, a glob, a gs:// URL, or - for standard input. It
may be Parquet, an edge list, JSON Lines, GraphML, GML, GEXF, Pajek, Matrix
Market, KONECT, NCOL, LGL, or an adjacency list or matrix; text may be compressed.`

var needsInput = needs(1, math.MaxInt, "an INPUT: a file, a directory, a glob, a gs:// URL or -")

func inputFlags(in *pipelines.Input) flagGroup {
	flags := newFlagGroup("Input")
	flags.StringVar(&in.Source, "source", "", "`COLUMN` of the edges' sources: a name or a 1-based position")
	flags.StringVar(&in.Target, "target", "", "`COLUMN` of their targets; usual names are found unaided")
	flags.BoolVar(&in.Reverse, "reverse", false, "turn every edge round")
	flags.BoolVar(&in.Dedupe, "dedupe", false, "merge parallel edges")
	flags.BoolVar(&in.DropLoops, "drop-loops", false, "leave out self-loops, keeping their nodes")
	flags.StringVar(&in.Nodes, "nodes", "", "`FILE` that lists nodes, so that isolated ones count")
	flags.Int64Var(&in.NodeCount, "node-count", 0, "the graph has `N` nodes; those never named are isolated")
	flags.BoolVar(&in.SkipInvalid, "skip-invalid", false, "leave out rows that lack an id, and count them")
	var formats []string
	for _, format := range input.Formats {
		formats = append(formats, string(format))
	}
	flags.StringVar(&in.Format, "input-format", "", "`FORMAT`, to override detection: "+strings.Join(formats, ", "))
	flags.Lookup("input-format").Annotations = map[string][]string{choicesKey: formats}
	flags.StringVar(&in.IDType, "id-type", "", "`TYPE` of ids, to override detection: int64, uint64, text")
	flags.Lookup("id-type").Annotations = map[string][]string{choicesKey: {"int64", "uint64", "text"}}
	flags.BoolFunc("header", "the first row of text names the columns; --header=false says that it is data", func(value string) error {
		header, err := strconv.ParseBool(value)
		in.Header = &header
		return err
	})
	flags.StringVar(&in.Delimiter, "delimiter", "", "`CHARACTER` between fields of text, or tab, or space")
	flags.StringVar(&in.Comments, "comments", "", "`CHARACTERS` that start a comment line, or none (default #%)")
	flags.StringVar(&in.Encoding, "encoding", "", "`NAME` of the text's encoding, such as windows-1251")
	return flags
}

// choicesKey is the annotation that lists a flag's values for shell completion.
const choicesKey = "choices"

// choice is a flag with a fixed set of values.
type choice struct {
	value   *string
	choices []string
}

func addChoice(flags flagGroup, value *string, name, initial, usage string, choices ...string) {
	*value = initial
	flags.Var(choice{value, choices}, name, usage+": "+strings.Join(choices, ", "))
	flags.Lookup(name).Annotations = map[string][]string{choicesKey: choices}
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "NAME" }

func (c choice) Set(value string) error {
	if value = strings.ToLower(value); !slices.Contains(c.choices, value) {
		return fmt.Errorf("choose from %s", strings.Join(c.choices, ", "))
	}
	*c.value = value
	return nil
}

type byteSize int64

func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }
func (b *byteSize) Type() string   { return "SIZE" }

func (b *byteSize) Set(value string) error {
	size, err := humanize.ParseBytes(value)
	if err != nil || size == 0 || size > math.MaxInt64/16 {
		return errors.New("give a size such as 512MiB or 4GiB")
	}
	*b = byteSize(size)
	return nil
}
