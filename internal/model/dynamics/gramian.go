package dynamics

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// taylorTerms takes the series of eˣ to full precision for |x| ≤ 1.
const taylorTerms = 19

// gramian returns G = ∫ e^{At} H Hᵀ e^{Aᵀt} dt from 0 to duration, and e^{A·duration}.
// It sums a series for a short time and then doubles, G(2t) = G(t) + e^{At} G(t) e^{Aᵀt},
// which unlike Van Loan's block exponential never forms the huge e^{−At}.
func (s System) gramian(ctx context.Context, duration float64) (gramian *mat.SymDense, transition *mat.Dense, err error) {
	short, doublings := duration, 0
	for ; 2*short*fastestRate > 1; doublings++ {
		short /= 2
	}
	sum, transition := s.shortGramian(short), s.shortTransition(short)
	var half, later mat.Dense
	for range doublings {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		half.Mul(transition, sum)
		later.Mul(&half, transition.T())
		sum.Add(sum, &later)
		half.Mul(transition, transition)
		transition.Copy(&half)
	}
	return mat.NewSymDense(s.Edges, sum.RawMatrix().Data), transition, nil
}

// gramianOf has only the rows and columns of some edges.
func (s System) gramianOf(ctx context.Context, edges []int, duration float64) (gramian *mat.SymDense, transition *mat.Dense, err error) {
	whole, transition, err := s.gramian(ctx, duration)
	if err != nil {
		return nil, nil, err
	}
	gramian = new(mat.SymDense)
	gramian.SubsetSym(whole, edges)
	return gramian, transition, nil
}

// shortGramian sums the Taylor series of Ġ = AG + GAᵀ + HHᵀ.
func (s System) shortGramian(time float64) *mat.Dense {
	term := mat.NewDense(s.Edges, s.Edges, nil)
	for _, edge := range s.Driven {
		term.Set(edge, edge, time)
	}
	sum, product := mat.DenseCopyOf(term), mat.NewDense(s.Edges, s.Edges, nil)
	for k := 2; k <= taylorTerms; k++ {
		for row := range s.Edges {
			s.drift(product.RawRowView(row), term.RawRowView(row))
		}
		term.Add(product, product.T())
		term.Scale(time/float64(k), term)
		sum.Add(sum, term)
	}
	return sum
}

func (s System) shortTransition(time float64) *mat.Dense {
	scaled := mat.NewDense(s.Edges, s.Edges, nil)
	for edge := range s.Edges {
		scaled.Set(edge, edge, -damping*time)
	}
	for _, w := range s.Weights {
		scaled.Set(w.To, w.From, scaled.At(w.To, w.From)+w.Value*time)
	}
	var transition mat.Dense
	transition.Exp(scaled)
	return &transition
}
