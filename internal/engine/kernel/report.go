package kernel

import (
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Counter names a total. Totals travel through the pipeline as data, so that
// unlike Beam's counters they are exact when tasks are retried.
type Counter string

// The engine's own counters.
const (
	Spills        Counter = "spills"
	ShuffledBytes Counter = "shuffled_bytes"
	ParkedBytes   Counter = "parked_bytes"
	// FootprintLeft is the size of the state that a job left for the next.
	FootprintLeft Counter = "footprint_left"
)

// InConsole has the counters that are mirrored in Beam's, for people to watch. Packages add to it from init.
var InConsole []Counter

// Counts are totals by name.
type Counts map[Counter]int64

// File is a file that a job wrote.
type File struct {
	storage.File
	Group     string `json:"group"` // the table or collection that it is part of
	Partition int    `json:"partition"`
	Rows      int64  `json:"rows"`
}

// Report is what a job tells its launcher.
type Report struct {
	Counts Counts `json:"counts"`
	Files  []File `json:"files"`
}

// Add merges another report into r.
func (r *Report) Add(other Report) {
	if r.Counts == nil {
		r.Counts = Counts{}
	}
	for counter, n := range other.Counts {
		r.Counts[counter] += n
	}
	r.Files = append(r.Files, other.Files...)
}

// Group returns the files of one group.
func (r Report) Group(group string) (files []File) {
	for _, file := range r.Files {
		if file.Group == group {
			files = append(files, file)
		}
	}
	return files
}
