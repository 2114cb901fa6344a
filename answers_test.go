package heatwalk

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/heatwalk/heatwalk/internal/generate"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// answerDigests has a line for the present algorithmVersion. It never changes once
// it is released, since users' caches hold the answers that it stands for.
var answerDigests = map[int]string{
	2: "44497747831532b8",
}

// If this fails, a store's cache would go on serving the former answers.
func TestChangedAnswersNeedANewAlgorithmVersion(t *testing.T) {
	planted := func(size uint32, mixing float64) Source {
		return generated(t, generate.Planted{Vertices: 6000, CommunitySize: size, Degree: 16, Mixing: mixing, Skew: 4, RandSeed: 1})
	}
	var weighted []Edge
	for edge, err := range loaded(t, planted(30, 0.3)).Edges(t.Context()) {
		must.Succeed(t, err)
		edge.Weight = float64(1 + (numberOf(t, edge.Source)*numberOf(t, edge.Target))%7)
		weighted = append(weighted, edge)
	}
	digest := sha256.New()
	for _, source := range []Source{
		planted(12, 0.1), planted(100, 0.45), planted(1000, 0.2), listOf(weighted...), star(6000),
		generated(t, generate.SmallWorld{Vertices: 6000, Degree: 6, Rewire: 0.05, RandSeed: 1, Memory: 1 << 20}),
		generated(t, generate.Preferential{Vertices: 6000, Links: 3, Triangles: 0.7, RandSeed: 1, Memory: 16 << 20}),
	} {
		db := loaded(t, source)
		for n := range uint32(6) {
			for _, q := range []Query{{}, {Size: 40}, {Members: 25}, {Level: 3}, {Select: SelectMin}, {Seeds: seeds("v7")}} {
				q.Seeds, q.NoCache = append(q.Seeds, nameOf(n*n*n*41)), true
				c := clusterOf(t, db, q)
				// Sizes and names only: the last bits of a float differ between processors.
				must.Succeed(t, json.NewEncoder(digest).Encode(c.Members))
				for _, m := range c.Alternatives {
					must.Succeed(t, json.NewEncoder(digest).Encode(m.Size))
				}
			}
		}
	}
	if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != answerDigests[algorithmVersion] {
		t.Fatalf("the answers are not those of algorithmVersion %d; raise it, and add the digest %q for the new version", algorithmVersion, got)
	}
}
