package server

import (
	"slices"

	"github.com/heatwalk/heatwalk"
)

// erase has no time limit, since it rewrites the whole store.
func (c *call) erase() error {
	if !c.Writable {
		return errReadOnly
	}
	names, err := c.readSet(newParameters())
	if err != nil {
		return err
	}
	report, err := c.db.Erase(c.request.Context(), names, nil)
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), report)
}

type removeReply struct {
	heatwalk.Info
	Removed int      `json:"removed"`
	Absent  []string `json:"absent,omitempty"`
}

// remove is an ordinary update, so the names stay in the store's files until a compaction.
func (c *call) remove() error {
	if !c.Writable {
		return errReadOnly
	}
	names, err := c.readSet(newParameters())
	if err != nil {
		return err
	}
	slices.Sort(names)
	names = slices.Compact(names)
	var reply removeReply
	err = c.inTurn(func() error {
		return c.db.Update(c.request.Context(), func(tx *heatwalk.Tx) (err error) {
			reply.Absent, err = removeVertices(tx, names)
			return err
		})
	})
	if err != nil {
		return err
	}
	reply.Removed = len(names) - len(reply.Absent)
	reply.Info, err = c.db.Info(c.request.Context())
	if err != nil {
		return err
	}
	return writeLine(c.as(jsonType), reply)
}

// removeVertices looks them all up first, since a read between two changes would apply each on its own.
func removeVertices(tx *heatwalk.Tx, names []string) (absent []string, _ error) {
	for _, name := range names {
		found, err := tx.HasVertex(name)
		if err != nil {
			return nil, err
		}
		if !found {
			absent = append(absent, name)
		}
	}
	for _, name := range names {
		if err := tx.RemoveVertex(name); err != nil {
			return nil, err
		}
	}
	return absent, nil
}
