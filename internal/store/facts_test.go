package store_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// labelKeys are those that become a graph's label if it has none.
var labelKeys = []string{"title", "name", "label"}

// facts is what a user can see of a graph as a whole. Only a commit may change it.
//
// The label and whether the graph is weighted depend on the graph's past, and on how a
// transaction's changes fell into batches. So they are taken from the commit, and not predicted.
type facts struct {
	Schema                  attr.Schema
	Weighted                bool
	Vertices, Edges, MaxLen int64
	Volume                  float64
}

func factsOf(t *testing.T, g *adjacency.Graph) facts {
	t.Helper()
	maxLen, err := g.NewReader().MaxLen(t.Context())
	must.Succeed(t, err)
	info := g.Info()
	return facts{g.Schema(), info.Weighted, info.Vertices, info.Edges, maxLen, info.Volume}
}

func (h *handle) facts(t *testing.T) (f facts) {
	t.Helper()
	must.Succeed(t, h.read(t.Context(), func(g *adjacency.Graph) error {
		f = factsOf(t, g)
		return nil
	}))
	return f
}

func (f facts) mustBe(t *testing.T, want facts) {
	t.Helper()
	must.Equal(t, f, want, nearly, cmpopts.EquateEmpty())
}

// mustFollow checks what can be said of the facts after a commit, from those before it and the new model.
func (f facts) mustFollow(t *testing.T, before facts, m model) {
	t.Helper()
	if !f.Weighted && (before.Weighted || m.hasWeights()) {
		t.Fatalf("the graph has or had weights, and is not weighted: %+v after %+v", f, before)
	}
	if before.Schema.Label != "" {
		must.Equal(t, f.Schema.Label, before.Schema.Label)
	}
	for _, row := range m.Rows {
		for key := range row {
			if !slices.Contains(f.Schema.Keys, key) || slices.Contains(labelKeys, key) && f.Schema.Label == "" {
				t.Fatalf("a vertex has a %s, and the schema is %+v", key, f.Schema)
			}
		}
	}
}
