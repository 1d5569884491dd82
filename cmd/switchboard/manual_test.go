package main

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestManualLinks(t *testing.T) {
	repository := os.DirFS("../..")
	for _, name := range manualPages(t, repository) {
		for _, fault := range brokenLinks(t, repository, name) {
			t.Errorf("%s:%s", name, fault)
		}
	}
}

func TestManualCommands(t *testing.T) {
	repository, root := os.DirFS("../.."), wholeRoot()
	for _, name := range manualPages(t, repository) {
		for _, fault := range wrongCommands(root, readPage(t, repository, name)) {
			t.Errorf("%s:%s", name, fault)
		}
	}
	for _, command := range append(commandsBelow(root), root) {
		for _, fault := range wrongCommands(root, parsePage("```\n"+command.Example+"\n```")) {
			t.Errorf("the examples of %s:%s", command.CommandPath(), fault)
		}
	}
}

func TestManualLinkCheckFindsFaults(t *testing.T) {
	for text, want := range map[string]string{
		"[a](b.md) [b](b.md#the---where-flag) [c](b.md#twice-1) [d](../top.md) ![e](b.md 'title') [f](.)": "",
		"# Here\n[a](#here) [b](https://example.org/x.md) `[c](gone.md)`\n```\n[d](gone.md)\n```":         "",
		"\n[a](gone.md)":            "2: gone.md: no such file",
		"[two\nlines](B.md)":        "2: B.md: no such file",
		"![a](gone.png)":            "1: gone.png: no such file",
		`<img src="gone.png">`:      "1: gone.png: no such file",
		"[a]: gone.md":              "1: gone.md: no such file",
		"[a](../../top.md)":         "1: ../../top.md: no such file",
		"[a](#twice)":               "1: #twice: no such heading",
		"[`a`](b.md#twice-2)":       "1: b.md#twice-2: no such heading",
		"[a](b.md#a-shell-comment)": "1: b.md#a-shell-comment: no such heading",
	} {
		files := fstest.MapFS{
			"top.md":    {},
			"docs/a.md": {Data: []byte(text)},
			"docs/b.md": {Data: []byte("# The `--where` [flag](a.md)\n## Twice\n## Twice\n```sh\n# a shell comment\n```\n")},
		}
		if got := strings.Join(brokenLinks(t, files, "docs/a.md"), "\n"); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestManualCommandCheckFindsFaults(t *testing.T) {
	root := wholeRoot()
	for text, want := range map[string]string{
		"```\nswitchboard steer - --from -1 -qo x --job_name=a --where \"a --b\" | grep --color x # --no\n```":  "",
		"```\nswitchboard --version; switchboard help beam-flags; switchboard completion zsh\n```":              "",
		"```\n$ go build --race ./cmd/switchboard\nswitchboard version 1\n```\n```python\nswitchboard = 1\n```": "",
		"`switchboard COMMAND --help`, `switchboard` and\n```\nswitchboard: an error\n```":                      "",
		"```sh\nswitchboard driver x\n```":                            "2: switchboard has no command driver",
		"See `switchboard help beam`.":                                "1: there is no help on beam",
		"```\nswitchboard theory swep er\n```":                        "2: switchboard theory does not take swep",
		"```\nswitchboard theory er --trials 2\n```":                  "2: switchboard theory has no flag --trials",
		"```\n$ cat x | A=1 bin/switchboard edges - -qz\n```":         "2: switchboard edges has no flag -z",
		"```\nswitchboard edges x \\\n  --incremental\n```":           "2: switchboard edges has no flag --incremental",
		"1. Run\n   ```\n   switchboard convert x --keep=2\n   ```":   "3: switchboard convert has no flag --keep",
		"```\nswitchboard inspect x --endpoint localhost:8099\n```":   "2: switchboard inspect has no flag --endpoint",
		"```\nswitchboard nodes x && switchboard diff --model a\n```": "2: switchboard diff has no flag --model",
	} {
		if got := strings.Join(wrongCommands(root, parsePage(text)), "\n"); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func manualPages(t *testing.T, repository fs.FS) []string {
	pages, err := fs.Glob(repository, "docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages (%v)", err)
	}
	return append(pages, "README.md", "CONTRIBUTING.md")
}

// located is a piece of a page, and the number of its line.
type located struct {
	line int
	text string
}

// markdown is what the checks need of a page. It knows only fenced code, and headings that start with #.
type markdown struct {
	anchors      []string
	links, shell []located
}

var (
	fenceLine   = regexp.MustCompile("^\\s*(?:```|~~~)(\\w*)")
	headingLine = regexp.MustCompile(`^#{1,6} +(.*)`)
	codeSpan    = regexp.MustCompile("`([^`]+)`")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|^\[[^]^]+\]: +(\S+)|\b(?:href|src)="([^"]+)"`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func readPage(t *testing.T, repository fs.FS, name string) markdown {
	text, err := fs.ReadFile(repository, name)
	testgraph.Must(t, err)
	return parsePage(string(text))
}

