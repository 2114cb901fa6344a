package budget

// Shares is how an open store divides its memory budget, in bytes.
type Shares struct {
	Total int64
	// Lists caches decoded lists.
	Lists   int64
	Queries int64
	// Pages caches the indexes of files, and with what they leave the hubs' blocks and the tables of pending changes.
	Pages int64
	// Batch holds the changes that an update has yet to apply.
	Batch int64
	// Changes holds the newest pending changes. Every open replays them, so it is small whatever the budget.
	Changes int64
}

// Divide shares out a budget.
func Divide(memory int64) Shares {
	batch := min(memory/16, 16<<20)
	return Shares{
		Total:   memory,
		Lists:   memory / 4,
		Queries: memory / 2,
		Pages:   memory/4 - batch,
		Batch:   batch,
		Changes: 256 << 10,
	}
}

// Search returns how much a search for a wide community may hold. The rest of
// Queries is for its last step's overshoot, and for the names.
func (s Shares) Search() int64 { return s.Queries / 3 * 2 }

// Lendable returns how much of Lists a rebuild or a partition may borrow.
func (s Shares) Lendable() int64 { return s.Lists - s.Lists/8 }

// MostChanges returns the most memory of changes that Holding can make room for.
func (s Shares) MostChanges() int64 { return s.Pages + s.Queries }

// Holding makes room for the changes of a store in format 1, which are all in memory. Such a store has no
// tables, so they first take some of the room of Pages.
func (s Shares) Holding(changes int64) Shares {
	excess := max(changes-s.Pages/2-s.Batch, 0)
	s.Lists -= excess / 3
	s.Queries -= excess * 2 / 3
	return s
}
