package bulk

import (
	"math"
	"slices"
	"sort"

	"github.com/heatwalk/heatwalk/internal/offheap"
	"github.com/heatwalk/heatwalk/internal/radix"
	"github.com/heatwalk/heatwalk/internal/spool"
)

const (
	// Sorting a run cannot be cancelled, so runs stay short enough to wait for.
	longestRun = 32 << 20
	// A merge reads each run in pieces of at least leastMergePiece records. It aims
	// for idealMergeBatch records over all runs, to stay in the processor's cache.
	leastMergePiece = 2 << 10
	idealMergeBatch = 512 << 10
)

// sorter sorts any number of records by key, stably, within a fixed amount of memory.
type sorter[R radix.Record] struct {
	buffer   offheap.Buffer[R] // the records, then as many again for sorting them
	capacity int
	held     int
	runs     runFile
}

// newSorter returns a sorter for up to expected records.
func newSorter[R radix.Record](s *scratch, memory, expected int64) (*sorter[R], error) {
	capacity := int(max(min(memory/2/spool.SizeOf[R](), expected, longestRun), 4))
	buffer, err := offheap.New[R](2 * capacity)
	return &sorter[R]{buffer: buffer, capacity: capacity, runs: s.newRunFile()}, err
}

func (s *sorter[R]) close() {
	s.buffer.Free()
	s.runs.Remove()
}

func (s *sorter[R]) add(records []R) error {
	for len(records) > 0 {
		if s.held == s.capacity {
			if err := s.spill(); err != nil {
				return err
			}
		}
		n := copy(s.buffer.Items[s.held:s.capacity], records)
		s.held, records = s.held+n, records[n:]
	}
	return nil
}

// takeSorted empties the sorter's memory, and returns what it held in order.
func (s *sorter[R]) takeSorted() []R {
	records := s.buffer.Items[:s.held]
	radix.SortParallel(records, s.buffer.Items[s.capacity:], s.runs.scratch.threads)
	s.held = 0
	return records
}

func (s *sorter[R]) spill() error {
	err := spool.WriteItems(s.runs.Spool, s.takeSorted())
	s.runs.endRun()
	return err
}

// drain visits all the records in order, in blocks that visit may change.
func (s *sorter[R]) drain(visit func([]R) error) error {
	if len(s.runs.ends) == 0 {
		return s.visitBlocks(s.takeSorted(), visit)
	}
	if err := s.spill(); err != nil {
		return err
	}
	runs, err := s.runs.readers(len(s.buffer.Items)/3/leastMergePiece, func(runs []*spool.Reader, into *spool.Spool) error {
		return s.merge(runs, func(records []R) error { return spool.WriteItems(into, records) })
	})
	if err != nil {
		return err
	}
	return s.merge(runs, visit)
}

func (s *sorter[R]) visitBlocks(records []R, visit func([]R) error) error {
	for block := range slices.Chunk(records, spool.BlockItems) {
		if err := s.runs.scratch.ctx.Err(); err != nil {
			return err
		}
		if err := visit(block); err != nil {
			return err
		}
	}
	return nil
}

// merge visits the records of sorted runs in order. Each round gathers the
// records that nothing still on disk can precede, and radix-sorts them. Unlike a
// heap, that costs the same for any number of runs and uses every core.
func (s *sorter[R]) merge(runs []*spool.Reader, visit func([]R) error) error {
	piece := min(len(s.buffer.Items)/3/len(runs), max(idealMergeBatch/len(runs), leastMergePiece))
	total := piece * len(runs)
	pieces, batch, spare := s.buffer.Items[:total], s.buffer.Items[total:2*total], s.buffer.Items[2*total:]
	waiting := make([][]R, len(runs))
	for {
		bound, bounding := uint64(math.MaxUint64), len(runs)
		for i, run := range runs {
			if 2*len(waiting[i]) < piece && run.Left() > 0 {
				own := pieces[i*piece:][:piece]
				kept := copy(own, waiting[i])
				fetched, err := spool.FetchItems(run, own[kept:])
				if err != nil {
					return err
				}
				waiting[i] = own[:kept+len(fetched)]
			}
			if run.Left() > 0 && waiting[i][len(waiting[i])-1][0] < bound {
				bound, bounding = waiting[i][len(waiting[i])-1][0], i
			}
		}
		batch = batch[:0]
		for i, records := range waiting {
			// The run that set the bound may have more of that key, which come before a later run's.
			n := sort.Search(len(records), func(j int) bool { return records[j][0] > bound || records[j][0] == bound && i > bounding })
			batch, waiting[i] = append(batch, records[:n]...), records[n:]
		}
		if len(batch) == 0 {
			return nil
		}
		radix.SortParallel(batch, spare, s.runs.scratch.threads)
		if err := s.visitBlocks(batch, visit); err != nil {
			return err
		}
	}
}
