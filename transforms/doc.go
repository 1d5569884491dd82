// Package transforms holds switchboard's Beam transforms, a package an analysis:
//
//	edges        read a graph from files, or take it from a PCollection
//	degrees      count degrees and classify nodes
//	components   find balanced components
//	drivers      select or write the drivers
//	edgeclasses  class the edges as critical, ordinary or distinguished
//	matching     the drivers and edge classes of Liu's model
//	roles        which nodes are in every, some or no driver set, in either model
//	paths        control paths, in either model
//	results      a result directory for their tables
//
// They run on any runner. Package pipelines runs them as whole commands, over
// as many jobs as a graph needs, and can resume those.
package transforms
