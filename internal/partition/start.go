package partition

import (
	"context"
	"slices"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/progress"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/spool"
)

// start is the communities that an attribute has. The Next of its Hierarchy has a number for each of its levels.
type start struct {
	attr.Hierarchy
	// columns has each level's number for each vertex, the tightest level first.
	columns []column[uint32]
	// named has a number for each value that is not one, such as text.
	named map[attr.Value]uint32
}

// So many different values may be other than whole numbers.
const mostNamed = 250_000

func (s *start) levels() int {
	if s == nil {
		return 0
	}
	return len(s.columns)
}

// startMemory returns what a start with so many levels adds to Memory.
func startMemory(vertices int64, levels int) int64 { return max(12, 4*int64(levels)-12) * vertices }

// readStart reads the levels that have some keys.
func readStart(ctx context.Context, graph *adjacency.Graph, keys []string, spools *spool.Set, report progress.Func) (*start, error) {
	schema, n, top := graph.Schema(), int(graph.Info().Vertices), len(keys)-1
	s := &start{Hierarchy: schema.Settings.Hierarchies[keys[top]], named: map[attr.Value]uint32{}}
	saved := s.Next
	s.Next = make([]uint32, len(keys))
	copy(s.Next, saved[max(len(saved)-len(keys), 0):])
	table, err := offheap.New[uint32](len(keys) * n)
	if err != nil {
		return nil, err
	}
	defer table.Free()
	isNamed, places, values := newBitset(n), schema.Places(keys), make([]attr.Value, len(keys))
	err = eachByName(ctx, graph, "start", report, func(_ string, v uint32, stored string) error {
		if err := attr.Pick(stored, places, values); err != nil {
			return err
		}
		for level, value := range values {
			number := attr.CommunityOf(value)
			if number != attr.NoCommunity {
				s.Next[level] = max(s.Next[level], number+1)
			} else if level == top && !value.IsZero() {
				number = s.name(value)
				isNamed.add(v)
			}
			table.Items[level*n+int(v)] = number
		}
		if len(s.named) > mostNamed {
			return errs.BadParameter("%.100q has over %d different values that are not whole numbers", keys[top], mostNamed)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := s.numberNamed(table.Items[top*n:], isNamed); err != nil {
		return nil, err
	}
	for level := range keys {
		c := column[uint32]{Spool: spools.NewSpool()}
		c.addAll(table.Items[level*n:][:n])
		s.columns = append(s.columns, c)
	}
	return s, nil
}

// name returns the place of a value among those that are not numbers.
func (s *start) name(value attr.Value) uint32 {
	place, known := s.named[value]
	if !known {
		place = uint32(len(s.named))
		s.named[value.Clone()] = place
	}
	return place
}

var errOutOfNumbers = errs.BadParameter("the communities' numbers have run out at 2³² − 1; save them afresh, without a start")

// numberNamed gives the named values the numbers that follow all the others.
func (s *start) numberNamed(top []uint32, isNamed bitset) error {
	next := &s.Next[len(s.Next)-1]
	if uint64(*next)+uint64(len(s.named)) > attr.NoCommunity {
		return errOutOfNumbers
	}
	for v := range top {
		if isNamed.has(uint32(v)) {
			top[v] += *next
		}
	}
	for value := range s.named {
		s.named[value] += *next
	}
	*next += uint32(len(s.named))
	return nil
}

// eachByName visits every vertex in the order of their names, with its number in a Source.
func eachByName(ctx context.Context, graph *adjacency.Graph, phase string, report progress.Func, visit func(name string, v uint32, stored string) error) error {
	closeUp, err := graph.GapCloser(ctx)
	if err != nil {
		return err
	}
	advance := progress.Start(report, phase, "vertices", graph.Info().Vertices)
	return graph.EachByName(ctx, func(name string, vertex uint32, stored string) error {
		advance(1)
		return visit(name, closeUp(vertex), stored)
	})
}

// eachFormer visits each community of one of the start's levels, with what other gives for each
// of its members, ascending and in the low half of a word. It leaves those words in slots.
func (j *job) eachFormer(level int, other func(v int) uint32, visit func(number uint32, members []uint64)) error {
	err := j.start.columns[level].each(func(first int, numbers []uint32) {
		for i, number := range numbers {
			j.slots[first+i] = uint64(number)<<32 | uint64(other(first+i))
		}
	})
	if err != nil {
		return err
	}
	radix.SortParallel(offheap.Cast[[1]uint64](j.slots), offheap.Cast[[1]uint64](j.spare), j.Threads)
	eachRun(j.slots, 32, func(number uint64, members []uint64) {
		if number != attr.NoCommunity {
			visit(uint32(number), members)
		}
	})
	return nil
}

func itself(v int) uint32 { return uint32(v) }

// eachRun visits the runs of some words that are equal but for so many low bits.
func eachRun(words []uint64, lowBits int, visit func(high uint64, run []uint64)) {
	for len(words) > 0 {
		high := words[0] >> lowBits
		n := slices.IndexFunc(words, func(word uint64) bool { return word>>lowBits != high })
		if n < 0 {
			n = len(words)
		}
		visit(high, words[:n])
		words = words[n:]
	}
}
