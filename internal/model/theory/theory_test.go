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

func TestPowerLaw(t *testing.T) {
	none := math.Inf(1)
	for _, c := range []struct{ gamma, kappa, want float64 }{
		{1.000000000001, none, 0.5},
		{1.0001, none, 0.4999999917772163},
		{1.1, none, 0.49334760355222546},
		{2, none, 0.3},
		{2.5, none, 0.21189857906816248},
		{3, none, 0.14796375633960776},
		{10, none, 0.0009926172898309122},
		{60, none, 8.673617380119933e-19},
		{1000, none, 9.332636185032189e-302},
		{0, 1, 0.2689414213699951},
		{0, 1e6, 0.49999975},
		{0.3, 500, 0.49908232308290884},
		{0.5, 1e4, 0.4998621814358176},
		{0.5, 1e12, 0.4999999999957127},
		{0.999999, 1e9, 0.4980848885627158},
		{1, 10, 0.399401893862135},
		{1, 1000, 0.48291735627846766},
		{1, 1e15, 0.4993105470981768},
		{1, 1e300, 0.49999827636774546},
		{1.000001, 1e9, 0.49808481763586615},
		{1.01, 1e100, 0.4999007428150486},
		{1.5, 10, 0.32524010951341115},
		{1.5, 3000, 0.4075190340687282},
		{2, 100, 0.29033136587003006},
		{2, 1e6, 0.2999968415091161},
		{2.5, 100, 0.20754728362774877},
		{2.5, 1e18, 0.21189857906816248},
		{3, 5, 0.11309573298777276},
		{40, 1e5, 9.094856891215464e-13},
		{2, 0.1, 1.134995381592446e-05},
		{0.5, 0.01, 2.630490949173503e-44},
		{2.5, 0.002, 1.2594590725721253e-218},
		// Limits, which are nearer than a float can tell.
		{0, math.MaxFloat64, 0.5},
		{2, 1e-5, 0},
		{2, math.SmallestNonzeroFloat64, 0},
		{math.MaxFloat64, 10, 0},
		{math.MaxFloat64, none, 0},
	} {
		if got := powerLaw(c.gamma, c.kappa); !agrees(got, c.want) {
			t.Errorf("γ = %v, κ = %v: got %v, want %v", c.gamma, c.kappa, got, c.want)
		}
	}
}

func TestExponential(t *testing.T) {
	for meanDegree, want := range map[float64]float64{
		0: 0, 1e-300: 1e-300, 0.5: 0.25, 3: 3.0 / 7, 1e6: 1e6 / 2000001, math.MaxFloat64: 0.5,
	} {
		if got := exponential(meanDegree); !agrees(got, want) {
			t.Errorf("mean degree %v: got %v, want %v", meanDegree, got, want)
		}
	}
}

func TestRegular(t *testing.T) {
	for _, c := range []struct {
		nodes, degree int64
		want          float64
	}{
		{10, 0, 0},
		{1000, 4, 0.001},
		{1000, 100, 0.001},
		{1, 2, 1.0},
		{2, 2, 0.75},
		{10, 2, 0.2928968253968254},
		{99, 2, 0.052296742602420405},
		{100, 2, 0.0518737751763962},
		{100000, 2, 0.00012090146129863427},
		{1000000000000, 2, 2.8208236780830582e-11},
		{9223372036854775807, 2, 4.797105425584249e-18},
	} {
		if got := regular(c.nodes, c.degree); !agrees(got, c.want) {
			t.Errorf("%d nodes of degree %d: got %v, want %v", c.nodes, c.degree, got, c.want)
		}
	}
}
