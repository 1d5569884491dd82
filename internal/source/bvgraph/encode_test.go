package bvgraph_test

import (
	"cmp"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
)

// bitWriter writes the codes a bit at a time, as their definitions go.
type bitWriter struct {
	bytes []byte
	size  int
}

func (w *bitWriter) fixed(value, width int) {
	for bit := width - 1; bit >= 0; bit-- {
		if w.size%8 == 0 {
			w.bytes = append(w.bytes, 0)
		}
		w.bytes[w.size/8] |= byte(value>>bit&1) << (7 - w.size%8)
		w.size++
	}
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }

func (w *bitWriter) minimalBinary(value, bound int) {
	if short := 2<<log2(bound) - bound; value < short {
		w.fixed(value, log2(bound))
	} else {
		w.fixed(value+short, log2(bound)+1)
	}
}

func (w *bitWriter) write(code string, k, n int) {
	width := log2(n + 1)
	switch code {
	case "UNARY":
		w.fixed(1, n+1)
	case "GAMMA":
		w.fixed(n+1, 2*width+1)
	case "DELTA":
		w.write("GAMMA", k, width)
		w.fixed(n+1, width)
	case "ZETA":
		least := 1 << (width / k * k)
		w.write("UNARY", k, width/k)
		w.minimalBinary(n+1-least, least<<k-least)
	case "GOLOMB":
		w.write("UNARY", k, n/k)
		w.minimalBinary(n%k, k)
	case "NIBBLE":
		for group := max(log2(n), 0) / 3; group >= 0; group-- {
			w.fixed(1-min(group, 1), 1)
			w.fixed(n>>(3*group), 3)
		}
	}
}

// encoding is a way to write a graph.
type encoding struct {
	window, chain, leastInterval, k int
	codes                           map[string]string // by component, where not the default
}

var usual = encoding{window: 7, chain: 3, leastInterval: 4, k: 3}

// files are the three of a graph. Nil offsets are not written.
type files struct {
	graph, offsets []byte
	properties     string
}

type encoder struct {
	encoding
	graph bitWriter
}

func (e *encoding) code(component string) string {
	return cmp.Or(e.codes[component], map[string]string{"REFERENCES": "UNARY", "RESIDUALS": "ZETA"}[component], "GAMMA")
}

func (e *encoder) put(component string, n int) { e.graph.write(e.code(component), e.k, n) }

func fold(n int) int { return max(2*n, -2*n-1) }

// encode picks references at random, which is as valid as picking the best.
func (e encoding) encode(random *rand.Rand, lists [][]int) files {
	out, depths, arcs := encoder{encoding: e}, make([]int, len(lists)), 0
	var offsets bitWriter
	offsets.write(e.code("OFFSETS"), e.k, 0)
	for node, list := range lists {
		start := out.graph.size
		arcs += len(list)
		out.put("OUTDEGREES", len(list))
		if len(list) > 0 && e.window > 0 {
			back := random.IntN(min(e.window, node) + 1)
			if depths[node-back] >= e.chain {
				back = 0
			}
			out.put("REFERENCES", back)
			if back > 0 {
				depths[node], list = depths[node-back]+1, out.blocks(list, lists[node-back])
			}
		}
		if len(list) > 0 && e.leastInterval > 0 {
			list = out.intervals(node, list)
		}
		for i, successor := range list {
			if i == 0 {
				out.put("RESIDUALS", fold(successor-node))
			} else {
				out.put("RESIDUALS", successor-list[i-1]-1)
			}
		}
		offsets.write(e.code("OFFSETS"), e.k, out.graph.size-start)
	}
	var flags []string
	for component, code := range e.codes {
		flags = append(flags, component+"_"+code)
	}
	slices.Sort(flags)
	return files{graph: out.graph.bytes, offsets: offsets.bytes, properties: fmt.Sprintf(
		"#BVGraph properties\ngraphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\n"+
			"nodes=%d\narcs=%d\nwindowsize=%d\nmaxrefcount=%d\nminintervallength=%d\nzetak=%d\ncompressionflags=%s\n",
		len(lists), arcs, e.window, e.chain, e.leastInterval, e.k, strings.Join(flags, " | "))}
}

// blocks returns the successors that are not copied.
func (e *encoder) blocks(list, earlier []int) []int {
	sizes := []int{0}
	for _, successor := range earlier {
		if copying := len(sizes)%2 == 1; slices.Contains(list, successor) != copying {
			sizes = append(sizes, 0)
		}
		sizes[len(sizes)-1]++
	}
	e.put("BLOCK_COUNT", len(sizes)-1)
	for i, size := range sizes[:len(sizes)-1] {
		e.put("BLOCKS", size-min(i, 1))
	}
	return slices.DeleteFunc(slices.Clone(list), func(successor int) bool { return slices.Contains(earlier, successor) })
}

// intervals returns the residuals.
func (e *encoder) intervals(node int, list []int) (residuals []int) {
	var runs [][]int
	for len(list) > 0 {
		size := 1
		for size < len(list) && list[size] == list[0]+size {
			size++
		}
		if size >= e.leastInterval {
			runs = append(runs, list[:size])
		} else {
			residuals = append(residuals, list[:size]...)
		}
		list = list[size:]
	}
	e.put("INTERVALS", len(runs))
	for i, run := range runs {
		if i == 0 {
			e.put("INTERVALS", fold(run[0]-node))
		} else {
			e.put("INTERVALS", run[0]-slices.Max(runs[i-1])-2)
		}
		e.put("INTERVALS", len(run)-e.leastInterval)
	}
	return residuals
}

// webLike returns lists with what the format exploits: shared successors, runs, and none at all.
func webLike(random *rand.Rand, nodes int) [][]int {
	lists := make([][]int, nodes)
	for node := range lists {
		if random.IntN(5) == 0 {
			continue
		}
		list := slices.DeleteFunc(slices.Clone(lists[max(node-1-random.IntN(3), 0)]), func(int) bool { return random.IntN(3) == 0 })
		for range random.IntN(4) {
			first := random.IntN(nodes)
			for successor := range min(nodes-first, 1+random.IntN(2)*random.IntN(7)) {
				list = append(list, first+successor)
			}
		}
		slices.Sort(list)
		lists[node] = slices.Compact(list)
	}
	return lists
}
