package query

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/cluster"
	"github.com/heatwalk/heatwalk/internal/budget"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/snapshot"
	"github.com/heatwalk/heatwalk/walker"
)

// Version is part of every cache key. Raise it whenever a query's
// answer, or the shape of an entry, changes.
const Version = 3

// clusterEntry is a cluster as the result cache holds it.
type clusterEntry struct {
	Members      packedNames
	InnerDegrees []float64
	Nearness     []float64
	Measure      cluster.Measure
	// Attachment is a share of SeedVolume.
	Attachment, SeedVolume float64
	ContainsSeeds          bool
	Unrefined              cluster.Measure
	Alternatives           []cluster.Measure
	// T and Eps are those that auto chose, if it did.
	T, Eps     float64
	LevelCount int
	Bounded    bool
	// Details, if they were asked for, are in the order of the members.
	Details []memberEntry
	// The levels, if they were asked for. Each one's members start those of the widest.
	Levels         []levelEntry
	Widest         packedNames
	WidestNearness []float64
	// The profile, if it was asked for.
	Order    packedNames
	Prefixes []cluster.Measure
	Scores   []float64
}

type levelEntry struct {
	Measure      cluster.Measure
	InnerDegrees []float64
}

// Bytes implements snapshot.Entry.
func (e *clusterEntry) Bytes() int {
	size := e.Members.size() + 18*len(e.InnerDegrees) + 9*len(e.WidestNearness) + e.Widest.size() + e.Order.size() + 46*len(e.Prefixes) + 64*len(e.Details)
	for _, level := range e.Levels {
		size += 9 * len(level.InnerDegrees)
	}
	return size
}

// atLevel returns the entry of one level, counted from 1, of an entry that has them all.
func (e *clusterEntry) atLevel(n, seeds int) clusterEntry {
	n = min(n, len(e.Levels))
	level := e.Levels[n-1]
	one := clusterEntry{
		Members:       e.Widest.first(level.Measure.Size),
		InnerDegrees:  level.InnerDegrees,
		Nearness:      e.WidestNearness[:level.Measure.Size],
		Measure:       level.Measure,
		ContainsSeeds: true,
		T:             e.T,
		Eps:           e.Eps,
		LevelCount:    e.LevelCount,
		Bounded:       e.Bounded,
	}
	one.setAttachment(level.InnerDegrees[:seeds], e.SeedVolume)
	for _, tighter := range e.Levels[:n-1] {
		one.Alternatives = append(one.Alternatives, tighter.Measure)
	}
	return one
}

func (e *clusterEntry) setAttachment(seedsInnerDegrees []float64, seedVolume float64) {
	e.Attachment = 1
	e.SeedVolume = seedVolume
	if seedVolume > 0 {
		e.Attachment = min(sum(seedsInnerDegrees)/seedVolume, 1)
	}
}

func sum(terms []float64) (total float64) {
	for _, x := range terms {
		total += x
	}
	return total
}

// vectorEntry is a score vector in order of rank, as the result cache holds it.
type vectorEntry struct {
	// Scores has a vertex in four bytes and its score in eight, for each.
	Scores []byte
	// Whole is false if the lowest scores were cut off.
	Whole bool
	// Eps is the error at which a top was settled.
	Eps float64
}

const (
	vectorItemBytes = 12
	// LongestCachedVector is how many of the highest scores the result cache keeps.
	LongestCachedVector = 32 << 10
)

func (e *vectorEntry) len() int { return len(e.Scores) / vectorItemBytes }

func (e *vectorEntry) at(i int) (vertex uint32, score float64) {
	item := e.Scores[i*vectorItemBytes:]
	return binary.LittleEndian.Uint32(item), math.Float64frombits(binary.LittleEndian.Uint64(item[4:]))
}

func (e *vectorEntry) head() *vectorEntry {
	n := min(e.len(), LongestCachedVector)
	return &vectorEntry{e.Scores[:n*vectorItemBytes], e.Whole && n == e.len(), e.Eps}
}

