package partition

import (
	"cmp"
	"context"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/snapshot"
)

// Row is a vertex, with its community at each level of a result, the tightest first.
type Row struct {
	Vertex, Label string
	Communities   []int64
}

// EachRow visits the rows of a request's result that pass its Where, in the order of the graph.
func (r Request) EachRow(ctx context.Context, graph *adjacency.Graph, result *Result, visit func(Row) error) error {
	schema, numbers := graph.Schema(), result.Rows()
	advance := progress.Start(r.Progress, "table", "vertices", result.Vertices)
	var names []string
	flush := func() (err error) {
		attributes := make([]attr.Attributes, len(names))
		if schema.Label != "" || len(r.filter) > 0 {
			attributes, err = graph.NewReader().Attributes(ctx, names)
		}
		for i := 0; i < len(names) && err == nil; i++ {
			row := Row{Vertex: names[i], Label: schema.LabelOf(attributes[i])}
			if row.Communities, err = numbers.Next(); err == nil && r.filter.Passes(attributes[i]) {
				err = visit(row)
			}
		}
		advance(int64(len(names)))
		names = names[:0]
		return cmp.Or(err, ctx.Err())
	}
	err := graph.EachVertex(ctx, func(name []byte, _ int) error {
		if names = append(names, string(name)); len(names) < attr.RowsAtOnce {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// Move is a vertex that is not in the community that it started in.
type Move struct {
	Vertex string
	From   attr.Value
	To     int64
}

// EachMove visits the moves of a request's result, of the vertices that pass its Where.
func (r Request) EachMove(ctx context.Context, s snapshot.Snapshot, result *Result, visit func(Move) error) error {
	schema := s.Graph.Schema()
	places, from := schema.Places([]string{r.Start}), make([]attr.Value, 1)
	return result.eachBeside(ctx, s, r.Progress, func(name, stored string, numbers []uint32) error {
		if err := attr.Pick(stored, places, from); err != nil {
			return err
		}
		former, isNamed := result.named[from[0]]
		if !isNamed {
			former = attr.CommunityOf(from[0])
		}
		to := numbers[len(numbers)-1]
		if to == former {
			return nil
		}
		attributes, err := schema.Read(name, stored)
		if err != nil || !r.filter.Passes(attributes) {
			return err
		}
		return visit(Move{name, from[0], int64(to)})
	})
}

// eachBeside visits each vertex with its stored attributes and its numbers. The attributes come in the order
// of the names, so the numbers wait in memory. If they do not all fit, it makes a pass for each stretch of them.
func (r *Result) eachBeside(ctx context.Context, s snapshot.Snapshot, report progress.Func, visit func(name, stored string, numbers []uint32) error) error {
	levels := int64(len(r.Levels))
	stretch := min(s.Shares.Queries/2/(4*levels), r.Vertices)
	return s.Queries.Run(ctx, func(account *budget.Account) error {
		if err := account.Reserve(4 * levels * stretch); err != nil {
			return err
		}
		table, err := offheap.New[uint32](int(levels * stretch))
		if err != nil {
			return err
		}
		defer table.Free()
		numbers := make([]uint32, levels)
		for first := int64(0); first < r.Vertices && err == nil; first += stretch {
			count := min(stretch, r.Vertices-first)
			for level := range levels {
				if err := readAt(r.file, offheap.Bytes(table.Items[level*count:][:count]), 4*(level*r.Vertices+first)); err != nil {
					return err
				}
			}
			err = eachByName(ctx, s.Graph, "compare", report, func(name string, v uint32, stored string) error {
				place := int64(v) - first
				if place < 0 || place >= count {
					return nil
				}
				for level := range levels {
					numbers[level] = table.Items[level*count+place]
				}
				return visit(name, stored, numbers)
			})
		}
		return err
	})
}
