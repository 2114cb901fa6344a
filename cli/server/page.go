package server

import (
	"cmp"
	"embed"
	"path"
	"slices"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/draw"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
	"github.com/heatwalk/heatwalk/cli/internal/subgraphfile"
	"github.com/heatwalk/heatwalk/internal/export"
)

//go:embed page openapi.yaml
var files embed.FS

// The system's table of types is not used, since Windows may call a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8",
	".svg": "image/svg+xml", ".yaml": "application/yaml",
}

// pageRoutes change with the page, and are no part of the API.
func pageRoutes() []route {
	routes := []route{
		{"GET", "/", true, static("page/index.html")},
		{"GET", "/page/view", false, (*call).view},
		{"GET", "/page/map", false, (*call).showMap},
		{"GET", "/page/download", false, (*call).download},
		{"GET", "/page/search", false, (*call).suggest},
		{"GET", "/page/vertex", false, (*call).inspect},
	}
	entries, _ := files.ReadDir("page") // it is embedded
	for _, entry := range entries {
		if name := "page/" + entry.Name(); name != "page/index.html" {
			routes = append(routes, route{"GET", "/" + name, true, static(name)})
		}
	}
	return routes
}

func static(name string) func(*call) error {
	return func(c *call) error {
		content, err := files.ReadFile(name)
		if err == nil {
			_, err = c.as(contentTypes[path.Ext(name)]).Write(content)
		}
		return err
	}
}

// view is all that the page shows of a cluster, from one snapshot.
type view struct {
	Heading string          `json:"heading"`
	Summary string          `json:"summary"`
	Traits  string          `json:"traits"`
	Notices []string        `json:"notices"`
	Schema  heatwalk.Schema `json:"schema"`
	// Tests are suggestions for where: one for each trait.
	Tests []string `json:"tests"`
	// Seeds and Excluded are in the order of the query, which may have had labels for them.
	Seeds    []known `json:"seeds"`
	Excluded []known `json:"excluded"`
	// Place has the first seed's number at each level of the saved partition, the tightest first.
	Place []heatwalk.Value `json:"place"`
	// Cut is the size of the chosen prefix of the sweep, before any refinement.
	Cut          int                `json:"cut"`
	Alternatives []heatwalk.Measure `json:"alternatives"`
	Levels       []heatwalk.Measure `json:"levels"`
	// Drawn names the vertices of Network, and Links has its edges by their places there.
	Drawn   []string      `json:"drawn"`
	Links   [][2]int      `json:"links"`
	Network *draw.Element `json:"network"`
	Zooms   []zoom        `json:"zooms"`
	Curve   *draw.Element `json:"curve"`
	// Members has the nearest first.
	Members      []heatwalk.Detail `json:"members"`
	Conductances []float64         `json:"conductances"`
}

// zoom is the labels that fit the network at one scale.
type zoom struct {
	Scale  float64       `json:"scale"`
	Labels *draw.Element `json:"labels"`
}

// The drawings of a view, and their encoding, take at most about this much.
const drawingBytes = 2 << 20

func (c *call) view() error {
	flags := newParameters()
	sizes, colourBy := flags.IntSlice("sizes", []int{680, 520, 360, 360}, ""), flags.String("color-by", "", "")
	q, err := c.parseCluster(flags)
	if err != nil {
		return err
	}
	if len(*sizes) != 4 || slices.Min(*sizes) < 200 || slices.Max(*sizes) > 4000 {
		return badRequest("sizes is the width and height of the network and of the curve, each from 200 to 4000")
	}
	var v *view
	err = c.computeSweep(q, func(tx *heatwalk.Tx, s draw.Subject) (_ int64, err error) {
		s.ColourBy = *colourBy
		v, err = newView(tx, s, *sizes)
		return drawingBytes + clusterBytes(s.Cluster), err
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), v)
}

