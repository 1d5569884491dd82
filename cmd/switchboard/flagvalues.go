package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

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
	value = strings.ToLower(value)
	if !slices.Contains(c.choices, value) {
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

// duration is a length of time for which 0 means that the flag was not given.
type duration time.Duration

func (d *duration) Type() string { return "TIME" }

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(value string) error {
	const century = 100 * 365 * 24 * time.Hour
	parsed, err := time.ParseDuration(value)
	if err != nil || parsed <= 0 || parsed > century {
		return errors.New("give a time with its unit, such as 45s, 90m or 5h30m")
	}
	*d = duration(parsed)
	return nil
}

// positive is a count for which 0 means that the flag was not given.
type positive int

func (p *positive) String() string { return strconv.Itoa(int(*p)) }
func (p *positive) Type() string   { return "N" }

func (p *positive) Set(value string) error {
	n, err := strconv.Atoi(value)
	if err != nil || n < 1 {
		return errors.New("give a whole number from 1")
	}
	*p = positive(n)
	return nil
}

// nonEmpty keeps an unset shell variable from choosing a default, such as another place for a result.
type nonEmpty struct {
	value        *string
	kind, advice string
}

func fileName(value *string) nonEmpty { return nonEmpty{value, "FILE", "give the name of a file"} }
func date(value *string) nonEmpty     { return nonEmpty{value, "DATE", "give a date such as 2031-05-08"} }

func (n nonEmpty) String() string { return *n.value }
func (n nonEmpty) Type() string   { return n.kind }

func (n nonEmpty) Set(value string) error {
	if value == "" {
		return errors.New(n.advice)
	}
	*n.value = value
	return nil
}
