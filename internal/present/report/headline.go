package report

import (
	"fmt"

	"github.com/dustin/go-humanize"
)

// headline is the answer, in plain words and in four numbers.
type headline struct {
	Answer, Reason string
	Tiles          []tile
}

type tile struct{ Name, Value, Remark string }

func newHeadline(latest run) headline {
	r := latest.lead()
	h := headline{Tiles: []tile{
		{"Drivers", humanize.Comma(r.Drivers), "in the " + modelNames[r.Model]},
		{"Driver fraction", percent(r.driverFraction()), "of all nodes"},
		{"Nodes", humanize.Comma(r.Nodes), isolatedRemark(r)},
		{"Edges", humanize.Comma(r.Edges), meanDegree(r) + " for each node"},
	}}
	if signals := latest.signals(r.Model); signals != nil {
		h.Tiles[0].Remark = percent(r.driverFraction()) + " of all nodes"
		h.Tiles[1] = tile{"Signals", humanize.Comma(*signals), "one for each driven edge"}
		if r.Model == liuModel {
			h.Tiles[1].Remark = "one for each driver"
		}
	}
	switch {
	case r.Nodes == 0:
		return headline{
			Answer: "The network is empty.",
			Reason: "It has no nodes and no edges, so there is nothing to steer.",
			Tiles:  h.Tiles,
		}
	case r.Model == liuModel:
		h.Answer = "Drive " + someNodes(r) + " to steer every node."
		h.Reason = "In the Liu model the states lie on the nodes. " +
			"The drivers are those that a maximum matching leaves unmatched, or any one node if it leaves none. " +
			"Another matching may give other drivers, but as many."
		return h
	case r.Edges == 0:
		h.Answer = "No driver is needed."
		h.Reason = "The switchboard model steers edges, and this network has none."
	default:
		h.Answer = "Drive " + someNodes(r) + " to steer every edge."
		h.Reason = whyThese(r)
	}
	if liu := latest.fullest(liuModel); liu != nil {
		h.Reason += fmt.Sprintf(" To steer the nodes instead, as in the Liu model, takes %s (%s).",
			counted(liu.Drivers, "driver"), percent(liu.driverFraction()))
	}
	return h
}

func someNodes(r *Result) string {
	if r.Drivers == r.Nodes {
		return plural(r.Nodes, "the only node", "all "+counted(r.Nodes, "node"))
	}
	return humanize.Comma(r.Drivers) + " of " + counted(r.Nodes, "node")
}

func whyThese(r *Result) string {
	divergent := fmt.Sprintf("the %s more edges out than in",
		plural(r.Divergent, "one node that has", humanize.Comma(r.Divergent)+" nodes that have"))
	components := "one node in " +
		plural(r.BalancedComponents, "the one balanced component", "each of "+counted(r.BalancedComponents, "balanced component"))
	const fewest = " No smaller set will do."
	switch {
	case r.BalancedComponents == 0:
		return plural(r.Drivers, "The driver is ", "The drivers are ") + divergent + "." + fewest
	case r.Divergent == 0:
		return "Every node has as many edges out as in, so it takes just " + components + "." + fewest
	}
	return "The drivers are " + divergent + ", and " + components + "." + fewest
}

func isolatedRemark(r *Result) string {
	if r.Isolated == 0 {
		return "none isolated"
	}
	return humanize.Comma(r.Isolated) + " isolated"
}

func meanDegree(r *Result) string {
	mean := share(r.Edges, r.Nodes)
	if mean >= 100 {
		return humanize.Comma(int64(mean + 0.5))
	}
	return significant(mean, 3)
}
