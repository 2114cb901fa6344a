package cluster

import (
	"math"
	"slices"
)

// One edge ties a leaf wholly to a set, and yet hardly makes it one of a clique.
// So in a vote, each vertex counts as having so many more edges, times the set's density.
const doubtedEdges = 6

// vote orders the neighbours of a set, its members among them, by the share of
// their weight that leads into it. Ties go to the hotter. It returns them up to
// and including the one that passes so many edges.
func (s *surroundings) vote(set []uint32, p prefix, edges int) ([]uint32, error) {
	voted := s.countVotes(set)
	if err := s.readDegrees(voted); err != nil {
		return nil, err
	}
	doubt := doubtedEdges * p.density * s.unit
	s.entries = s.entries[:0]
	for _, v := range voted {
		vertex := &s.vertices[v]
		s.entries = append(s.entries, newEntry(float32(s.votes[v]/(vertex.degree+doubt)), vertex.heat, v, int(vertex.edges)))
		s.votes[v] = 0
	}
	return s.highest(edges), nil
}

// countVotes adds the weight of each edge of the voters to the votes of its far
// end, and returns those ends. They are valid until the next load.
func (s *surroundings) countVotes(voters []uint32) []uint32 {
	voted, votes := s.batch[:0], s.votes
	for _, v := range voters {
		// A hub says little about any one neighbour, and would cost the most to ask.
		if s.vertices[v].hub {
			continue
		}
		neighbors, weights := s.list(v)
		n := len(voted)
		voted = slices.Grow(voted, len(neighbors))[:n+len(neighbors)]
		for j, u := range neighbors {
			// Always storing u, and keeping it only if it had no votes, avoids a branch that cannot be predicted.
			had := votes[u]
			votes[u], voted[n] = had+weightAt(weights, j), u
			n += int((math.Float64bits(had) - 1) >> 63)
		}
		voted = voted[:n]
	}
	s.batch = voted
	return voted
}

// strongestTies returns the far end of each seed's heaviest edge, which a person
// expects in the seed's community. It leaves out a seed whose edges all weigh the
// same, and an end whose degree would swamp a community of the given volume.
func (s *surroundings) strongestTies(volume float64) (ties []uint32, _ error) {
	for seed := range uint32(s.seeds) {
		neighbors, weights := s.list(seed)
		if len(weights) == 0 || s.vertices[seed].hub {
			continue
		}
		heaviest := slices.Max(weights)
		if heaviest == slices.Min(weights) {
			continue
		}
		var ends []uint32
		for j, u := range neighbors {
			if weights[j] == heaviest {
				ends = append(ends, u)
			}
		}
		if err := s.readDegrees(ends); err != nil {
			return nil, err
		}
		if tie := slices.MinFunc(ends, s.byHeat); s.vertices[tie].degree <= 2*volume {
			ties = append(ties, tie)
		}
	}
	return ties, nil
}
