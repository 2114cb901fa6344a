// Package conductance has the one definition that clusters, partitions and saved communities share.
package conductance

// Of returns that of a set in a graph, or 0 if nothing is cut. Rounding never takes it above 1.
func Of(cut, volume, graphVolume float64) float64 {
	if cut <= 0 {
		return 0
	}
	return cut / max(min(volume, graphVolume-volume), cut)
}
