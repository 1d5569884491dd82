package edgeclass

import (
	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
)

type (
	// Marks decide the classes of a node's edges. Among them, specials name the one neighbour whose edge is an exception.
	Marks       block.And[marksTag, specialsTag]
	marksTag    struct{}
	specialsTag struct{}
	// HalfMarked are edges with the marks of their sources.
	HalfMarked struct{}
	// Surveyed is what Survey finds: the links among open nodes, and their borders.
	Surveyed = block.And[component.Links, Borders]
	// Borders are the edges that may decide an exception.
	Borders = block.And[RimEdges, block.And[Contacts, Exits]]
	// RimEdges lie between a balanced node and an unbalanced one.
	RimEdges struct{}
	// Contacts lead from a node of surplus ±1 into a cluster.
	Contacts struct{}
	// Exits lead away from such a node.
	Exits struct{}
	// Rims are the unbalanced neighbours of clusters.
	Rims struct{}
	// Claims say that removing an edge would leave a balanced component.
	Claims struct{}
	// Classed are edges with their classes.
	Classed struct{}
)

var (
	marksKind      = block.Declare[marksTag]()
	specialsKind   = block.Declare[specialsTag]()
	halfMarkedKind = block.Declare[HalfMarked]()
	rimEdgesKind   = block.Declare[RimEdges]()
	contactsKind   = block.Declare[Contacts]()
	rimsKind       = block.Declare[Rims]()
	exitsKind      = block.Declare[Exits]()
	claimsKind     = block.Declare[Claims]()
	classedKind    = block.Declare[Classed]()
)
