// Package subgraphfile writes a cluster's subgraph, with its scores, for other tools to read.
package subgraphfile

import (
	"bufio"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk"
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

// Graph is a cluster's members, in the order of the sweep, and the edges among them.
type Graph struct {
	*heatwalk.Subgraph
	format Format
	Scores []float64
	seeds  []bool
}

// Read returns what a Known format needs of c, which must have a profile. It is empty if no cut was found.
func Read(tx *heatwalk.Tx, c *heatwalk.Cluster, format Format) (*Graph, error) {
	sub, err := readSubgraph(tx, c.Members, format)
	if err != nil {
		return nil, err
	}
	g := &Graph{sub, format, scoresOf(c), make([]bool, len(c.Members))}
	seeds := make(map[string]bool, len(c.Seeds))
	for _, seed := range c.Seeds {
		seeds[seed] = true
	}
	for i, member := range c.Members {
		g.seeds[i] = seeds[member]
	}
	return g, nil
}

// readSubgraph leaves out the edges where it can, since they may not fit in memory when the members do.
func readSubgraph(tx *heatwalk.Tx, members []string, format Format) (_ *heatwalk.Subgraph, err error) {
	if format != Members {
		return tx.Subgraph(members, 0)
	}
	degrees := make([]float64, len(members))
	for i := 0; i < len(members) && err == nil; i++ {
		degrees[i], err = tx.Degree(members[i])
	}
	return &heatwalk.Subgraph{Vertices: members, Degrees: degrees}, err
}

func scoresOf(c *heatwalk.Cluster) []float64 {
	scores := make([]float64, 0, len(c.Members))
	// Members keep the order of the sweep, refined or not.
	for _, p := range c.Profile {
		if len(scores) < len(c.Members) && p.Vertex == c.Members[len(scores)] {
			scores = append(scores, p.Score)
		}
	}
	return scores[:len(c.Members)]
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
