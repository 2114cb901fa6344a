package budget

// Shares is how an open store divides its memory budget, in bytes.
type Shares struct {
	// Blocks caches the indexes of files, and Lists decoded lists. A compaction borrows most of Lists.
	Blocks, Lists int64
	Queries       int64
	// Changes holds those not yet compacted, a running update's included.
	Changes int64
	// Pending is how much of Changes an update may leave behind. It is less, so
	// that a store written under the default budget opens under the least.
	Pending int64
}

// Divide shares out a budget.
func Divide(memory int64) Shares {
	return Shares{
		Blocks: memory / 8, Lists: memory / 4, Queries: memory / 2,
		Changes: memory / 8, Pending: max(memory/16, 8<<20),
	}
}

// MostChanges returns the most memory of changes that Holding can make room for.
func (s Shares) MostChanges() int64 { return s.Changes + s.Queries }

// Holding makes room for the changes that a writer with a larger budget left.
func (s Shares) Holding(changes int64) Shares {
	excess := max(changes-s.Changes, 0)
	s.Lists, s.Queries = s.Lists-excess/3, s.Queries-excess*2/3
	return s
}
