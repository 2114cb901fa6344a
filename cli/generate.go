package cli

import (
	"context"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
	"github.com/heatwalk/heatwalk/internal/generate"
)

type generateOptions struct {
	*app
	prefix   string
	randSeed uint64
}

func (a *app) generateCommand() *cobra.Command {
	o := &generateOptions{app: a}
	cmd := group("generate", "Write a random graph's edge list", o.plantedCommand(), o.smallWorldCommand(),
		o.preferentialCommand("preferential", "Barabási-Albert: new vertices attach in proportion to degree", false),
		o.preferentialCommand("powerlaw-cluster", "Holme-Kim: preferential attachment that also closes triangles", true))
	cmd.PersistentFlags().StringVar(&o.prefix, "prefix", "", "text before each vertex's number")
	cmd.PersistentFlags().Uint64Var(&o.randSeed, "rand-seed", 1, "which random graph to write")
	return cmd
}

func (o *generateOptions) plantedCommand() *cobra.Command {
	var model generate.Planted
	var truthFile string
	cmd := o.modelCommand("planted", "Communities of one size, with some edges between them", func() (generate.Edges, error) {
		model.RandSeed = o.randSeed
		edges, err := model.Edges()
		if err == nil && truthFile != "" {
			err = replaceFile(truthFile, func(w io.Writer) error { return o.writeTruth(w, model) })
		}
		return edges, err
	})
	cmd.Example = "  heatwalk generate planted --vertices 1000000 --prefix user | heatwalk ingest big.db -"
	flags := cmd.Flags()
	flags.Uint32Var(&model.Vertices, "vertices", 10000, "number of vertices")
	flags.Uint32Var(&model.CommunitySize, "community-size", 100, "vertices in each community")
	flags.Float64Var(&model.Degree, "degree", 20, "mean number of lines that name a vertex")
	flags.Float64Var(&model.Mixing, "mixing", 0.2, "share of edges that may leave their community")
	flags.Float64Var(&model.Skew, "skew", 1, "above 1, those edges favour hubs; 2.5 gives a power law")
	flags.BoolVar(&model.Shuffle, "shuffle", false, "number the vertices at random, not community by community")
	flags.StringVar(&truthFile, "truth", "", "write the communities to this `FILE`, one a line")
	return cmd
}

func (o *generateOptions) smallWorldCommand() *cobra.Command {
	var model generate.SmallWorld
	cmd := o.modelCommand("small-world", "Watts-Strogatz: a ring with some edges rewired", func() (generate.Edges, error) {
		model.RandSeed, model.Memory = o.randSeed, int64(o.memory)
		return model.Edges()
	})
	cmd.Flags().Uint32Var(&model.Vertices, "vertices", 1000, "number of vertices")
	cmd.Flags().Uint32Var(&model.Degree, "degree", 4, "neighbours on the ring, half on each side")
	cmd.Flags().Float64Var(&model.Rewire, "rewire", 0.1, "chance that an edge is moved")
	return cmd
}

func (o *generateOptions) preferentialCommand(use, short string, triangles bool) *cobra.Command {
	var model generate.Preferential
	cmd := o.modelCommand(use, short, func() (generate.Edges, error) {
		model.RandSeed, model.Memory = o.randSeed, int64(o.memory)
		return model.Edges()
	})
	cmd.Flags().Uint32Var(&model.Vertices, "vertices", 1000, "number of vertices")
	cmd.Flags().Uint32Var(&model.Links, "degree", 5, "edges that each new vertex brings")
	if triangles {
		cmd.Flags().Float64Var(&model.Triangles, "triangles", 0.1, "chance that an edge closes a triangle")
	}
	return cmd
}

func (o *generateOptions) modelCommand(use, short string, model func() (generate.Edges, error)) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: takes(0, 0), RunE: func(cmd *cobra.Command, _ []string) error {
		edges, err := model()
		if err != nil {
			return err
		}
		return o.writeEdges(cmd.Context(), edges)
	}}
}

func (o *generateOptions) appendName(line []byte, v uint32) []byte {
	return strconv.AppendUint(append(line, o.prefix...), uint64(v), 10)
}

func (o *generateOptions) writeEdges(ctx context.Context, edges generate.Edges) error {
	if strings.ContainsFunc(o.prefix, func(r rune) bool { return unicode.IsSpace(r) || jsonout.Steers(r) || strings.ContainsRune(`"\#%`, r) }) {
		return usageErrorf(`the prefix may hold no space, control character, quote, backslash, # or %%`)
	}
	before, between, after := "", "\t", "\n"
	if o.json {
		before, between, after = `{"source":"`, `","target":"`, "\"}\n"
	}
	written := 0
	for u, v := range edges {
		line := o.appendName(append(o.out.AvailableBuffer(), before...), u)
		line = o.appendName(append(line, between...), v)
		if _, err := o.out.Write(append(line, after...)); err != nil {
			return err
		}
		written++
		if written%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (o *generateOptions) writeTruth(w io.Writer, model generate.Planted) error {
	for community := range model.Communities() {
		var line []byte
		for _, v := range model.Members(community) {
			line = append(o.appendName(line, v), '\t')
		}
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
