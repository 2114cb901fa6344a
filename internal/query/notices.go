package query

import (
	"cmp"
	"context"
	"fmt"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/tune"
)

// notices says what a person should know about an answer.
func (p *plan) notices(ctx context.Context, r *adjacency.Reader, e *clusterEntry) (notices []string, _ error) {
	notices = p.noticeSkipped()
	add := func(format string, args ...any) { notices = append(notices, fmt.Sprintf(format, args...)) }
	if quarter := p.graph.Volume / 4; p.Select == SelectTarget && p.Volume > quarter {
		add("the target volume %.6g is over a quarter of the graph's (%.6g), so the paper's theorem does not apply",
			p.Volume, quarter)
	}
	switch cut := cmp.Or(e.Unrefined, e.Measure); {
	case cut.Size == 0:
	case cut.Size < p.Members:
		add("there are %d members and not %d, because %s", cut.Size, p.Members, p.whySweepEnds(cut))
	case e.LevelCount < p.Level:
		add("there is no level %d, so this is the widest, level %d", p.Level, e.LevelCount)
	case p.Select != SelectAuto || p.Members != 0 || p.Level != 0:
	case p.Volume == 0 && 2*cut.Size < p.Size:
		add("there are %d members and not about %d, because %s", cut.Size, p.Size, p.whySweepEnds(cut))
	case p.Size == 0 && p.Volume == 0:
		if doubt := p.doubt(e); doubt != "" {
			who, err := p.whoBelongs(ctx, r)
			if err != nil {
				return nil, err
			}
			add("%s %s", who, doubt)
		} else if unlike := tune.Unlike(p.tuning, cut); unlike != "" && p.MaxVolume == 0 {
			add("this community is unlike the examples: %s", unlike)
		}
		if e.Bounded {
			add("the search ended at its bound on work, and a wider community may exist; %s looks further", p.moreEffort())
		}
	}
	return notices, nil
}

// doubt returns the end of a sentence that says why the answer is no community of the seeds, or "".
func (p *plan) doubt(e *clusterEntry) string {
	const best = "to no one community: this is the best set found, and "
	cut := cmp.Or(e.Unrefined, e.Measure)
	chance := e.Measure.Volume / p.graph.Volume
	whose := "the seed's"
	if len(p.seeds) > 1 {
		whose = "their"
	}
	switch {
	case p.MaxVolume != 0:
	case cut.Volume == 0:
		return "to no community, having no edges"
	case cut.Cut > 0 && hardlyAttached(e.Attachment, chance, e.Measure.Conductance):
		doubt := fmt.Sprintf(best+"it holds only %s of %s edge weight", percent(e.Attachment), whose)
		if chance >= 0.05 {
			doubt += fmt.Sprintf(", in %s of the graph's volume", percent(chance))
		}
		return doubt
	case e.Measure.Conductance > leakiest && chance <= 0.5:
		return fmt.Sprintf(best+"%s of its edge weight leaves it", percent(e.Measure.Conductance))
	}
	return ""
}

func percent(share float64) string {
	if share < 0.01 {
		return "a trace"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// whoBelongs starts a sentence about the seeds, and calls a single one by its label.
func (p *plan) whoBelongs(ctx context.Context, r *adjacency.Reader) (string, error) {
	if len(p.seeds) > 1 {
		return "the seeds belong", nil
	}
	name := p.seeds[0].name
	attributes, err := r.Attributes(ctx, []string{name})
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%.100q belongs", cmp.Or(p.schema.LabelOf(attributes[0]), name)), nil
}

// moreEffort returns the flag that makes a bounded search go further.
func (p *plan) moreEffort() string {
	const step, largest = 5, 25
	switch effort := step * max(p.Effort, 1); {
	case p.Effort == MaxEffort:
		return "a larger --memory"
	case effort > largest:
		return "--effort max"
	default:
		return fmt.Sprintf("--effort %g", effort)
	}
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
