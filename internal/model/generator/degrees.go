package generator

import (
	"math"
	"math/bits"
	"sort"
)

// Class is a run of nodes with the same degree.
type Class struct{ Degree, Nodes uint64 }

// sample gives n nodes degrees from least to most by systematic sampling: node i
// takes the quantile (i+offset)/n. above(k) is the chance of a degree above k.
func sample(n, least, most uint64, offset float64, above func(k uint64) float64) (classes []Class) {
	// The top-ranked nodes are counted from the tail, where floats are finest.
	nodesAbove := func(k uint64) uint64 {
		if k >= most {
			return 0
		}
		return min(n, uint64(float64(n)*above(k)+offset))
	}
	for left, k := n, least; left > 0; k++ {
		step := uint64(1)
		for nodesAbove(k+step-1) >= left {
			step *= 2
		}
		k += uint64(sort.Search(int(step-1), func(i int) bool { return nodesAbove(k+uint64(i)) < left }))
		classes = append(classes, Class{k, left - nodesAbove(k)})
		left = nodesAbove(k)
	}
	return classes
}

func stubsIn(classes []Class) (stubs uint64) {
	for _, class := range classes {
		stubs += class.Degree * class.Nodes
	}
	return stubs
}

// tailOf returns the above function of degrees from least to most, given their relative weights.
func tailOf(least, most uint64, weight func(k float64) float64) func(k uint64) float64 {
	tail := make([]float64, most-least+2)
	for k := int64(most); k >= int64(least); k-- {
		tail[uint64(k)-least] = tail[uint64(k)-least+1] + weight(float64(k))
	}
	return func(k uint64) float64 { return tail[k-least+1] / tail[0] }
}

func binomialDegrees(n uint64, mean, offset float64) []Class {
	trials := float64(n - 1)
	p := min(mean/float64(n), 1)
	if p == 0 || p == 1 {
		return []Class{{uint64(p * trials), n}}
	}
	logFactorial := func(x float64) float64 {
		value, _ := math.Lgamma(x + 1)
		return value
	}
	spread := 12*math.Sqrt(mean) + 20
	least, most := uint64(max(0, mean-spread)), uint64(min(trials, mean+spread))
	return sample(n, least, most, offset, tailOf(least, most, func(k float64) float64 {
		return math.Exp(logFactorial(trials) - logFactorial(k) - logFactorial(trials-k) + k*math.Log(p) + (trials-k)*math.Log1p(-p))
	}))
}

func exponentialDegrees(n uint64, mean, offset float64) []Class {
	return sample(n, 0, maxEdges, offset, func(k uint64) float64 { return math.Pow(mean/(1+mean), float64(k+1)) })
}

// maxPowerLawDegree bounds the table of weights.
const maxPowerLawDegree = 1 << 23

func powerLawDegrees(n uint64, gamma, kappa, offset float64) []Class {
	most := min(max(n-1, 1), maxPowerLawDegree)
	return sample(n, 1, most, offset, tailOf(1, most, func(k float64) float64 {
		if kappa == 0 {
			return math.Pow(k, -gamma)
		}
		return math.Pow(k, -gamma) * math.Exp((1-k)/kappa)
	}))
}

// socialDegrees follows a Lomax law, a power law with a flattened head, whose
// two parameters give exactly so many edges and make about 7.5% of nodes balanced.
func socialDegrees(n, edges uint64) []Class {
	const balancedShare, twitterHubShare = 0.075, 14 // its largest hub reaches a fourteenth of it
	most := max(n/twitterHubShare, 100*edges/n)
	// Below a mean of about 10 no law is spread enough, and more nodes come out balanced.
	squeeze := min(1, (float64(edges)/float64(n)-1)/9)
	classes := []Class{{1, n}}
	for heavy, light := 0.05, 50.0; light-heavy > 1e-12; {
		exponent := (heavy + light) / 2
		scale := squeeze * exponent * exponent / (balancedShare * (2*exponent + 1))
		tail := func(k uint64) float64 { return math.Pow(1+float64(k)/scale, -exponent) }
		// What lies past the largest hub is left out, since clipping it would give dozens of nodes that one degree.
		trial := sample(n, 1, most, 0.5, func(k uint64) float64 { return (tail(k) - tail(most)) / (1 - tail(most)) })
		if stubsIn(trial) > edges {
			heavy = exponent
		} else {
			light, classes = exponent, trial
		}
	}
	// The few edges still missing go to the nodes of the first class.
	missing, first := edges-stubsIn(classes), classes[0]
	each, extra := missing/first.Nodes, missing%first.Nodes
	return append([]Class{{first.Degree + each, first.Nodes - extra}, {first.Degree + each + 1, extra}}, classes[1:]...)
}

// stubTable numbers nodes class by class, and their stubs node by node.
type stubTable struct {
	classes []placedClass // and one more, past the end
	guide   []uint32      // the class at every 2^shift stubs
	shift   uint
}

type placedClass struct{ degree, firstRank, firstStub uint64 }

func newStubTable(classes []Class) stubTable {
	var t stubTable
	var next placedClass
	for _, class := range classes {
		next.degree = class.Degree
		t.classes = append(t.classes, next)
		next.firstRank, next.firstStub = next.firstRank+class.Nodes, next.firstStub+class.Nodes*class.Degree
	}
	t.classes = append(t.classes, next)
	t.shift = uint(max(0, bits.Len64(next.firstStub)-16))
	for stub, class := uint64(0), uint32(0); stub < next.firstStub; stub += 1 << t.shift {
		for t.classes[class+1].firstStub <= stub {
			class++
		}
		t.guide = append(t.guide, class)
	}
	return t
}

// owner returns the rank of the node that has a stub, and which of its stubs that is.
func (t *stubTable) owner(stub uint64) (rank, nth uint64) {
	at := t.guide[stub>>t.shift]
	for t.classes[at+1].firstStub <= stub {
		at++
	}
	class := t.classes[at]
	return class.firstRank + (stub-class.firstStub)/class.degree, (stub - class.firstStub) % class.degree
}

// stubs returns the first stub and the degree of a node.
func (t *stubTable) stubs(rank uint64) (first, degree uint64) {
	class := t.classes[sort.Search(len(t.classes), func(i int) bool { return t.classes[i].firstRank > rank })-1]
	return class.firstStub + (rank-class.firstRank)*class.degree, class.degree
}
