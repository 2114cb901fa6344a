package server

import (
	"cmp"
	"embed"
	"path"
	"slices"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/draw"
	"github.com/heatwalk/heatwalk/cli/internal/importance"
	"github.com/heatwalk/heatwalk/cli/internal/subgraphfile"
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
		{"GET", "/page/download", false, (*call).download},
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
	Heading string   `json:"heading"`
	Summary string   `json:"summary"`
	Notices []string `json:"notices"`
	// Cut is the size of the chosen prefix of the sweep, before any refinement.
	Cut          int                `json:"cut"`
	Alternatives []heatwalk.Measure `json:"alternatives"`
	Levels       []heatwalk.Measure `json:"levels"`
	// Drawn names the vertices of Network.
	Drawn   []string      `json:"drawn"`
	Network *draw.Element `json:"network"`
	Curve   *draw.Element `json:"curve"`
	// Members has the most important first.
	Members      []heatwalk.VertexScore `json:"members"`
	Conductances []float64              `json:"conductances"`
}

// The drawings of a view, and their encoding, take at most about this much.
const drawingBytes = 1 << 20

func (c *call) view() error {
	flags := newParameters()
	sizes := flags.IntSlice("sizes", []int{680, 520, 360, 360}, "")
	q, err := c.parseCluster(flags)
	if err != nil {
		return err
	}
	if len(*sizes) != 4 || slices.Min(*sizes) < 200 || slices.Max(*sizes) > 4000 {
		return badRequest("sizes is the width and height of the network and of the curve, each from 200 to 4000")
	}
	q.Levels = q.Levels || q.Level != 0 // the page offers the others beside it
	var v *view
	err = c.computeSweep(q, func(tx *heatwalk.Tx, found *heatwalk.Cluster) (_ int64, err error) {
		v, err = newView(tx, found, *sizes)
		return drawingBytes + clusterBytes(found), err
	})
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), v,
		detach("members", &v.Members, scoreBytes), detach("conductances", &v.Conductances, func(float64) int64 { return 24 }))
}

// computeSweep is compute for what is made of a cluster with its profile.
func (c *call) computeSweep(q heatwalk.Query, use func(*heatwalk.Tx, *heatwalk.Cluster) (bytes int64, err error)) error {
	q.Profile = true
	return c.compute(func(tx *heatwalk.Tx) (int64, error) {
		found, err := tx.Cluster(q)
		if err != nil {
			return 0, err
		}
		// One that cannot be sent should not first be copied.
		if bytes := clusterBytes(found); bytes > c.Memory {
			return bytes, nil
		}
		return use(tx, found)
	})
}

func newView(tx *heatwalk.Tx, c *heatwalk.Cluster, sizes []int) (*view, error) {
	network, err := draw.NewNetwork(tx, c, sizes[0], sizes[1])
	if err != nil {
		return nil, err
	}
	members, err := subgraphfile.Read(tx, c, subgraphfile.Members)
	if err != nil {
		return nil, err
	}
	v := &view{
		Heading: draw.Heading(c), Summary: draw.Summary(c), Notices: c.Notices, Cut: cmp.Or(c.Unrefined, &c.Measure).Size, Alternatives: c.Alternatives,
		Drawn: network.Names(), Network: network.Draw(), Curve: draw.Curve(c, sizes[2], sizes[3]),
		Members: make([]heatwalk.VertexScore, len(c.Members)), Conductances: make([]float64, len(c.Profile)),
		Levels: make([]heatwalk.Measure, len(c.Levels)),
	}
	for i, level := range c.Levels {
		v.Levels[i] = level.Measure
	}
	for i, p := range c.Profile {
		v.Conductances[i] = p.Conductance
	}
	for i, name := range members.Vertices {
		v.Members[i] = heatwalk.VertexScore{Vertex: name, Score: members.Scores[i], Degree: members.Degrees[i]}
	}
	v.Members = importance.Order(v.Members, c.InnerDegrees)
	return v, nil
}

// download sends the files of --plot and --output, or the members.
func (c *call) download() error {
	flags := newParameters()
	name := flags.String("format", "", "")
	q, err := c.parseCluster(flags)
	if err != nil {
		return err
	}
	format := subgraphfile.Format(*name)
	if format != "svg" && !format.Known() {
		return badRequest("format is %.100q; use members, csv, graphml, dot or svg", *name)
	}
	var plot []byte
	var graph *subgraphfile.Graph
	err = c.computeSweep(q, func(tx *heatwalk.Tx, found *heatwalk.Cluster) (_ int64, err error) {
		if format == "svg" {
			plot, err = draw.Plot(tx, found)
			return int64(cap(plot)), err
		}
		graph, err = subgraphfile.Read(tx, found, format)
		if err != nil {
			return 0, err
		}
		// Writing may spell every name again.
		return 3*total(graph.Vertices, nameBytes) + 24*int64(cap(graph.Links)), nil
	})
	if err != nil {
		return err
	}
	out := c.as("application/octet-stream")
	if graph != nil {
		return graph.Write(out)
	}
	_, err = out.Write(plot)
	return err
}
