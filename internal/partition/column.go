package partition

import (
	"slices"

	"github.com/heatwalk/heatwalk/internal/spool"
)

// column is numbers in a scratch file. The spool keeps the error of a write, for whoever reads it.
type column[T spool.Item] struct {
	*spool.Spool
	one [1]T // spares add an allocation
}

func newColumn[T spool.Item](j *job) column[T] { return column[T]{Spool: j.spools.NewSpool()} }

func (c *column[T]) add(item T) {
	c.one[0] = item
	c.addAll(c.one[:])
}

func (c *column[T]) addAll(items []T) { _ = spool.WriteItems(c.Spool, items) }

// read returns count items from the first, in the memory of dst.
func (c *column[T]) read(dst []T, first int64, count int) ([]T, error) {
	size := spool.SizeOf[T]()
	return spool.FetchItems(c.Section(first*size, (first+int64(count))*size), slices.Grow(dst[:0], count)[:count])
}

// each visits the items in blocks, with the place of each block's first.
func (c *column[T]) each(visit func(first int, items []T)) error {
	first := 0
	return spool.EachBlock(c.Spool, func(items []T) error {
		visit(first, items)
		first += len(items)
		return nil
	})
}
