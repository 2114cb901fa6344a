package server

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/heatwalk/heatwalk"
)

// vertexLine names a vertex in a body, which keeps the name out of the address and so out of proxies' logs.
type vertexLine struct {
	Vertex vertexName `json:"vertex"`
}

func (l vertexLine) check() error {
	if l.Vertex == "" {
		return errors.New(`a name is missing or empty; write {"vertex": "NAME"}`)
	}
	return nil
}

// readSet parses the parameters, and returns the vertices of the body.
func (c *call) readSet(flags *pflag.FlagSet) (names []string, _ error) {
	if err := c.parse(flags); err != nil {
		return nil, err
	}
	lines, err := readRecords[vertexLine](c)
	if err != nil {
		return nil, err
	}
	var bytes int64
	for line := range lines {
		bytes += nameBytes(string(line.Vertex))
	}
	if err := c.hold(bytes); err != nil {
		return nil, err
	}
	for line := range lines {
		names = append(names, string(line.Vertex))
	}
	return names, nil
}

func (c *call) score() error {
	names, err := c.readSet(newParameters())
	if err != nil {
		return err
	}
	bytes := func(heatwalk.Measure) int64 { return 0 }
	return send(c, bytes, func(tx *heatwalk.Tx) (heatwalk.Measure, error) { return tx.Score(names) })
}

func (c *call) subgraph() error {
	flags := newParameters()
	boundary := flags.Int("boundary", 0, "")
	names, err := c.readSet(flags)
	if err != nil {
		return err
	}
	bytes := func(s *heatwalk.Subgraph) int64 {
		return total(s.Vertices, nameBytes) + total(s.Degrees, numberBytes) + total(s.Links, linkBytes)
	}
	return send(c, bytes, func(tx *heatwalk.Tx) (*heatwalk.Subgraph, error) { return tx.Subgraph(names, *boundary) })
}
