// Package input plans how to read a graph's files, and reads them.
package input

// Rules numbers the way in which files are read. A change that may give some file another graph, or Memory
// another form, must raise it. Results, work files and incremental state are then made again.
const Rules = 4
