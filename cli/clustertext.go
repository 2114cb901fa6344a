package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/nearest"
)

// clusterText shows a cluster to people.
type clusterText struct {
	*app
	*heatwalk.Cluster
	*captioner
	labelKey string
	weighted bool
	// top is the most members to list, or 0 for all.
	top int
	// onTerminal cuts a list to a screenful.
	onTerminal bool
}

// printCluster prints c as JSON, or has show write it as text.
func (o *clusterOptions) printCluster(ctx context.Context, db *heatwalk.DB, c *heatwalk.Cluster, show func(clusterText)) error {
	if !o.details {
		c.Details = nil // they were for the table
	}
	if o.json {
		if !o.details {
			c.Traits = nil
		}
		return o.print(c, nil)
	}
	return db.View(ctx, func(tx *heatwalk.Tx) error {
		schema, err := tx.Schema()
		if err != nil {
			return err
		}
		weighted, err := tx.Weighted()
		if err != nil {
			return err
		}
		text := clusterText{o.app, c, newCaptioner(tx), schema.Label, weighted, o.top, !o.topGiven && isTerminal(os.Stdout)}
		show(text)
		return text.err
	})
}

func (c clusterText) captionOf(name string) string { return c.caption(name, c.Labels[name]) }

func (c clusterText) list(names []string) string {
	captions := make([]string, len(names))
	for i, name := range names {
		captions[i] = c.captionOf(name)
	}
	return showNames(captions)
}

// screenful is how many lines of members a terminal gets, unless --top says otherwise.
const screenful = 16

// room returns how many of some members to list, if a terminal has room for so many.
func (c clusterText) room(members, onTerminal int) int {
	switch {
	case c.onTerminal:
		return min(members, onTerminal)
	case c.top > 0:
		return min(members, c.top)
	}
	return members
}

// listFirst lists so many names, and counts the rest.
func (c clusterText) listFirst(names []string, most int) string {
	if len(names) <= most {
		return c.list(names)
	}
	return c.list(names[:most]) + " and " + count(int64(len(names)-most), "other", "others")
}

func (c clusterText) showUnlisted(unlisted int) {
	if unlisted > 0 {
		c.printf("  and %s more; --top 0 lists all, and --levels shows tighter and wider sets\n", showAmount(float64(unlisted)))
	}
}

// measure also says how many of a set's members pass --where.
func (c clusterText) measure(m heatwalk.Measure, listed []string) string {
	if len(c.Params.Where) == 0 {
		return showMeasure(m)
	}
	return fmt.Sprintf("%s; --where lists %s", showMeasure(m), showAmount(float64(len(listed))))
}

func (c clusterText) showAlone() {
	if c.Found {
		c.printf("Community of %s: %s\n", showSeeds(c.Seeds, c.list), c.measure(c.Measure, c.Members))
		if c.Details != nil {
			c.showDetails()
		} else {
			c.showMembers()
		}
		c.showTraits(c.Traits)
		whose := "seed's"
		if len(c.Seeds) > 1 {
			whose = "seeds'"
		}
		c.printf("Attachment: %.0f%% of the %s edge weight stays inside\n", 100*c.Attachment, whose)
		if !c.ContainsSeeds {
			c.printf("This set leaves a seed out; --select auto never does.\n")
		}
	} else {
		c.printf("No cut found around %s. One may still exist: try another size, volume or phi.\n", showSeeds(c.Seeds, c.list))
	}
	if c.Unrefined != nil {
		c.printf("Refined from %s\n", showMeasure(*c.Unrefined))
	}
	if len(c.Levels) > 0 {
		c.showLevels()
	} else {
		c.showAlternatives()
	}
	c.showProfile()
	c.printf("%s\n", showWork(c.Params, c.Stats, c.Cached))
}

func (c clusterText) showInBatch() {
	switch {
	case !c.Found:
		c.printf("%s: no cut found\n", showSeeds(c.Seeds, c.list))
	case c.Details != nil || len(c.Members) == 0:
		c.printf("%s: %s\n", showSeeds(c.Seeds, c.list), c.measure(c.Measure, c.Members))
	default:
		members := nearest.Members(c.Cluster)
		c.printf("%s: %s: %s\n", showSeeds(c.Seeds, c.list), c.measure(c.Measure, c.Members), c.listFirst(members, c.room(len(members), screenful)))
	}
	if c.Details != nil {
		c.showDetails()
		c.showTraits(c.Traits)
	}
	c.showLevels()
	c.showProfile()
}

