package theory

import (
	"math"
	"testing"
)

// Expected values in this file are from mpmath, with at least 50 digits of working precision.

func agrees(got, want float64) bool { return math.Abs(got-want) <= 1e-13*want }

func TestER(t *testing.T) {
	for _, c := range []struct{ meanDegree, want float64 }{
		{0, 0.0},
		{1e-300, 1e-300},
		{1e-9, 9.999999985e-10},
		{0.01, 0.009851652187695056},
		{0.5, 0.2671201962031798},
		{1, 0.3457458387231645},
		{2, 0.3964990393880066},
		{7.5, 0.44805023427558865},
		{14.999, 0.46342579708097353},
		{15, 0.46342702675888137},
		{40, 0.47766335410886235},
		{400, 0.4929465274970654},
		{1e4, 0.49858951722542044},
		{1e6, 0.4998589525952976},
		{1e12, 0.4999998589526041},
		{1e308, 0.5},
	} {
		if got := ER(c.meanDegree); !agrees(got, c.want) || math.Signbit(got) {
			t.Errorf("mean degree %v: got %v, want %v", c.meanDegree, got, c.want)
		}
	}
}
