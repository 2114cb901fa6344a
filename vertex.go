package heatwalk

import (
	"context"
	"iter"
	"slices"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/naming"
)

// Value is the value of an attribute: text, a number or a boolean. Its methods
// Number and Bool return it if it is one, and String returns any as text. The zero
// Value is none. In JSON it is a string, a number, a boolean or null.
type Value = attr.Value

// TextValue returns a Value of text.
func TextValue(text string) Value { return attr.Text(text) }

// NumberValue returns a Value of a number, or none if that is not finite.
func NumberValue(number float64) Value { return attr.Number(number) }

// BoolValue returns a Value of a boolean.
func BoolValue(b bool) Value { return attr.Bool(b) }

// Attributes is the values of one vertex. Its method Get returns that of a key,
// and All yields them all. It never changes. In JSON it is an object.
type Attributes = attr.Attributes

// NewAttributes returns the values of a sequence, such as maps.All makes.
func NewAttributes(values iter.Seq2[string, Value]) Attributes {
	var b attr.Builder
	for key, value := range values {
		b.Set(key, value)
	}
	return b.Take()
}

// Vertex describes a vertex.
type Vertex struct {
	Name string `json:"vertex"`
	// Label is what people know it by, if it has the attribute that [Schema] names.
	Label      string     `json:"label,omitempty"`
	Degree     float64    `json:"degree"`
	Attributes Attributes `json:"attributes,omitzero"`
}

// Schema is what the attributes of a graph's vertices have in common.
type Schema struct {
	// Keys has every key that has been set, in the order of first use.
	Keys []string `json:"keys"`
	// Label is the key that people know a vertex by, or "".
	Label string `json:"label,omitempty"`
	// Groupings are the keys under which a partition or components have been saved.
	Groupings []string `json:"groupings,omitempty"`
	// Outdated has those of them whose graph has changed since, without their finer levels.
	Outdated []string `json:"outdated,omitempty"`
	// Partition has the keys of the levels of the last partition that was saved, the tightest first.
	Partition []string `json:"partition,omitempty"`
}

// Schema describes the attributes of the vertices.
func (db *DB) Schema(ctx context.Context) (Schema, error) { return read(db.at(ctx), view.schema) }

func (v view) schema() (Schema, error) {
	s := v.Graph.Schema()
	schema := Schema{
		Keys:      append([]string{}, s.AllKeys()...),
		Label:     s.Label,
		Groupings: slices.Clone(s.Groupings),
		Outdated:  slices.Clone(s.Settings.Outdated),
	}
	if s.Partition.Key != "" {
		schema.Partition = s.LevelsOf(s.Partition.Key)
	}
	return schema, nil
}

// Describe returns the label, degree and attributes of some vertices, in their order.
//
// Here, and in every query and read that fails for an unknown vertex, a label will
// do for a name. A name wins over a label. A label that several vertices share
// is an ErrUnknownVertex that lists them. "label [name]" names one of them.
func (db *DB) Describe(ctx context.Context, vertices []string) ([]Vertex, error) {
	return read(db.at(ctx), func(v view) ([]Vertex, error) { return v.describe(vertices) })
}

func (v view) describe(given []string) ([]Vertex, error) {
	names, err := naming.Resolve(v.ctx, v.Graph, given)
	if err != nil {
		return nil, err
	}
	r := v.Graph.NewReader()
	vertices, err := r.Numbers(v.ctx, names)
	if err != nil {
		return nil, err
	}
	degrees := make([]float64, len(names))
	if err := r.Degrees(v.ctx, vertices, degrees); err != nil {
		return nil, err
	}
	attributes, err := r.Attributes(v.ctx, names)
	if err != nil {
		return nil, err
	}
	described := make([]Vertex, len(names))
	for i, name := range names {
		described[i] = Vertex{name, v.Graph.Schema().LabelOf(attributes[i]), degrees[i], attributes[i]}
	}
	return described, nil
}

// eachDescribed visits every vertex, in the order of eachVertex.
func (v view) eachDescribed(visit func(Vertex) error) error {
	var names []string
	flush := func() error {
		described, err := v.describe(names)
		for i := 0; i < len(described) && err == nil; i++ {
			err = visit(described[i])
		}
		names = names[:0]
		return err
	}
	err := v.eachVertex(func(name string) error {
		names = append(names, name)
		if len(names) < attr.RowsAtOnce {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// Find returns up to limit vertices, from 1 to 1000, such that each word of text
// starts a word of their name or label, in any letter case and without accents. One
// of exactly that name or label is first. Whole words come next, and high degrees before low.
func (db *DB) Find(ctx context.Context, text string, limit int) ([]Vertex, error) {
	return read(db.at(ctx), func(v view) ([]Vertex, error) { return v.find(text, limit) })
}

func (v view) find(text string, limit int) ([]Vertex, error) {
	if err := checkLimit(limit); err != nil {
		return nil, err
	}
	r := v.Graph.NewReader()
	found, err := r.Find(v.ctx, text, limit)
	if err != nil {
		return nil, err
	}
	numbers, degrees, vertices := make([]uint32, len(found)), make([]float64, len(found)), make([]Vertex, len(found))
	for i, f := range found {
		numbers[i] = f.Vertex
	}
	err = r.Degrees(v.ctx, numbers, degrees)
	for i, f := range found {
		vertices[i] = Vertex{f.Name, f.Label, degrees[i], f.Attributes}
	}
	return vertices, err
}
