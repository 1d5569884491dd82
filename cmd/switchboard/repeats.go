package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
)

// repeatable flags add to their earlier values. The last two are Beam's.
var repeatable = []string{"where", "ignore", "resource-hints", "sdk-harness-container-image-override"}

// aliasKey is the annotation that names the flag for which another stands.
const aliasKey = "alias"

// refuseRepeats keeps a flag's last value from silently replacing an earlier one.
func refuseRepeats(command *cobra.Command, args []string) error {
	if command.DisableFlagParsing { // as for shell completion
		return nil
	}
	seen := map[string]bool{}
	return command.Flags().ParseAll(args, func(flag *pflag.Flag, _ string) error {
		name := flag.Name
		if original := flag.Annotations[aliasKey]; original != nil {
			name = original[0]
		}
		if seen[name] && !slices.Contains(repeatable, name) {
			return fmt.Errorf("--%s is given twice; keep one", name)
		}
		seen[name] = true
		return nil
	})
}

// addCondition returns the setter of --where, which keeps in where all the conditions that it has been given.
func addCondition(where *string) func(string) error {
	var conditions []string
	return func(condition string) error {
		if strings.TrimSpace(condition) == "" {
			return errors.New("give a condition, or leave the flag out to keep every row")
		}
		conditions = append(conditions, condition)
		*where = allOf(conditions)
		return nil
	}
}

// allOf joins conditions with AND. One that is malformed, such as "a) OR (b", might
// reach out of its parentheses, so it is returned alone, for the pipeline to refuse.
func allOf(conditions []string) string {
	if len(conditions) == 1 {
		return conditions[0]
	}
	var terms []string
	for _, condition := range conditions {
		if _, err := filter.Parse(condition, time.Now()); err != nil {
			return condition
		}
		if strings.Contains(condition, "--") {
			condition += "\n" // ends a comment
		}
		terms = append(terms, "("+condition+")")
	}
	return strings.Join(terms, " AND ")
}