func parsePage(text string) (page markdown) {
	lines, seen := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n"), map[string]int{}
	for i := 0; i < len(lines); i++ {
		if fence := fenceLine.FindStringSubmatch(lines[i]); fence != nil {
			var block []located
			for i++; i < len(lines) && !fenceLine.MatchString(lines[i]); i++ {
				block = append(block, located{i + 1, strings.TrimSpace(lines[i])})
			}
			if slices.Contains([]string{"", "sh", "bash", "shell", "console", "powershell"}, fence[1]) {
				page.shell = append(page.shell, shellLines(block)...)
			}
			continue
		}
		if heading := headingLine.FindStringSubmatch(lines[i]); heading != nil {
			anchor := anchorOf(linkTarget.ReplaceAllString(heading[1], ""))
			seen[anchor]++
			if seen[anchor] > 1 {
				anchor += fmt.Sprint("-", seen[anchor]-1)
			}
			page.anchors = append(page.anchors, anchor)
		}
		for _, span := range codeSpan.FindAllStringSubmatch(lines[i], -1) {
			page.shell = append(page.shell, located{i + 1, span[1]})
		}
		for _, link := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(lines[i], ""), -1) {
			page.links = append(page.links, located{i + 1, strings.Join(link[1:], "")})
		}
	}
	return page
}

// shellLines joins continued lines. In a block with prompts, the lines without one are output.
func shellLines(block []located) (lines []located) {
	prompted := slices.ContainsFunc(block, func(line located) bool { return strings.HasPrefix(line.text, "$ ") })
	for i := 0; i < len(block); i++ {
		line := block[i]
		for ; strings.HasSuffix(line.text, `\`) && i+1 < len(block); i++ {
			line.text = strings.TrimSuffix(line.text, `\`) + " " + block[i+1].text
		}
		if text, hasPrompt := strings.CutPrefix(line.text, "$ "); hasPrompt == prompted {
			lines = append(lines, located{line.line, text})
		}
	}
	return lines
}

// anchorOf follows GitHub.
func anchorOf(heading string) string {
	return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(strings.TrimSpace(heading)), ""), " ", "-")
}

func brokenLinks(t *testing.T, repository fs.FS, name string) (faults []string) {
	for _, link := range readPage(t, repository, name).links {
		fail := func(why any) { faults = append(faults, fmt.Sprintf("%d: %s: %v", link.line, link.text, why)) }
		to, err := url.Parse(link.text)
		if err != nil {
			fail(err)
			continue
		}
		if to.IsAbs() {
			continue
		}
		file := name
		if to.Path != "" {
			file = path.Join(path.Dir(name), to.Path)
		}
		if _, err := fs.Stat(repository, file); err != nil {
			fail("no such file")
		} else if to.Fragment != "" && path.Ext(file) == ".md" && !slices.Contains(readPage(t, repository, file).anchors, to.Fragment) {
			fail("no such heading")
		}
	}
	return faults
}

// wholeRoot also has the commands and flags that cobra adds when it runs.
func wholeRoot() *cobra.Command {
	root := newRootCommand(new(terminal))
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	return root
}

var (
	shellWord   = regexp.MustCompile(`[|&;()]|(?:'[^']*'|"(?:\\.|[^"\\])*"|[^\s|&;()])+`)
	assignment  = regexp.MustCompile(`^\w+=`)
	placeholder = regexp.MustCompile(`^[A-Z.]+$`)
)

// simpleCommands splits a line of shell into the words of each command, without assignments and comments.
func simpleCommands(line string) [][]string {
	commands := [][]string{nil}
	for _, word := range shellWord.FindAllString(line, -1) {
		switch last := &commands[len(commands)-1]; {
		case word[0] == '#':
			return commands
		case strings.Trim(word, "|&;()") == "":
			commands = append(commands, nil)
		case len(*last) > 0 || !assignment.MatchString(word):
			*last = append(*last, word)
		}
	}
	return commands
}

func wrongCommands(root *cobra.Command, page markdown) (faults []string) {
	for _, line := range page.shell {
		for _, words := range simpleCommands(line.text) {
			if len(words) < 2 || path.Base(words[0]) != "switchboard" || placeholder.MatchString(words[1]) {
				continue
			}
			if err := checkCommand(root, words[1:]); err != nil {
				faults = append(faults, fmt.Sprintf("%d: %v", line.line, err))
			}
		}
	}
	return faults
}

// checkCommand looks flags up and does not parse them, since their values may be placeholders and Beam's are global.
func checkCommand(root *cobra.Command, args []string) error {
	command, rest, err := root.Find(args)
	if err != nil {
		return fmt.Errorf("switchboard has no command %s", args[0])
	}
	command.InitDefaultHelpFlag()
	var operands []string
	for i := 0; i < len(rest); i++ {
		var last *pflag.Flag
		switch name, _, _ := strings.Cut(rest[i], "="); {
		case strings.HasPrefix(name, "--"):
			// Of our own flags, those that a command hides are ones that it has no use for.
			if last = command.Flags().Lookup(name[2:]); last == nil || last.Hidden && !isBeamFlag(last) {
				return fmt.Errorf("%s has no flag %s", command.CommandPath(), name)
			}
		case strings.HasPrefix(name, "-") && name != "-":
			for j := 1; j < len(name); j++ {
				if last = command.Flags().ShorthandLookup(name[j : j+1]); last == nil {
					return fmt.Errorf("%s has no flag -%c", command.CommandPath(), name[j])
				}
			}
		default:
			operands = append(operands, rest[i])
		}
		if last != nil && last.NoOptDefVal == "" && !strings.Contains(rest[i], "=") {
			i++ // its value
		}
	}
	if len(operands) == 0 || placeholder.MatchString(operands[0]) {
		return nil
	}
	if _, _, err := root.Find(operands); command.Name() == "help" && err != nil {
		return fmt.Errorf("there is no help on %s", operands[0])
	}
	if len(command.ValidArgs) > 0 && !slices.Contains(command.ValidArgs, operands[0]) {
		return fmt.Errorf("%s does not take %s", command.CommandPath(), operands[0])
	}
	return nil
}

func isBeamFlag(f *pflag.Flag) bool {
	_, is := f.Value.(forwarded)
	return is
}
