package report

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat/mds"

	"github.com/switchboard-dynamics/switchboard/schema"
)

// graph is a whole one, small enough to draw.
type graph schema.Drawing

// piece is a weakly connected component, laid out in units of one edge.
type piece struct {
	nodes  []int
	places []r2.Vec // from the origin to size
	size   r2.Vec
}

// hops returns the length of the shortest path between any two nodes, whichever way edges point, or -1.
func (g *graph) hops() [][]int {
	neighbours := make([][]int, len(g.Nodes))
	for e, u := range g.Sources {
		v := g.Targets[e]
		neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
	}
	hops := make([][]int, len(g.Nodes))
	for start := range hops {
		row := slices.Repeat([]int{-1}, len(g.Nodes))
		row[start] = 0
		for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
			for _, next := range neighbours[queue[0]] {
				if row[next] < 0 {
					row[next] = row[queue[0]] + 1
					queue = append(queue, next)
				}
			}
		}
		hops[start] = row
	}
	return hops
}

// pieces lays out each component, largest first. The same graph always gives the same layout.
func (g *graph) pieces() (pieces []piece) {
	hops := g.hops()
	for start, row := range hops {
		var nodes []int
		for node, distance := range row {
			if distance >= 0 {
				nodes = append(nodes, node)
			}
		}
		if nodes[0] == start {
			pieces = append(pieces, newPiece(nodes, hops))
		}
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(len(b.nodes), len(a.nodes)) })
	return pieces
}

func newPiece(nodes []int, hops [][]int) piece {
	distances := mat.NewSymDense(len(nodes), nil)
	for i, u := range nodes {
		for j, v := range nodes {
			distances.SetSym(i, j, float64(hops[u][v]))
		}
	}
	places := classicalScaling(distances)
	relax(places, distances)
	low, high := places[0], places[0]
	for _, p := range places {
		low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	for i := range places {
		places[i] = r2.Sub(places[i], low)
	}
	return piece{nodes, places, r2.Sub(high, low)}
}

// classicalScaling gets the overall shape right, but puts nodes with the same neighbours
// on one spot; a little noise lets relax part them.
func classicalScaling(distances *mat.SymDense) []r2.Vec {
	var axes mat.Dense
	dimensions, _ := mds.TorgersonScaling(&axes, nil, distances)
	noise := rand.New(rand.NewPCG(1, 1))
	places := make([]r2.Vec, distances.SymmetricDim())
	for i := range places {
		var place [2]float64
		for axis := range place {
			place[axis] = noise.Float64() / 20
			if axis < dimensions {
				place[axis] += axes.At(i, axis)
			}
		}
		places[i] = r2.Vec{X: place[0], Y: place[1]}
	}
	return places
}

// relax is stress majorisation (Gansner, Koren and North, 2004), a node at a time. A sweep costs n².
func relax(places []r2.Vec, distances *mat.SymDense) {
	const sweeps = 150
	for range sweeps {
		for i, here := range places {
			var sum r2.Vec
			var weights float64
			for j, there := range places {
				away := r2.Sub(here, there)
				if gap := math.Sqrt(r2.Norm2(away)); gap > 0 {
					wanted := distances.At(i, j)
					weight := 1 / (wanted * wanted)
					sum = r2.Add(sum, r2.Scale(weight, r2.Add(there, r2.Scale(wanted/gap, away))))
					weights += weight
				}
			}
			if weights > 0 {
				places[i] = r2.Scale(1/weights, sum)
			}
		}
	}
}

// shelve sets pieces in centred rows no wider than width, and returns each node's place and the size of the whole.
func shelve(pieces []piece, nodes int, width float64) (places []r2.Vec, size r2.Vec) {
	const gap = 0.8
	places = make([]r2.Vec, nodes)
	for len(pieces) > 0 {
		n, row := 1, pieces[0].size
		for ; n < len(pieces) && row.X+gap+pieces[n].size.X <= width; n++ {
			row = r2.Vec{X: row.X + gap + pieces[n].size.X, Y: max(row.Y, pieces[n].size.Y)}
		}
		left := -row.X / 2
		for _, p := range pieces[:n] {
			for i, node := range p.nodes {
				places[node] = r2.Add(p.places[i], r2.Vec{X: left, Y: size.Y + (row.Y-p.size.Y)/2})
			}
			left += p.size.X + gap
		}
		pieces = pieces[n:]
		size = r2.Vec{X: max(size.X, row.X), Y: size.Y + row.Y + gap}
	}
	size.Y -= gap
	return places, size
}

// layOut returns the places of nodes within room, about x = 0 and from y = 0 to height.
// An edge is at most longestEdge long, and nodes are kept apart where there is space.
func (g *graph) layOut(room r2.Vec, longestEdge, apart float64) (places []r2.Vec, height float64) {
	const mostStretch = 1.35
	pieces := g.pieces()
	scale, stretch := 0.0, 1.0
	for width := 1.0; width < 2*float64(len(g.Nodes)); width *= 1.1 {
		trial, size := shelve(pieces, len(g.Nodes), width)
		if fit := min(room.X/size.X, room.Y/math.Abs(size.Y), longestEdge); fit >= scale {
			places, height, scale = trial, math.Abs(size.Y)*fit, fit
			stretch = min(room.X/size.X/fit, longestEdge/fit, mostStretch)
		}
	}
	for i, p := range places {
		places[i] = r2.Vec{X: p.X * scale * stretch, Y: p.Y * scale}
	}
	separate(places, apart, r2.Box{Min: r2.Vec{X: -room.X / 2}, Max: r2.Vec{X: room.X / 2, Y: height}})
	return places, height
}

// separate pushes apart nodes that are too close, within a box.
func separate(places []r2.Vec, apart float64, box r2.Box) {
	const sweeps = 50
	for range sweeps {
		for i := range places {
			for j := range i {
				away := r2.Sub(places[i], places[j])
				if gap := math.Sqrt(r2.Norm2(away)); gap > 0 && gap < apart {
					push := r2.Scale((apart-gap)/gap/2, away)
					places[i], places[j] = r2.Add(places[i], push), r2.Sub(places[j], push)
				}
			}
		}
		for i, p := range places {
			places[i] = r2.Vec{X: min(max(p.X, box.Min.X), box.Max.X), Y: min(max(p.Y, box.Min.Y), box.Max.Y)}
		}
	}
}
