// Package transforms holds switchboard's Beam transforms, a package a step:
//
//	edges       read a graph from files, or take it from a PCollection
//	degrees     count degrees and classify nodes
//	components  find balanced components
//	drivers     select the drivers, as a PCollection
//
// They run on any runner and write no files. Package pipelines runs them as a
// whole job, choosing the number of rounds and committing a result.
package transforms
