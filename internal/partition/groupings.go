package partition

// communities is the grouping of the first step, in which any vertex may join any neighbour's community.
type communities struct {
	labels  []uint32
	masses  []mass
	waiting bitset
	// unused is where the search for an empty community goes on.
	unused uint32
}

func (c *communities) groupOf(v uint32, _ mass) (uint32, bool) { return c.labels[v], true }

func (c *communities) count(t *tally, _ uint32, targets []uint32, weights []float64) {
	for from := 0; from < len(targets); from += blockLen {
		block := t.block[:min(blockLen, len(targets)-from)]
		for i := range block {
			block[i] = c.labels[targets[from+i]]
		}
		t.add(block, weights[from:])
	}
}

// move has the neighbours choose again.
func (c *communities) move(b *batch, i int, to uint32) {
	v, m := b.first+uint32(i), b.masses[i]
	if to == alone {
		// There are as many labels as vertices, and this one shares its own.
		for c.masses[c.unused] != 0 {
			c.unused = (c.unused + 1) % uint32(len(c.masses))
		}
		to = c.unused
	}
	c.masses[c.labels[v]] -= m
	c.masses[to] += m
	c.labels[v] = to
	for targets := range b.list(i) {
		for _, u := range targets {
			c.waiting.add(u)
		}
	}
}

// parts is the grouping of the second step. A vertex that is still single may join the part
// of a neighbour in its own community, and nobody leaves, so a part is always connected.
//
// A part goes by the vertex that it started from, whose slot has its mass. The slot of any
// other member has that vertex, with the bit joined.
type parts struct {
	communities []uint32
	slots       []uint64
}

const joined = 1 << 63

func (p parts) groupOf(v uint32, m mass) (uint32, bool) { return v, p.slots[v] == m }

func (p parts) count(t *tally, v uint32, targets []uint32, weights []float64) {
	own := p.communities[v]
	for from := 0; from < len(targets); from += blockLen {
		block := t.block[:min(blockLen, len(targets)-from)]
		for i := range block {
			u := targets[from+i]
			slot := p.slots[u]
			// These are masks of all ones or none, since branches here could not be predicted.
			hasJoined, isOutside := uint32(int64(slot)>>63), uint32(-int64(p.communities[u]^own)>>63)
			block[i] = uint32(slot)&hasJoined | u&^hasJoined | noGroup&isOutside
		}
		t.add(block, weights[from:])
	}
}

func (p parts) move(b *batch, i int, to uint32) {
	p.slots[to] += b.masses[i]
	p.slots[int(b.first)+i] = joined | uint64(to)
}
