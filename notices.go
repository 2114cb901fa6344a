package heatwalk

import (
	"cmp"
	"fmt"

	"github.com/heatwalk/heatwalk/cluster"
)

// A seed that keeps less than this share of its weight in its community, beyond
// what chance would give a set of that volume, belongs to none.
const leastAttachment = 1.0 / 3

// notices says what a person should know about an answer.
func (p *plan) notices(e *clusterEntry) (notices []string) {
	add := func(format string, args ...any) { notices = append(notices, fmt.Sprintf(format, args...)) }
	if quarter := p.graph.Volume / 4; p.Select == SelectTarget && p.Volume > quarter {
		add("the target volume %.6g is over a quarter of the graph's (%.6g), so the paper's theorem does not apply", p.Volume, quarter)
	}
	cut, chance := cmp.Or(e.Unrefined, e.Measure), e.Measure.Volume/p.graph.Volume
	whoBelongs, whose := fmt.Sprintf("%.100q belongs", p.seeds[0].name), "the seed's"
	if len(p.seeds) > 1 {
		whoBelongs, whose = "the seeds belong", "their"
	}
	switch {
	case cut.Size == 0:
	case cut.Size < p.Members:
		add("there are %d members and not %d, because %s", cut.Size, p.Members, p.whySweepEnds(cut))
	case e.LevelCount < p.Level:
		add("there is no level %d, so this is the widest, level %d", p.Level, e.LevelCount)
	case p.Select != SelectAuto || p.Members != 0 || p.Level != 0:
	case p.Volume == 0 && 2*cut.Size < p.Size:
		add("there are %d members and not about %d, because %s", cut.Size, p.Size, p.whySweepEnds(cut))
	case p.Size != 0 || p.Volume != 0 || p.MaxVolume != 0:
	case cut.Volume == 0:
		add("%s to no community, having no edges", whoBelongs)
	case cut.Cut > 0 && beyondChance(e.Attachment, chance) < leastAttachment:
		add("%s to no one community: this is the best set found, and it holds only %.0f%% of %s edge weight, in %.0f%% of the graph's volume",
			whoBelongs, 100*e.Attachment, whose, 100*chance)
	}
	return notices
}

func beyondChance(share, chance float64) float64 { return (share - chance) / (1 - chance) }


// whySweepEnds explains a sweep whose last prefix is end.
func (p *plan) whySweepEnds(end cluster.Measure) string {
	switch {
	case end.Cut == 0:
		return "no other vertex is connected to them"
	case p.Select == SelectAuto && p.MaxVolume != 0:
		return "the next would pass max-volume"
	case p.Select == SelectAuto:
		return "the search found no way further"
	case p.Select == SelectTarget:
		return "the target selection's sweep ends at twice the target volume, at half of the graph's, or where the heat does"
	}
	return "the min selection's sweep ends at max-volume, at half of the graph's volume, or where the heat does; a smaller eps reaches further"
}
