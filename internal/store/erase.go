package store

import (
	"context"

	"github.com/heatwalk/heatwalk/internal/change"
	"github.com/heatwalk/heatwalk/internal/progress"
)

// Erase removes some vertices, and then every file that has held their names.
func (s *Store) Erase(ctx context.Context, names []string, report progress.Func) (erased Outcome, err error) {
	err = s.Write(ctx, func(w *Writer) error {
		seen := map[string]bool{}
		for _, name := range names {
			before := w.editor.Info().Vertices
			if err := w.Change(ctx, change.Change{Op: change.RemoveVertex, A: name}); err != nil {
				return err
			}
			if w.editor.Info().Vertices < before {
				erased.Erased++
			} else if !seen[name] {
				erased.Absent = append(erased.Absent, name)
			}
			seen[name] = true
		}
		return nil
	})
	if err != nil {
		return erased, err
	}
	err = s.rebuildAlone(ctx, func() error {
		return s.life.reporting(ctx, report, func(ctx context.Context, report progress.Func) error {
			if err := s.compact(ctx, report); err != nil {
				return err
			}
			after, err := s.pin()
			if err != nil {
				return err
			}
			defer after.release()
			if erased.Facts, err = s.snapshotOf(after).Facts(ctx); err != nil {
				return err
			}
			// A compaction does this too, but lets a failure pass.
			return s.folder.RemoveAllBut(after.generation.name)
		})
	})
	return erased, err
}
