// Package theory holds the paper's closed forms for the expected fraction of
// driver nodes in model networks.
//
// Where in- and out-degrees are independent with one distribution p, a node is
// as likely to be divergent as convergent, so the fraction is (1 − Σ p(k)²)/2.
// That neglects balanced components. A regular network has nothing else.
package theory

import "math"

// negligible is the relative size of a term that ends a series.
const negligible = 1e-17

// ER returns the driver fraction of a large Erdős–Rényi digraph with k ≥ 0
// edges a node: (1 − exp(−2k) I₀(2k))/2.
func ER(meanDegree float64) float64 {
	// From here on the asymptotic series reaches full precision before it diverges.
	const asymptoticFrom = 15
	k := meanDegree
	if k < asymptoticFrom {
		// I₀(2k) − 1: its leading 1 would cancel the digits of a small k.
		var sum float64
		for i, term := 2.0, k*k; term > negligible*sum; i++ {
			sum += term
			term *= k * k / (i * i)
		}
		return (-math.Expm1(-2*k) - math.Exp(-2*k)*sum) / 2
	}
	// Hankel's expansion gives the product, whose factors would overflow.
	var sum float64
	for i, term := 1.0, 1.0; term > negligible; i++ {
		sum += term
		term *= (2*i - 1) * (2*i - 1) / (16 * i * k)
	}
	return (1 - sum/math.Sqrt(4*math.Pi*k)) / 2
}
