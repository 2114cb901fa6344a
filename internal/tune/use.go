package tune

import (
	"cmp"
	"fmt"
	"math"

	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/budget"
)

// Apply returns a search that prefers what was learnt, if anything was. One that goes
// beyond the usual effort, for this reason or its own, is also bounded by memory.
func Apply(t attr.Tuning, search cluster.Auto, shares budget.Shares) cluster.Auto {
	search.Scale = cluster.Scale{Size: t.Size, Spread: t.Spread}
	search.FavoursHubs = t.FavoursHubs
	search.Effort = cmp.Or(search.Effort, 1) * cmp.Or(t.Effort, 1)
	if search.Effort > 1 {
		search.Memory = shares.Search()
	}
	return search
}

// Describe says what a tuning prefers, in words that can follow "it prefers".
func Describe(t attr.Tuning) string {
	text := fmt.Sprintf("communities of about %s members, mostly from %s to %s",
		rough(t.Size), rough(max(t.Size/t.Spread, 2)), rough(t.Size*t.Spread))
	if t.FavoursHubs {
		text += ", that include their hubs"
	}
	if t.Effort >= 1.5 {
		text += fmt.Sprintf(", found with %.0f times the usual effort", t.Effort)
	}
	return text
}

// rough writes a count to two digits.
func rough(x float64) string {
	unit := math.Pow(10, max(math.Floor(math.Log10(x))-1, 0))
	return fmt.Sprintf("%.0f", math.Round(x/unit)*unit)
}

// Unlike says how an answer differs from the examples, or returns "". Without a tuning none does.
func Unlike(t attr.Tuning, answer cluster.Measure) string {
	const mostSpreads = 3
	switch size := float64(answer.Size); {
	case t.Examples == 0:
	case answer.Conductance > t.Conductance:
		return fmt.Sprintf("its conductance is %.2f, and theirs is seldom above %.2f", answer.Conductance, t.Conductance)
	case max(size/t.Size, t.Size/size) > math.Pow(t.Spread, mostSpreads):
		return fmt.Sprintf("it has %d members, and they have about %s", answer.Size, rough(t.Size))
	}
	return ""
}
