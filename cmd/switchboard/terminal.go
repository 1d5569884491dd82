package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/tidwall/gjson"
	xterm "golang.org/x/term"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/pipelines"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// terminal is the command's standard streams.
type terminal struct {
	stdin, stdout, stderr *os.File
	logFormat             string
	quiet, verbose        bool
	progressEvery         time.Duration

	// lifeline, if set, is a pipe from the calling program, on which anything that happens calls interrupt.
	lifeline  *os.File
	interrupt func()

	// started is set once the command line has been accepted.
	started bool
	logger  *slog.Logger

	mutex sync.Mutex // of stderr and bar
	bar   *progressBar
	log   *progressLog
}

func newTerminal(stdin, stdout, stderr *os.File) *terminal {
	return &terminal{stdin: stdin, stdout: stdout, stderr: stderr}
}

func (t *terminal) start() {
	t.started = true
	t.logger = t.newLogger()
	if t.progressEvery > 0 {
		t.log = &progressLog{logger: t.loggerFrom(slog.LevelInfo), every: t.progressEvery}
	} else if t.logFormat == "text" && !t.quiet && !t.verbose {
		t.bar = newProgressBar(t.stderr)
	}
	if t.lifeline != nil {
		go func() {
			_, _ = t.lifeline.Read(make([]byte, 1))
			t.interrupt()
		}()
	}
	// Prism and gRPC log to the default logger.
	slog.SetDefault(slog.New(slog.DiscardHandler))
	if t.verbose {
		slog.SetDefault(t.logger)
	}
	// A closed pipe then is an error, not sudden death with work files left behind.
	signal.Ignore(syscall.SIGPIPE)
}

func (t *terminal) newLogger() *slog.Logger {
	switch {
	case t.verbose:
		return t.loggerFrom(slog.LevelDebug)
	case t.quiet:
		return slog.New(quietHandler{t.loggerFrom(slog.LevelInfo).Handler()})
	}
	return t.loggerFrom(slog.LevelInfo)
}

// quietHandler passes on only notices, warnings and errors.
type quietHandler struct{ slog.Handler }

func (h quietHandler) Handle(ctx context.Context, record slog.Record) error {
	if record.Level < slog.LevelWarn && !hasAttr(record, launcher.NoteKey) {
		return nil
	}
	return h.Handler.Handle(ctx, record)
}

func hasAttr(record slog.Record, key string) (has bool) {
	record.Attrs(func(attr slog.Attr) bool {
		has = attr.Key == key
		return !has
	})
	return has
}

func (t *terminal) loggerFrom(level slog.Level) *slog.Logger {
	if t.logFormat != "json" {
		return slog.New(lineHandler{t, level})
	}
	// These are the names that Cloud Logging looks for.
	rename := func(_ []string, attr slog.Attr) slog.Attr {
		switch attr.Key {
		case slog.LevelKey:
			return slog.String("severity", strings.Replace(attr.Value.String(), "WARN", "WARNING", 1))
		case slog.MessageKey:
			attr.Key = "message"
		}
		return attr
	}
	return slog.New(slog.NewJSONHandler(t.stderr, &slog.HandlerOptions{Level: level, ReplaceAttr: rename}))
}

// asksForJSONLogs is for a command line that was refused, perhaps before the flag was reached.
func asksForJSONLogs(args []string) (asks bool) {
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, value, joined := strings.Cut(args[i], "=")
		if !joined && i+1 < len(args) {
			value = args[i+1]
		}
		if strings.ReplaceAll(name, "_", "-") == "--log-format" {
			asks = strings.EqualFold(value, "json")
		}
	}
	return asks
}

// fail takes the code by which a program knows the error.
func (t *terminal) fail(code, message string) { t.newLogger().Error(message, codeKey, code) }

const codeKey = "code"

func (t *terminal) progress(progress pipelines.Progress) {
	t.log.show(progress)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.bar.show(progress)
}

func (t *terminal) println(line string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.bar.clear()
	fmt.Fprintln(t.stderr, line)
}

