package partition

import (
	"slices"

	"github.com/heatwalk/heatwalk/internal/spool"
)

// column is numbers in a scratch file. The spool keeps the error of a write, for Err and finish.
type column[T spool.Item] struct {
	*spool.Spool
	waiting []T
}

func newColumn[T spool.Item](j *job) column[T] { return column[T]{Spool: j.spools.NewSpool()} }

func (c *column[T]) add(item T) {
	if len(c.waiting) >= spool.BlockItems {
		c.flush()
	}
	c.waiting = append(c.waiting, item)
}

func (c *column[T]) addAll(items []T) {
	if len(c.waiting)+len(items) > spool.BlockItems {
		c.flush()
	}
	if len(items) > spool.BlockItems {
		_ = spool.WriteItems(c.Spool, items)
	} else {
		c.waiting = append(c.waiting, items...)
	}
}

func (c *column[T]) flush() {
	_ = spool.WriteItems(c.Spool, c.waiting)
	c.waiting = c.waiting[:0]
}

// finish ends the writing.
func (c *column[T]) finish() error {
	c.flush()
	c.waiting = nil
	return c.Finish()
}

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
