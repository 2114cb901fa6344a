package bulk

import (
	"slices"

	"github.com/heatwalk/heatwalk/internal/spool"
)

// runFile is the sorted runs that a sorter has spilled, end to end in one spool.
type runFile struct {
	*spool.Spool
	scratch *scratch
	ends    []int64
}

func (s *scratch) newRunFile() runFile { return runFile{Spool: s.NewSpool(), scratch: s} }

func (f *runFile) endRun() { f.ends = append(f.ends, f.Size()) }

// readers returns a reader for each of at most fanIn runs. If there are more,
// merge first combines them into longer ones.
func (f *runFile) readers(fanIn int, merge func(runs []*spool.Reader, into *spool.Spool) error) ([]*spool.Reader, error) {
	fanIn = max(fanIn, 2)
	for {
		var runs []*spool.Reader
		var start int64
		for _, end := range f.ends {
			runs, start = append(runs, f.Section(start, end)), end
		}
		if len(runs) <= fanIn {
			return runs, nil
		}
		longer := f.scratch.newRunFile()
		for group := range slices.Chunk(runs, fanIn) {
			if err := merge(group, longer.Spool); err != nil {
				return nil, err
			}
			longer.endRun()
			clear(group) // lets their buffers go
		}
		f.Remove()
		*f = longer
	}
}
