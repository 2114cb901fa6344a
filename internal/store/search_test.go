package store_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// find is a search of ASCII by brute force.
func (m model) find(text string) (names []string) {
	for _, name := range m.names() {
		words := " " + strings.ToLower(strings.ReplaceAll(name+" "+m.Rows[name]["name"], "-", " "))
		lacks := func(start string) bool { return !strings.Contains(words, " "+start) }
		if !slices.ContainsFunc(strings.Fields(strings.ToLower(text)), lacks) {
			names = append(names, name)
		}
	}
	return names
}

// wordy draws names and labels from so few words that many start alike.
type wordy struct{ *rand.Rand }

func (w wordy) word() string  { return oneOf(w.Rand, "red", "Reed", "blue", "b", "BLUES", "r2") }
func (w wordy) name() string  { return w.word() + oneOf(w.Rand, "", "-") + fmt.Sprint(w.IntN(12)) }
func (w wordy) label() string { return w.word() + " " + w.word() }

func (w wordy) change() change.Change {
	key := oneOf(w.Rand, "kind", "name", "name")
	switch w.IntN(8) {
	case 0:
		return removeVertex(w.name())
	case 1:
		return setAttribute(w.name(), key, "")
	case 2:
		return addEdge(w.name(), w.name())
	}
	return setAttribute(w.name(), key, w.label())
}

func checkSearch(t *testing.T, h *handle, m model, text string) {
	t.Helper()
	must.Succeed(t, h.read(t.Context(), func(g *adjacency.Graph) error {
		found, err := g.NewReader().Find(t.Context(), text, 1000)
		must.Succeed(t, err)
		var names []string
		for _, v := range found {
			names = append(names, v.Name)
			must.Equal(t, v.Label, m.Rows[v.Name]["name"])
		}
		slices.Sort(names)
		must.Equal(t, names, m.find(text))
		found, err = g.NewReader().Find(t.Context(), text, 3)
		must.Equal(t, len(found), min(len(names), 3))
		return err
	}))
}

func TestAttributesAndSearchMatchAModel(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			ctx := t.Context()
			draw := wordy{rand.New(rand.NewPCG(seed, 16))}
			m := newModel()
			config := cramped(disk.On(vfs.NewMem()))
			config.FewChanges = 60 << (2 * seed)
			config.Shares.Lists = 64 << 10
			writer := openWriter(t, "db", config)
			reader := openReader(t, "db", roomy(config.Disk))
			update := func() {
				changes := make([]change.Change, 1+draw.IntN(30))
				for i := range changes {
					changes[i] = draw.change()
				}
				m.apply(changes...)
				must.Succeed(t, writer.commit(ctx, changes...))
			}
			for round := range 25 {
				update()
				switch round % 8 {
				case 2:
					must.Succeed(t, writer.Compact(ctx, once(update)))
				case 4:
					rows := make([]change.Change, 100)
					for i := range rows {
						rows[i] = setAttribute(draw.name(), "name", draw.label())
					}
					m.apply(rows...)
					_, err := writer.UpdateFrom(ctx, updateOf(rows, noProgress))
					must.Succeed(t, err)
				case 6:
					must.Succeed(t, writer.Close())
					writer = openWriter(t, "db", config)
				}
				asked := []*handle{writer, reader}[round%2]
				asked.model(t).mustBe(t, m)
				// Every name starts with r or b, so the first two check every vertex's label.
				for _, text := range []string{"r", "B", draw.word(), draw.label(), fmt.Sprint(draw.IntN(12))} {
					checkSearch(t, asked, m, text)
				}
				must.Succeed(t, asked.verify(ctx))
			}
			must.Succeed(t, writer.Backup(ctx, "backup", noProgress))
			openWriter(t, "backup", config).model(t).mustBe(t, m)
		})
	}
}