func (a *app) showTraits(traits []heatwalk.Trait) {
	heading := "Marked out by:"
	for _, t := range traits {
		a.printf("%-14s %s: %s, in %.0f%% of members and %.2g%% of all vertices\n", heading, showName(t.Key), showInList(t.Value), 100*t.Share, 100*t.Overall)
		heading = ""
	}
}

func (c clusterText) showDetails() {
	if len(c.Details) == 0 {
		return
	}
	rows := [][]string{{"  score", "degree", "inside", "vertex", "strongest", ""}}
	listed := nearest.Details(c.Cluster)[:c.room(len(c.Details), screenful)]
	for _, d := range listed {
		var ties, attributes []string
		for _, tie := range d.Strongest {
			shown := showInList(c.captionOf(tie.Vertex))
			if c.weighted {
				shown += ": " + showAmount(tie.Weight)
			}
			ties = append(ties, shown)
		}
		for key, value := range d.Attributes.All() {
			if key != c.labelKey {
				rows[0][5] = "attributes"
				attributes = append(attributes, showInList(key)+"="+showInList(value.String()))
			}
		}
		rows = append(rows, []string{
			fmt.Sprintf("  %.4g", d.Score), showAmount(d.Degree), fmt.Sprintf("%.0f%%", 100*d.Inside),
			showName(c.captionOf(d.Vertex)), strings.Join(ties, ", "), strings.Join(attributes, ", "),
		})
	}
	c.printColumns(rows)
	c.showUnlisted(len(c.Details) - len(listed))
}

func (c clusterText) showAlternatives() {
	flag := "--members"
	if c.Params.Level > 0 {
		flag = "--levels --members"
	}
	for _, m := range c.Alternatives {
		kind := "Wider:  "
		if m.Size < cmp.Or(c.Unrefined, &c.Measure).Size {
			kind = "Tighter:"
		}
		c.printf("%s %s %-5d conductance %.4g\n", kind, flag, m.Size, m.Conductance)
	}
}

// showLevels gives each level with the nearest of the members that it adds.
func (c clusterText) showLevels() {
	const mostNamed = 8
	before := 0
	for i, level := range c.Levels {
		note := ""
		if level.Size == cmp.Or(c.Unrefined, &c.Measure).Size {
			note = ", shown above"
		}
		c.printf("Level %d: %s%s\n", i+1, c.measure(level.Measure, level.Members), note)
		added := nearest.First(level.Members[before:], level.Nearness[before:])
		names := c.listFirst(added, mostNamed)
		if i > 0 {
			names = "adds " + names
		}
		if len(added) > 0 {
			c.printf("  %s\n", names)
		}
		before = len(level.Members)
	}
}

func (c clusterText) showProfile() {
	if len(c.Profile) > 0 {
		c.printf("%7s %10s %10s  %-11s  %-11s  %s\n", "size", "volume", "cut", "conductance", "score", "vertex")
	}
	for _, p := range c.Profile {
		c.printf("%7d %10s %10s  %-11.4g  %-11.4g  %s\n", p.Size, showAmount(p.Volume), showAmount(p.Cut), p.Conductance, p.Score, showName(c.captionOf(p.Vertex)))
	}
}

// showMembers wraps the names. A terminal gets a screenful at most, and a file or pipe all.
func (c clusterText) showMembers() {
	const width = 78
	members := nearest.Members(c.Cluster)
	if len(members) == 0 {
		return
	}
	listed, column, lines := 0, 0, 1
	for _, member := range members[:c.room(len(members), len(members))] {
		name := showInList(c.captionOf(member))
		length := utf8.RuneCountInString(name) + 2
		fits := listed == 0 || column+length <= width
		if !fits && c.onTerminal && lines == screenful {
			break
		}
		switch {
		case listed == 0:
			c.printf("  ")
		case fits:
			c.printf(", ")
		default:
			c.printf(",\n  ")
			column = 0
			lines++
		}
		c.printf("%s", name)
		column += length
		listed++
	}
	c.printf("\n")
	c.showUnlisted(len(members) - listed)
}
