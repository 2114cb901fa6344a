package heatwalk

import (
	"fmt"
	"testing"

	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// bothWays runs a check on a graph that was loaded, and on one whose edges are all pending.
func bothWays(t *testing.T, edges []Edge, check func(*DB)) {
	pending := loaded(t, listOf(edge("x", "y")))
	_, err := pending.UpdateFrom(t.Context(), listOf(edges...), nil)
	must.Succeed(t, err)
	for _, db := range []*DB{loaded(t, listOf(edges...)), pending} {
		check(db)
		must.Succeed(t, db.Verify(t.Context(), nil))
	}
}

func TestTheObviousMatchComesFirst(t *testing.T) {
	t.Parallel()
	edges := []Edge{edge("otter/otter", "x"), edge("otter/web", "x"), edge("ann/otter", "x"), edge("ann/otter", "y"), edge("otters", "x")}
	// These sort before the obvious one, have more edges, and are too many to read.
	for i := range 600 {
		for _, name := range []string{"otter-contrib/tool%d", "someone%d/otter-demo", "otterly%d"} {
			edges = append(edges, edge(fmt.Sprintf(name, i), "y"))
		}
	}
	bothWays(t, edges, func(db *DB) {
		for _, limit := range []int{3, 20, 1000} {
			must.Equal(t, namesFound(t, db, "Otter", limit)[:3], []string{"otter/otter", "ann/otter", "otter/web"})
		}
		must.Equal(t, namesFound(t, db, "otter web", 5), []string{"otter/web"})
		must.Fail(t, errorOf(db.Degree(t.Context(), "otter")), ErrUnknownVertex, `did you mean "otter/otter"`)
	})
}

func TestTheEndOfANameWithoutSpacesIsFound(t *testing.T) {
	t.Parallel()
	const long = "中华人民共和国国家发展和改革委员会"
	edges := []Edge{edge("東京タワー", "タワー"), edge("北京大学", long), edge("京都大学iPS研究所", "มหาวิทยาลัยเชียงใหม่")}
	bothWays(t, edges, func(db *DB) {
		for text, want := range map[string][]string{
			"タワー":       {"タワー", "東京タワー"},
			"大学":        {"北京大学", "京都大学iPS研究所"},
			"ips":       {"京都大学iPS研究所"},
			"委员会":       {long},
			"เชียงใหม่": {"มหาวิทยาลัยเชียงใหม่"},
			"学大":        nil,
			"ps":        nil,
		} {
			must.Equal(t, namesFound(t, db, text, 5), want)
		}
	})
}
