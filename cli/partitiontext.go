package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/table"
)

func (o *divideOptions) printPartition(p *heatwalk.Partition) {
	resolution := ""
	if p.Resolution != 1 {
		resolution = fmt.Sprintf(" at resolution %v", p.Resolution)
	}
	o.printf("%s among %s, with modularity %.4f%s.\n", count(p.Communities, "community", "communities"), count(p.Vertices, "vertex", "vertices"), p.Modularity, resolution)
	var finer []string
	for i, level := range p.Levels[:len(p.Levels)-1] {
		finer = append(finer, table.LevelColumn(i)+" has "+humanize.Comma(level.Communities))
	}
	if len(finer) > 0 {
		o.printf("Within them are finer ones: %s.\n", strings.Join(finer, ", "))
	}
	o.printDivision(p.Division, "community", "communities")
}

func (o *divideOptions) printComponents(c *heatwalk.Components) {
	o.printf("%s among %s.\n", count(c.Components, "component", "components"), count(c.Vertices, "vertex", "vertices"))
	o.printDivision(c.Division, "component", "components")
}

func (o *divideOptions) printDivision(d heatwalk.Division, one, many string) {
	if c := d.Changes; c != nil {
		o.printf("Since %s: %s moved and %s placed. The %s: %d born, %d ended, %d split and %d merged.\n",
			showName(o.start), count(c.Moved, "vertex", "vertices"), humanize.Comma(c.Placed), many, c.Born, c.Ended, c.Split, c.Merged)
	}
	if len(d.Largest) > mostShown {
		rows := [][]string{{"size", many, "vertices", ""}}
		for _, r := range d.Sizes {
			sizes := humanize.Comma(r.Least)
			if r.Most > r.Least {
				sizes += " to " + humanize.Comma(r.Most)
			}
			rows = append(rows, []string{sizes, humanize.Comma(r.Communities), humanize.Comma(r.Vertices), showShare(r.Vertices, d.Vertices)})
		}
		o.printf("\n")
		o.printColumns(rows)
		o.printf("\nThe median size is %s. These are the largest:\n", humanize.Comma(d.MedianSize))
	}
	o.printCommunities(one, d.Largest[:min(len(d.Largest), mostShown)])
	if o.output != "" || o.changes != "" || d.Saved != "" {
		o.printf("\n")
	}
	if o.output != "" {
		o.printf("Wrote the table to %s.\n", showName(string(o.output)))
	}
	if o.changes != "" {
		o.printf("Wrote the changes to %s.\n", showName(string(o.changes)))
	}
	if d.Saved != "" {
		o.printf("Saved as the attribute %s.\n", showName(d.Saved))
	}
}

// Text lists so many communities.
const mostShown = 10

func (a *app) printCommunities(heading string, communities []heatwalk.Community) {
	rows := [][]string{{heading, "vertices", "conductance", "leading members"}}
	for _, c := range communities {
		rows = append(rows, communityCells(c))
	}
	if len(communities) > 0 {
		a.printf("\n")
		a.printColumns(rows)
	}
}

func communityCells(c heatwalk.Community) []string {
	const leadersShown = 3
	var leaders []string
	for _, leader := range c.Leaders[:min(len(c.Leaders), leadersShown)] {
		leaders = append(leaders, cmp.Or(leader.Label, leader.Name))
	}
	return []string{fmt.Sprint(c.Number), humanize.Comma(int64(c.Size)), fmt.Sprintf("%.3f", c.Conductance), showNames(leaders)}
}

// showShare shows a percentage, which is 0% or 100% only if it is exactly that.
func showShare(part, whole int64) string {
	switch percent := (200*part + whole) / (2 * whole); {
	case percent == 0:
		return "<1%"
	case percent == 100 && part < whole:
		return ">99%"
	default:
		return fmt.Sprint(percent, "%")
	}
}
