package main

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

// progressBar redraws one line of a terminal. Its methods do nothing on nil.
type progressBar struct {
	out   *os.File
	drawn bool
}

// newProgressBar returns nil unless out is a terminal that can erase a line.
func newProgressBar(out *os.File) *progressBar {
	if !term.IsTerminal(int(out.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &progressBar{out: out}
}

const eraseLine = "\r\x1b[K"

func (b *progressBar) show(progress pipelines.Progress) {
	if b == nil {
		return
	}
	if progress.Done {
		b.clear()
		return
	}
	line := []rune(progressLine(progress))
	if width, _, err := term.GetSize(int(b.out.Fd())); err == nil && width > 0 {
		line = line[:min(len(line), width-1)] // a line that wraps cannot be redrawn
	}
	fmt.Fprint(b.out, eraseLine+string(line))
	b.drawn = true
}

func (b *progressBar) clear() {
	if b != nil && b.drawn {
		fmt.Fprint(b.out, eraseLine)
		b.drawn = false
	}
}

// progressLog is the bar for a log or a program. Its method does nothing on nil.
type progressLog struct {
	logger *slog.Logger
	every  time.Duration
	last   time.Duration // into the current job
}

func (l *progressLog) show(p pipelines.Progress) {
	switch {
	case l == nil:
	case p.Done:
		l.last = 0
	case p.Elapsed >= l.last+l.every:
		l.last = p.Elapsed
		group := slog.Group("progress", "stage", p.Stage, "edges", p.Edges, "share", min(p.Share, 1), "seconds", p.Elapsed.Seconds())
		l.logger.Info(progressLine(p), group)
	}
}

func progressLine(p pipelines.Progress) string {
	if p.Share == 0 {
		return fmt.Sprintf("%s  %v", p.Stage, p.Elapsed.Round(time.Second))
	}
	const cells, nearlyAll = 16, 0.999
	rate := strings.TrimSpace(humanize.SIWithDigits(float64(p.Edges)/p.Elapsed.Seconds(), 1, ""))
	rest := fmt.Sprintf("%s edges/s  %v left", rate, time.Duration(float64(p.Elapsed)*(1-p.Share)/p.Share).Round(time.Second))
	if p.Share > nearlyAll {
		p.Share, rest = 1, "finishing"
	}
	filled := int(p.Share * cells)
	return fmt.Sprintf("%s %s%s %3.0f%%  %s", p.Stage, strings.Repeat("█", filled), strings.Repeat("░", cells-filled), 100*p.Share, rest)
}
