// Command table1 recomputes Table 1 of Nepusz and Vicsek from a folder of
// networks, and prints it as Markdown.
//
// If the folder has a table1.tsv, that lists the files in its folder table1, with
// their numbers of nodes and the printed values. Otherwise every file is a network.
package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: table1 FOLDER")
		os.Exit(2)
	}
	if err := printTable(context.Background(), os.Stdout, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "table1:", err)
		os.Exit(1)
	}
}

type network struct {
	path  string
	nodes int64
	// printed holds the paper's values by column name.
	printed map[string]string
}

func listNetworks(ctx context.Context, folder string) (networks []network, err error) {
	index, err := os.Open(filepath.Join(folder, "table1.tsv"))
	if errors.Is(err, fs.ErrNotExist) {
		found, err := listing.List(ctx, []string{folder}, listing.Options{})
		for _, file := range found.Files {
			networks = append(networks, network{path: file.Path})
		}
		return networks, err
	}
	if err != nil {
		return nil, err
	}
	defer index.Close()
	reader := csv.NewReader(index)
	reader.Comma, reader.LazyQuotes = '\t', true
	rows, err := reader.ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, fault.New(index.Name(), "this is not a table with a header: %v", err)
	}
	for line, row := range rows[1:] {
		n := network{printed: map[string]string{}}
		for i, name := range rows[0] {
			n.printed[name] = row[i]
		}
		if n.nodes, err = strconv.ParseInt(n.printed["nodes"], 10, 64); err != nil || n.printed["file"] == "" {
			return nil, fault.New(index.Name(), "a network needs a file and a number of nodes").At("line", int64(line)+2)
		}
		n.path = filepath.Join(folder, "table1", n.printed["file"])
		networks = append(networks, n)
	}
	return networks, nil
}

var markdown = strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`, "[", `\[`, "`", "\\`")

func printTable(ctx context.Context, w io.Writer, folder string) error {
	networks, err := listNetworks(ctx, folder)
	if err != nil {
		return err
	}
	table := "| Network | Nodes | Edges | SBD | Liu | ER | Degree |\n|---|--:|--:|---|---|---|---|\n"
	for _, n := range networks {
		in := pipelines.Input{Paths: []string{n.path}, NodeCount: n.nodes}
		s, err := pipelines.Significance(ctx, pipelines.SignificanceParams{Input: in, Trials: new(100)})
		if err != nil {
			return err
		}
		liu, err := pipelines.Drivers(ctx, pipelines.DriversParams{Input: in, Model: pipelines.Liu})
		if err != nil {
			return err
		}
		name, _, _ := strings.Cut(filepath.Base(n.path), ".")
		table += fmt.Sprintf("| %s | %s | %s | %s | %s | %s | %s |\n",
			markdown.Replace(fault.Printable(name)), humanize.Comma(s.Nodes), humanize.Comma(s.Edges),
			n.cell(s.DriverFraction, "paper_sbd"), n.cell(liu.DriverFraction, "paper_liu"),
			n.cell(s.NullModels[0].DriverFraction.Mean, "paper_er"), n.cell(s.NullModels[1].DriverFraction.Mean, "paper_degree"))
	}
	_, err = io.WriteString(w, table)
	return err
}

func (n network) cell(ours float64, column string) string {
	if printed := n.printed[column]; printed != "" {
		return fmt.Sprintf("%.3f (%s)", ours, markdown.Replace(fault.Printable(printed)))
	}
	return fmt.Sprintf("%.3f", ours)
}