// packVector orders the scores, highest first and ties by vertex.
func packVector(scores []walker.Score, account *budget.Account) (vectorEntry, error) {
	n := len(scores)
	if err := account.Reserve(int64(n) * (32 + vectorItemBytes)); err != nil {
		return vectorEntry{}, err
	}
	records := make([][2]uint64, 2*n)
	for i, s := range scores {
		records[i] = [2]uint64{^math.Float64bits(s.Value), uint64(s.Vertex)}
	}
	radix.SortWithTies(records[:n], records[n:])
	packed := make([]byte, 0, n*vectorItemBytes)
	for _, record := range records[:n] {
		packed = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(packed, uint32(record[1])), ^record[0])
	}
	return vectorEntry{Scores: packed, Whole: true}, nil
}

// Bytes implements snapshot.Entry.
func (e *vectorEntry) Bytes() int { return len(e.Scores) }

// packedNames is many names in two allocations, for results and their cache entries.
type packedNames struct {
	Text string
	// Lengths has two bytes for each name.
	Lengths []byte
}

func (p packedNames) size() int { return len(p.Text) + len(p.Lengths) }

func (p packedNames) first(n int) packedNames { return packedNames{p.Text, p.Lengths[:2*n]} }

func (p packedNames) split() []string {
	names, text := make([]string, len(p.Lengths)/2), p.Text
	for i := range names {
		length := min(int(binary.LittleEndian.Uint16(p.Lengths[2*i:])), len(text))
		names[i] = text[:length]
		text = text[length:]
	}
	return names
}

func readNames(ctx context.Context, r *adjacency.Reader, vertices []uint32, account *budget.Account) (packedNames, error) {
	// A string's header and a length for each.
	if err := account.Reserve(18 * int64(len(vertices))); err != nil {
		return packedNames{}, err
	}
	var text strings.Builder
	var refused error
	lengths := make([]byte, 0, 2*len(vertices))
	err := r.Names(ctx, vertices, func(_ int, name []byte) {
		if refused == nil && text.Len()+len(name) > text.Cap() {
			more := max(len(name), 4*len(vertices))
			refused = account.Reserve(int64(2*text.Cap() + more))
			if refused == nil {
				text.Grow(more)
			}
		}
		if refused == nil {
			text.Write(name)
			lengths = binary.LittleEndian.AppendUint16(lengths, uint16(len(name)))
		}
	})
	return packedNames{text.String(), lengths}, cmp.Or(err, refused)
}

// cacheKey digests all that an answer depends on. It is nil if the cache is not to be used.
func (p *plan) cacheKey(s snapshot.Snapshot, bypass bool) []byte {
	if bypass {
		return nil
	}
	key := make([]byte, 0, 256)
	text := func(s string) { key = append(binary.AppendUvarint(key, uint64(len(s))), s...) }
	for _, n := range []uint64{
		Version, uint64(p.Walks), uint64(p.MaxSteps), p.RandSeed, uint64(p.Size), uint64(p.Members),
		uint64(p.Level), uint64(p.top), uint64(max(p.auto.Memory, p.auto.LevelMemory)), uint64(p.MaxDegree), uint64(len(p.Exclude)), uint64(len(p.Where)),
	} {
		key = binary.AppendUvarint(key, n)
	}
	for _, x := range []float64{p.T, p.Eps, p.Alpha, p.Delta, p.Phi, p.Volume, p.MaxVolume, p.auto.Effort, p.tuning.Size, p.tuning.Spread} {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
	}
	for _, asked := range []bool{p.Refine, p.Profile, p.Levels, p.Details, p.Specific, p.tuning.FavoursHubs} {
		key = strconv.AppendBool(key, asked)
	}
	text(p.Method)
	text(p.Select) // empty for a score vector
	for _, given := range slices.Concat(p.Exclude, p.Where) {
		text(given)
	}
	for _, seed := range p.seeds {
		text(seed.name)
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(seed.mass))
	}
	return s.Key(key)
}
