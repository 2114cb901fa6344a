package store

import (
	"context"
	"errors"

	"github.com/dustin/go-humanize"

	"github.com/heatwalk/heatwalk/internal/disk"
	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/store/folder"
)

// stamps is how the files looked just before a reader read them.
type stamps struct {
	markers folder.Stamps
	journal disk.Stamp
}

// newest returns the newest version, which the caller releases. A reader first looks for a
// change to the files, whether by a writer or by an operator. That needs no file opened.
func (s *Store) newest(ctx context.Context) (*version, error) {
	known, err := s.pin()
	if err != nil || !s.readOnly {
		return known, err
	}
	journal, err := disk.StampOf(s.folder.Disk, known.path(known.journal))
	// A record is written before the header that covers it, and perhaps within one tick of the clock.
	if err == nil && journal.Size == known.upTo.length && known.stamps == (stamps{s.folder.Stamps(known.stamps.markers), journal}) {
		return known, nil
	}
	known.release()
	return s.follow(ctx)
}

// follow is newest, but always reads the marker.
func (s *Store) follow(ctx context.Context) (*version, error) {
	s.advancing.Lock()
	defer s.advancing.Unlock()
	known, err := s.pin()
	if err != nil || !s.readOnly {
		return known, err
	}
	defer known.release()
	v, err := s.openNewest(ctx, known)
	if err != nil {
		return nil, err
	}
	s.publish(v).release()
	return v, nil
}

// openNewest opens the version that the marker names, and starts again if the files are replaced meanwhile.
func (s *Store) openNewest(ctx context.Context, known *version) (*version, error) {
	var failed folder.Marker
	var failure error
	for {
		markers := s.folder.Stamps(folder.Stamps{})
		if known != nil && markers != known.stamps.markers {
			if err := s.folder.Follow(); err != nil {
				return nil, err
			}
		}
		m, err := s.folder.ReadMarker()
		switch {
		case errors.Is(err, errs.ErrNoStore) || err == nil && m.Generation == "":
			return nil, errs.Newf(errs.ErrNoStore, "%s has been deleted since it was opened", s.folder.Path())
		case err != nil:
			return nil, err
		case m.Equal(failed):
			return nil, failure
		}
		v, err := s.open(ctx, m, known)
		if err == nil {
			v.stamps.markers = markers
			return v, nil
		}
		failed, failure = m, err
	}
}

// replay adds the rest of its journal to a version that is not yet shared.
func (s *Store) replay(v *version, j *journal, beyondHeader bool) (err error) {
	var records [][]byte
	var bytes int
	apply := func() (err error) {
		if len(records) == 0 {
			return nil
		}
		v.graph, err = v.graph.ReplayAll(records)
		records = records[:0]
		bytes = 0
		if err == nil && v.graph.Info().PendingBytes > s.Shares.MostChanges() {
			return errs.Newf(errs.ErrOverBudget, "the store's pending changes need more than the %s that the budget has room for; open it with more memory, and compact it",
				humanize.IBytes(uint64(s.Shares.MostChanges())))
		}
		return err
	}
	v.upTo, err = j.read(v.upTo, j.committed, beyondHeader, func(record []byte) error {
		records = append(records, record)
		bytes += len(record)
		if bytes < 256<<10 { // only format 1 has more
			return nil
		}
		return apply()
	})
	if err != nil {
		return err
	}
	return apply()
}