// computeSweep is compute for what is made of a cluster with its profile and details.
// The routes all ask for the same, so that one answer in the result cache serves them.
func (c *call) computeSweep(q heatwalk.Query, use func(*heatwalk.Tx, draw.Subject) (bytes int64, err error)) error {
	q.Profile, q.Details = true, true
	q.Levels = q.Levels || q.Level != 0 // the others are shown beside it
	return c.compute(func(tx *heatwalk.Tx) (int64, error) {
		found, err := tx.Cluster(q)
		if err != nil {
			return 0, err
		}
		// One that cannot be sent should not first be copied.
		if bytes := clusterBytes(found); bytes > c.Memory {
			return bytes, nil
		}
		return use(tx, draw.Subject{Query: q, Cluster: found})
	})
}

func newView(tx *heatwalk.Tx, s draw.Subject, sizes []int) (*view, error) {
	c := s.Cluster
	network, err := draw.NewNetwork(tx, s, sizes[0], sizes[1])
	if err != nil {
		return nil, err
	}
	schema, err := tx.Schema()
	if err != nil {
		return nil, err
	}
	given, err := tx.Describe(slices.Concat(c.Seeds, s.Query.Exclude))
	if err != nil {
		return nil, err
	}
	v := &view{
		Heading: draw.Heading(c), Summary: draw.Summary(c), Traits: draw.Traits(c), Notices: c.Notices, Schema: schema, Tests: []string{},
		Seeds: knownOf(given[:len(c.Seeds)]), Excluded: knownOf(given[len(c.Seeds):]),
		Cut: cmp.Or(c.Unrefined, &c.Measure).Size, Alternatives: c.Alternatives, Levels: make([]heatwalk.Measure, len(c.Levels)),
		Drawn: network.Names(), Links: network.Links(), Network: network.Draw(), Curve: draw.Curve(c, sizes[2], sizes[3]),
		Members: nearest.Details(c), Conductances: make([]float64, len(c.Profile)),
	}
	for _, scale := range []float64{1, 1.6, 2.5, 4} {
		v.Zooms = append(v.Zooms, zoom{scale, network.Labels(scale)})
	}
	for _, key := range schema.Partition {
		v.Place = append(v.Place, given[0].Attributes.Get(key))
	}
	for _, trait := range c.Traits {
		v.Tests = append(v.Tests, trait.Key+"~"+trait.Value)
	}
	for i, level := range c.Levels {
		v.Levels[i] = level.Measure
	}
	for i, p := range c.Profile {
		v.Conductances[i] = p.Conductance
	}
	for i := range v.Members {
		v.Members[i].Strongest = nil // they would be most of the reply, and the table has none
	}
	return v, nil
}

// download sends the files of --plot and --output, or the members.
func (c *call) download() error {
	flags := newParameters()
	name := flags.String("format", "", "")
	colourBy := flags.String("color-by", "", "")
	raw := flags.Bool("raw", false, "")
	q, err := c.parseCluster(flags)
	if err != nil {
		return err
	}
	format := subgraphfile.Format(*name)
	if format != "svg" && !format.Known() {
		return badRequest("format is %.100q; use members, csv, graphml, dot or svg", *name)
	}
	if format != "svg" && *colourBy != "" {
		return badRequest("color-by is for the format svg")
	}
	var plot []byte
	var graph *subgraphfile.Graph
	err = c.computeSweep(q, func(tx *heatwalk.Tx, s draw.Subject) (_ int64, err error) {
		if format == "svg" {
			s.ColourBy = *colourBy
			plot, err = draw.Plot(tx, s)
			return int64(cap(plot)), err
		}
		graph, err = subgraphfile.Read(tx, s.Cluster, format)
		if err != nil {
			return 0, err
		}
		// Writing may spell every name again.
		return total(s.Cluster.Details, detailBytes) + 2*total(graph.Vertices, nameBytes) + 24*int64(cap(graph.Links)), nil
	})
	if err != nil {
		return err
	}
	out := c.as("application/octet-stream")
	if graph != nil {
		graph.Formulas = &export.Formulas{Raw: *raw}
		return graph.Write(out)
	}
	_, err = out.Write(plot)
	return err
}
