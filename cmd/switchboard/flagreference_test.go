package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

// TestFlagReference keeps docs/flags.md equal to what the commands say of themselves.
func TestFlagReference(t *testing.T) {
	const path = "../../docs/flags.md"
	want := newFlagReference(t).page()
	// Beam defines a global -update for Dataflow, and a second one would panic, so this borrows it.
	if flag.Lookup("update").Value.String() == "true" {
		testgraph.Must(t, os.WriteFile(path, []byte(want), 0o644))
	}
	if got, err := os.ReadFile(path); err != nil {
		t.Errorf("%v; run 'make flags'", err)
	} else if strings.ReplaceAll(string(got), "\r\n", "\n") != want {
		t.Error("docs/flags.md is stale; run 'make flags'")
	}
}

func TestHelpTextIsEscapedForMarkdown(t *testing.T) {
	for given, want := range map[string]string{
		"a | b, *c* and <d> [e] `f` \\ &lt; ~g~ $h$": "a \\| b, \\*c\\* and \\<d\\> \\[e\\] \\`f\\` \\\\ \\&lt; \\~g\\~ \\$h\\$",
		"is_driver; --job_name, --header=false says": "is\\_driver; `--job_name`, `--header=false` says",
		"in- and out-degrees, - or -1":               "in- and out-degrees, - or -1",
	} {
		if got := helpAsMarkdown(given); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

const flagReferenceHead = `# Commands and flags

<!-- Generated from the commands by "make flags". Edit the help text in cmd/switchboard, and not this page. -->

This page lists every command with its flags. ` + "`switchboard COMMAND --help`" + ` prints the same for one command, with examples.
A flag that several commands share stands once, under [Shared flags](#shared-flags). The commands that run a job also take
Beam's own flags, such as ` + "`--endpoint` and `--project`, which `switchboard help beam-flags`" + ` lists.
`

// groupOf is the flag's section in the help, unless that has no title which suits every command that shares the flag.
func groupOf(section string, f *pflag.Flag) string {
	switch {
	case f.Name == "quiet" || f.Name == "log-format":
		return "Logging"
	case section == "Network" || section == "Flags":
		return "Model networks"
	case strings.HasPrefix(section, "Dynamics"):
		return "Dynamics"
	case strings.HasPrefix(section, "Buckets"):
		return "Requester-pays"
	}
	return section
}

// flagRow is a flag with one meaning. A name that two commands describe in different words has two rows.
type flagRow struct {
	name, syntax, meaning, group string
	commands                     []*cobra.Command
}

func (r *flagRow) cells() string {
	return fmt.Sprintf("| `%s` | %s |", strings.ReplaceAll(r.syntax, "|", `\|`), helpAsMarkdown(r.meaning))
}

type flagReference struct {
	commands []*cobra.Command
	rows     []*flagRow
}

// commandsBelow lists the commands that can be run, each before its subcommands.
func commandsBelow(parent *cobra.Command) (commands []*cobra.Command) {
	for _, command := range parent.Commands() {
		if command.IsAvailableCommand() {
			commands = append(append(commands, command), commandsBelow(command)...)
		}
	}
	return commands
}

func newFlagReference(t *testing.T) *flagReference {
	// The order in which commands are added starts with drivers, and so gives the shared flags their order too.
	defer func(was bool) { cobra.EnableCommandSorting = was }(cobra.EnableCommandSorting)
	cobra.EnableCommandSorting = false
	r := &flagReference{commands: commandsBelow(newRootCommand(new(terminal)))}
	for _, command := range r.commands {
		listed := map[string]bool{}
		eachFlagInHelp(command, func(section string, f *pflag.Flag) {
			listed[f.Name] = true
			r.add(command, groupOf(section, f), f)
		})
		command.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden && !listed[f.Name] {
				t.Errorf("the help of %s leaves out --%s", command.CommandPath(), f.Name)
			}
		})
	}
	return r
}

// eachFlagInHelp goes by the text of the help, since a command does not keep its sections.
func eachFlagInHelp(command *cobra.Command, visit func(section string, f *pflag.Flag)) {
	section := ""
	headingOrFlag := regexp.MustCompile(`(?m)^(?:(\S.*):$|  (?:-\w, |    )--([\w-]+))`)
	for _, line := range headingOrFlag.FindAllStringSubmatch(command.UsageString(), -1) {
		section = cmp.Or(line[1], section)
		if line[2] != "" {
			visit(section, command.Flags().Lookup(line[2]))
		}
	}
	flinkFlags(new(pipelines.Execution)).VisitAll(func(f *pflag.Flag) { // ours, though the help has them among Beam's
		if command.Flags().Lookup(f.Name) != nil {
			visit("Flink", f)
		}
	})
}

func (r *flagReference) add(command *cobra.Command, group string, f *pflag.Flag) {
	alone := pflag.NewFlagSet("", pflag.ContinueOnError)
	alone.AddFlag(f)
	syntax, meaning, _ := strings.Cut(strings.TrimSpace(alone.FlagUsages()), "  ")
	meaning = strings.Join(strings.Fields(meaning), " ")
	for _, row := range r.rows {
		if row.syntax == syntax && row.meaning == meaning {
			row.commands = append(row.commands, command)
			return
		}
	}
	r.rows = append(r.rows, &flagRow{f.Name, syntax, meaning, group, []*cobra.Command{command}})
}

