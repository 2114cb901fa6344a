package partition

// numbering sets labels to the number of each vertex's part, writes each part's mass and community, and counts the parts.
type numbering func(vertices int, masses *column[mass], communities *column[uint32]) (count int)

// coarsen returns the graph of some parts, and the part of each vertex. It sets labels to the
// parts' communities. If every vertex is still single, there is no such graph, and it returns nil.
func (j *job) coarsen(g *graph, number numbering) (*graph, column[uint32], error) {
	next, partOf, communities := j.newGraph(true), newColumn[uint32](j), newColumn[uint32](j)
	defer communities.Remove()
	count := number(g.vertices, &next.masses, &communities)
	if count == g.vertices {
		next.remove()
		return nil, partOf, nil
	}
	partOf.addAll(j.labels[:g.vertices])
	partOf.Finish()
	if err := j.contract(g, count, next); err != nil {
		return nil, partOf, err
	}
	// A community's new label is its first part.
	clear(j.slots[:g.vertices])
	return next, partOf, communities.each(func(first int, labels []uint32) {
		for i, former := range labels {
			if j.slots[former] == 0 {
				j.slots[former] = joined | uint64(first+i)
			}
			j.labels[first+i] = uint32(j.slots[former])
		}
	})
}

// numberParts is the numbering after refine.
func (j *job) numberParts(vertices int, masses *column[mass], communities *column[uint32]) (count int) {
	slots := j.slots[:vertices]
	for v, slot := range slots {
		if slot&joined == 0 {
			masses.add(slot)
			communities.add(j.labels[v])
			j.labels[v] = uint32(count)
			count++
		}
	}
	for v, slot := range slots {
		if slot&joined != 0 {
			j.labels[v] = j.labels[uint32(slot)]
		}
	}
	return count
}

// numberCommunities is the numbering after moveVertices, in which each of its groups is one part.
func (l *leiden) numberCommunities(vertices int, masses *column[mass], communities *column[uint32]) (count int) {
	for c, m := range l.slots[:vertices] {
		if m == 0 {
			continue
		}
		masses.add(m)
		if l.within != nil {
			communities.add(l.within[c])
		} else {
			communities.add(uint32(c))
		}
		l.slots[c] = uint64(count)
		count++
	}
	for v, c := range l.labels[:vertices] {
		l.labels[v] = uint32(l.slots[c])
	}
	return count
}
