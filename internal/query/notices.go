package query

import (
	"cmp"
	"fmt"

	"github.com/heatwalk/heatwalk/cluster"
)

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
	case cut.Cut > 0 && hardlyAttached(e.Attachment, chance, e.Measure.Conductance):
		add("%s to no one community: this is the best set found, and it holds only %.0f%% of %s edge weight, in %.0f%% of the graph's volume",
			whoBelongs, 100*e.Attachment, whose, 100*chance)
	case e.Measure.Conductance > leakiest && chance <= 0.5:
		add("%s to no one community: this is the best set found, and %.0f%% of its edge weight leaves it", whoBelongs, 100*e.Measure.Conductance)
	}
	return notices
}

// A set of higher conductance than this is no community.
const leakiest = 0.85

// hardlyAttached reports whether seeds keep little of their weight in a set, beyond
// what chance gives one of its volume: under a third, or under both a half and two
// thirds of what its members keep.
func hardlyAttached(attachment, chance, conductance float64) bool {
	beyondChance := (attachment - chance) / (1 - chance)
	return beyondChance < 1.0/3 || beyondChance < min(0.5, (1-conductance)*2/3)
}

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
