// Package subgraphfile writes a cluster's subgraph, with its scores and attributes, for other tools to read.
package subgraphfile

import (
	"bufio"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
	"github.com/heatwalk/heatwalk/internal/export"
)

// Format is a kind of file.
type Format string

// The formats. All but Members hold the edges.
const (
	CSV     Format = "csv"
	GraphML Format = "graphml"
	DOT     Format = "dot"
	// Members is CSV with a row for each member.
	Members Format = "members"
)

var writers = map[Format]func(*Graph, *bufio.Writer) error{
	CSV: (*Graph).writeEdges, GraphML: (*Graph).writeGraphML, DOT: (*Graph).writeDOT, Members: (*Graph).writeMembers,
}

// Known reports whether f is one of the formats.
func (f Format) Known() bool { return writers[f] != nil }

// FormatOf returns the format that a file's extension names, which may not be Known.
func FormatOf(path string) Format {
	return map[string]Format{".csv": CSV, ".graphml": GraphML, ".dot": DOT, ".gv": DOT}[strings.ToLower(filepath.Ext(path))]
}

// Graph is a cluster's listed members, in the order of the sweep, and the edges among them.
type Graph struct {
	*heatwalk.Subgraph
	// Formulas is for CSV. If it is nil, they are escaped.
	Formulas *export.Formulas

	format  Format
	members []member
	// labelled says that the graph has labels, and columns has the attributes that some member has.
	labelled bool
	columns  []column
}

type member struct {
	*heatwalk.Detail
	seed bool
}

// column is an attribute. Its heading is its key, unless the files have a use of their own for that.
type column struct{ key, heading string }

// Read returns what a Known format needs of c, which must have details. It is empty if no cut was found.
func Read(tx *heatwalk.Tx, c *heatwalk.Cluster, format Format) (*Graph, error) {
	schema, err := tx.Schema()
	if err != nil {
		return nil, err
	}
	// The edges may not fit in memory when the members do.
	sub := &heatwalk.Subgraph{Vertices: nearest.Members(c)}
	if format != Members {
		sub, err = tx.Subgraph(c.Members, 0)
		if err != nil {
			return nil, err
		}
	}
	return &Graph{
		Subgraph: sub,
		format:   format,
		members:  membersOf(c, sub.Vertices),
		labelled: schema.Label != "",
		columns:  columnsOf(c, schema),
	}, nil
}

func membersOf(c *heatwalk.Cluster, order []string) []member {
	members, places := make([]member, len(order)), make(map[string]int, len(order))
	for i, name := range order {
		places[name] = i
	}
	for i, detail := range c.Details {
		members[places[detail.Vertex]].Detail = &c.Details[i]
	}
	for _, seed := range c.Seeds {
		if i, listed := places[seed]; listed {
			members[i].seed = true
		}
	}
	return members
}

func columnsOf(c *heatwalk.Cluster, schema heatwalk.Schema) (columns []column) {
	used := map[string]bool{}
	for _, detail := range c.Details {
		for key := range detail.Attributes.All() {
			used[key] = true
		}
	}
	if schema.Label == "label" {
		delete(used, "label") // the files have it already
	}
	keys := slices.DeleteFunc(schema.Keys, func(key string) bool { return !used[key] })
	for _, key := range keys {
		heading, taken := key, slices.Contains([]string{"vertex", "label", "score", "degree", "seed"}, key)
		for n := 2; taken; n++ {
			heading = key + " (" + strconv.Itoa(n) + ")"
			taken = used[heading]
		}
		columns = append(columns, column{key, heading})
	}
	return columns
}

// Write writes g in its format.
func (g *Graph) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	if err := writers[g.format](g, out); err != nil {
		return err
	}
	return out.Flush()
}

// spell returns the names as a format must spell them. One that then reads like
// another gets a number, so that two vertices never merge.
func spell(names []string, safe func(string) string) []string {
	spelt, changed := make([]string, len(names)), false
	for i, name := range names {
		spelt[i] = safe(name)
		changed = changed || spelt[i] != name
	}
	if !changed {
		return names
	}
	taken := make(map[string]bool, len(names))
	for i, name := range names {
		if spelt[i] == name {
			taken[name] = true
		}
	}
	for i, name := range names {
		for n, base := 2, spelt[i]; spelt[i] != name && taken[spelt[i]]; n++ {
			spelt[i] = base + " (" + strconv.Itoa(n) + ")"
		}
		taken[spelt[i]] = true
	}
	return spelt
}

func number(x float64) string {
	if x < 1e15 && x == float64(int64(x)) {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
