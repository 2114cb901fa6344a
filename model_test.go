package heatwalk

import (
	"maps"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// model is a graph in maps: each vertex's neighbours and the weights of its edges.
type model map[string]map[string]float64

func (m model) addVertex(v string) {
	if m[v] == nil {
		m[v] = map[string]float64{}
	}
}

func (m model) set(a, b string, weight float64) {
	m.addVertex(a)
	m.addVertex(b)
	if a != b {
		m[a][b] = weight
		m[b][a] = weight
	}
}

func (m model) clone() model {
	clone := model{}
	for v, list := range m {
		clone[v] = maps.Clone(list)
	}
	return clone
}

func (m model) source() Source {
	var edges []Edge
	for v, list := range m {
		edges = append(edges, edge(v, ""))
		for u, weight := range list {
			if weight == 1 {
				weight = 0
			}
			edges = append(edges, Edge{v, u, weight})
		}
	}
	return listOf(edges...)
}

func modelOf(t *testing.T, db *DB) model {
	t.Helper()
	m := model{}
	must.Succeed(t, db.View(t.Context(), func(tx *Tx) error {
		for v, err := range tx.Vertices() {
			must.Succeed(t, err)
			m.addVertex(v)
		}
		for e, err := range tx.Edges() {
			must.Succeed(t, err)
			if m[e.Source] == nil || m[e.Target] == nil || m[e.Source][e.Target] != 0 {
				t.Fatalf("the edge %v is repeated, or has an end that is no vertex", e)
			}
			m.set(e.Source, e.Target, e.Weight)
		}
		return nil
	}))
	return m
}