func printJSON[T any](term *terminal, value T) error {
	data, err := resultdir.Marshal(value)
	if err == nil {
		_, err = term.stdout.Write(data)
	}
	return err
}

// report ends a command: its summary as JSON if asked, and in words on standard error.
func report[S any](c *commonFlags, summary S, made schema.Provenance, lines []string) error {
	if c.json {
		if err := printJSON(c.term, summary); err != nil {
			return err
		}
	}
	for _, table := range made.Tables {
		lines = append(lines, "  table    "+nearby(describeTable(table)))
	}
	place := fault.Printable(c.out.Dir + c.out.File)
	if made.KeptIn != "" {
		place = fault.Printable(storage.Join(c.out.Dir, made.KeptIn))
	}
	if made.UpToDate {
		lines = append([]string{place + " is up to date"}, lines...)
	} else {
		lines = append(lines, fmt.Sprintf("  time     %.2f s on the %s runner", made.Timings.Seconds, made.Runner))
		if place != "" {
			lines = append(lines, "  result   "+place)
		}
	}
	if warnings := int64(len(made.Warnings)); warnings > 0 {
		lines = append(lines, "  doubt    "+count(warnings, "warning")+" above: this may not be the graph that you mean")
	}
	if c.term.logFormat == "json" {
		short, err := forLog(summary)
		if err != nil {
			return err
		}
		c.term.logger.Info(lines[0],
			"up_to_date", made.UpToDate, "summary", short, "input_files", len(made.Inputs), "part_files", len(made.Parts))
	} else if !c.term.quiet {
		c.term.println(strings.Join(lines, "\n"))
	}
	return nil
}

// forLog keeps a summary within what a log takes as one line, by cutting its lists of files short.
func forLog[S any](summary S) (json.RawMessage, error) {
	const mostFiles = 10
	whole, err := resultdir.Marshal(summary)
	if err != nil {
		return nil, err
	}
	var fields []string
	gjson.ParseBytes(whole).ForEach(func(key, value gjson.Result) bool {
		if files := value.Array(); (key.Str == "inputs" || key.Str == "parts") && len(files) > mostFiles {
			last := files[mostFiles-1]
			value.Raw = string(whole[value.Index:last.Index+len(last.Raw)]) + "]"
		}
		fields = append(fields, key.Raw+":"+value.Raw)
		return true
	})
	return json.RawMessage("{" + strings.Join(fields, ",") + "}"), nil
}

// lineHandler logs for people: the message, and attributes only for Beam's own records.
type lineHandler struct {
	term  *terminal
	level slog.Level
}

func (h lineHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.level }
func (h lineHandler) WithAttrs([]slog.Attr) slog.Handler               { return h }
func (h lineHandler) WithGroup(string) slog.Handler                    { return h }

func (h lineHandler) Handle(_ context.Context, record slog.Record) error {
	line := nearby(record.Message)
	record.Attrs(func(attr slog.Attr) bool {
		if h.term.verbose && !slices.Contains([]string{reading.WarningKey, launcher.NoteKey, codeKey}, attr.Key) {
			line += " " + attr.String()
		}
		return true
	})
	switch {
	case record.Level >= slog.LevelError:
		line = "switchboard: " + line
	case hasAttr(record, reading.WarningKey):
		line = "warning: " + line
	case record.Level >= slog.LevelWarn || hasAttr(record, launcher.NoteKey):
		line = "note: " + line
	case hasAttr(record, "job") && h.term.bar != nil: // the bar names it
		return nil
	}
	h.term.println(line)
	return nil
}

// nearby shortens the paths in a message that lie below the working directory.
func nearby(message string) string {
	here, err := os.Getwd()
	if err != nil || len(here) <= 1 {
		return message
	}
	here += string(os.PathSeparator)
	return strings.NewReplacer(" "+here, " ", "\n"+here, "\n").Replace(" " + message)[1:]
}

// printsToPerson reports whether standard output is a terminal.
func (t *terminal) printsToPerson() bool { return xterm.IsTerminal(int(t.stdout.Fd())) }