// shared returns the rows of several commands, by group, with the meanings of one name together.
func (r *flagReference) shared() (groups [][]*flagRow) {
	for _, row := range r.rows {
		if len(row.commands) == 1 {
			continue
		}
		if i := slices.IndexFunc(groups, func(group []*flagRow) bool { return group[0].group == row.group }); i >= 0 {
			at := len(groups[i])
			if namesake := slices.IndexFunc(groups[i], func(other *flagRow) bool { return other.name == row.name }); namesake >= 0 {
				at = namesake + 1
			}
			groups[i] = slices.Insert(groups[i], at, row)
		} else {
			groups = append(groups, []*flagRow{row})
		}
	}
	return groups
}

func (r *flagReference) page() string {
	var page strings.Builder
	page.WriteString(flagReferenceHead + "\n| Command | What it does |\n|---|---|\n")
	for _, command := range r.commands {
		fmt.Fprintf(&page, "| [`%s`](#%s) | %s |\n", shortPath(command), anchorOf(shortPath(command)), helpAsMarkdown(command.Short))
	}
	page.WriteString("\n## Commands\n")
	for _, command := range r.commands {
		r.writeCommand(&page, command)
	}
	page.WriteString("\n## Shared flags\n")
	for _, group := range r.shared() {
		r.writeGroup(&page, group)
	}
	return page.String()
}

func (r *flagReference) writeCommand(page io.Writer, command *cobra.Command) {
	fmt.Fprintf(page, "\n### %s\n\n```\n%s\n```\n\n%s.", shortPath(command), command.UseLine(), helpAsMarkdown(command.Short))
	if len(command.ValidArgs) > 0 {
		fmt.Fprintf(page, " %s is %s.", strings.Fields(command.Use)[1], listInCode(command.ValidArgs, "or"))
	}
	fmt.Fprintln(page)
	header := "\n| Flag | Meaning |\n|---|---|\n"
	for _, row := range r.rows {
		if slices.Equal(row.commands, []*cobra.Command{command}) {
			fmt.Fprintln(page, header+row.cells())
			header = ""
		}
	}
	header = "\nShared flags:\n\n"
	for _, group := range r.shared() {
		var taken, others []string
		for _, row := range group {
			if slices.Contains(row.commands, command) {
				taken = append(taken, "--"+row.name)
			} else {
				others = append(others, "--"+row.name)
			}
		}
		if len(taken) > 0 {
			fmt.Fprintf(page, "%s- [%s](#%s): %s\n", header, group[0].group, anchorOf(group[0].group), someOf(taken, others))
			header = ""
		}
	}
}

func (r *flagReference) writeGroup(page io.Writer, group []*flagRow) {
	var takers []string
	for _, command := range r.commands {
		if slices.ContainsFunc(group, func(row *flagRow) bool { return slices.Contains(row.commands, command) }) {
			takers = append(takers, shortPath(command))
		}
	}
	fmt.Fprintf(page, "\n### %s\n\nThese are for %s.\n\n", group[0].group, listInCode(takers, "and"))
	uniform := !slices.ContainsFunc(group, func(row *flagRow) bool { return len(row.commands) < len(takers) })
	if uniform {
		fmt.Fprint(page, "| Flag | Meaning |\n|---|---|\n")
	} else {
		fmt.Fprint(page, "| Flag | Meaning | Which of those commands |\n|---|---|---|\n")
	}
	for _, row := range group {
		var taken []string
		for _, command := range row.commands {
			taken = append(taken, shortPath(command))
		}
		others := slices.DeleteFunc(slices.Clone(takers), func(name string) bool { return slices.Contains(taken, name) })
		fmt.Fprint(page, row.cells())
		if !uniform {
			fmt.Fprintf(page, " %s |", someOf(taken, others))
		}
		fmt.Fprintln(page)
	}
}

// someOf names what is taken, or the exceptions if they are few.
func someOf(taken, others []string) string {
	switch {
	case len(others) == 0:
		return "all"
	case len(others) <= 2 && len(taken) > 2*len(others):
		return "all but " + listInCode(others, "and")
	}
	return listInCode(taken, "and")
}

func listInCode(words []string, conjunction string) string {
	last := len(words) - 1
	if last == 0 {
		return "`" + words[0] + "`"
	}
	return fmt.Sprintf("`%s` %s `%s`", strings.Join(words[:last], "`, `"), conjunction, words[last])
}

func shortPath(command *cobra.Command) string {
	return strings.TrimPrefix(command.CommandPath(), "switchboard ")
}

var flagOrMarkup = regexp.MustCompile("--[a-z][\\w-]*(?:=\\w+)?|[\\\\`*_\\[\\]<>|&~$]")

// helpAsMarkdown sets flags as code, and escapes all that Markdown or a table would act on.
func helpAsMarkdown(text string) string {
	return flagOrMarkup.ReplaceAllStringFunc(text, func(found string) string {
		if strings.HasPrefix(found, "--") {
			return "`" + found + "`"
		}
		return `\` + found
	})
}
