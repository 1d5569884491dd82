package pipelines

import (
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

func dateOf(clock time.Time) string { return clock.UTC().Format(time.DateOnly) }

func (e Execution) clock() time.Time {
	if e.now != nil {
		return e.now()
	}
	return time.Now()
}

// clockOf returns what the filter takes for the present. A run reads it once.
func clockOf(req request) (time.Time, error) {
	if req.input.AsOf == "" {
		return req.execution.clock(), nil
	}
	date, err := time.Parse(time.DateOnly, req.input.AsOf)
	if err != nil || date.Year() == 0 {
		return date, badParams("--as-of %s is not a date such as 2031-05-08", fault.Quote(req.input.AsOf))
	}
	return date, nil
}
