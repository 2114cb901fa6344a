// Package delimited reads edge lists, CSV and TSV. Detect works out a file's
// Layout from a sample of its rows: the delimiter, the header and the columns.
// Layout.Read then parses the whole file, on several goroutines.
package delimited

import (
	"context"
	"sync"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
)

// pipeline reads one file. The caller's goroutine cuts the text into blocks of
// whole records, workers parse them, and the caller's goroutine delivers them in
// order.
type pipeline struct {
	*input.File
	layout *Layout
	cutter scanner // finds where a block can end

	work            chan *block
	ring            []block // block n is ring[n%len(ring)]
	sent, delivered int

	edges int64
	total tally // of the delivered blocks, with the file's line numbers
}

// Read emits the edges of f, which has this layout.
func (l *Layout) Read(ctx context.Context, f *input.File) error {
	f.Text.Skip(l.bodyOffset)
	p := &pipeline{
		File:   f,
		layout: l,
		cutter: scanner{delimiter: l.delimiter},
		ring:   make([]block, 2*f.Workers+1),
		total:  tally{lines: l.bodyLine},
	}
	p.work = make(chan *block, len(p.ring))
	for i := range p.ring {
		p.ring[i].parsed = make(chan struct{}, 1)
	}
	var workers sync.WaitGroup
	defer workers.Wait()
	defer close(p.work)
	for range f.Workers {
		workers.Go(func() {
			own := newParser(l)
			for b := range p.work {
				own.parse(b.text, b)
				b.parsed <- struct{}{}
			}
		})
	}

	err := p.readBlocks(ctx)
	f.ReportDetected(p.total.encodings)
	if err != nil {
		return err
	}
	return p.finish()
}

func (p *pipeline) readBlocks(ctx context.Context) error {
	for {
		if err := p.Text.Fill(p.BlockSize); err != nil {
			return err
		}
		text := p.Text.Data
		if len(text) == 0 {
			return p.deliverUntil(ctx, p.sent)
		}
		n := len(text)
		if n > p.BlockSize || !p.Text.EOF {
			n = p.cutter.wholeRecords(text[:p.BlockSize])
		}
		if n == 0 {
			if err := p.readLongRecord(ctx); err != nil {
				return err
			}
			continue
		}
		if err := p.deliverUntil(ctx, p.sent-len(p.ring)+1); err != nil {
			return err
		}
		b := &p.ring[p.sent%len(p.ring)]
		if b.text == nil {
			b.text = make([]byte, 0, p.BlockSize)
		}
		b.text = append(b.text[:0], text[:n]...)
		p.Text.Skip(n)
		p.work <- b
		p.sent++
	}
}

// readLongRecord parses a record that is longer than a block. It does so in the
// window, without a copy, so that no block has to grow.
func (p *pipeline) readLongRecord(ctx context.Context) error {
	if err := p.deliverUntil(ctx, p.sent); err != nil {
		return err
	}
	limit := p.MaxRecord + input.MaxBreak
	for !p.cutter.scan(p.Text.Data, p.Text.EOF) {
		if len(p.Text.Data) >= limit {
			return p.recordTooLong()
		}
		if err := p.Text.Widen(limit); err != nil {
			return err
		}
	}
	if p.cutter.size > p.MaxRecord {
		return p.recordTooLong()
	}
	b := &p.ring[0]
	newParser(p.layout).parse(p.Text.Data[:p.cutter.length], b)
	p.Text.Skip(p.cutter.length)
	return p.deliver(ctx, b)
}

func (p *pipeline) recordTooLong() error {
	return p.BadLine(p.total.lines+1, p.Text.Data, "the record is over the limit of %d MiB (is a quote left open?)", p.MaxRecord>>20)
}

// deliverUntil delivers blocks until n have been delivered.
func (p *pipeline) deliverUntil(ctx context.Context, n int) error {
	for ; p.delivered < n; p.delivered++ {
		b := &p.ring[p.delivered%len(p.ring)]
		<-b.parsed
		if err := p.deliver(ctx, b); err != nil {
			return err
		}
	}
	return nil
}

func (p *pipeline) deliver(ctx context.Context, b *block) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	p.total.encodings.Merge(b.encodings, p.total.lines)
	p.total.decimals.merge(b.decimals, p.total.lines)
	if err := p.total.encodings.Check(p.File); err != nil {
		return err
	}
	for _, bad := range b.badLines {
		bad.File = p.Name
		bad.Line += p.total.lines
		if !p.SkipBad {
			return bad
		}
		if p.total.badLines == nil {
			p.total.badLines = []*input.LineError{bad}
		}
		if len(p.Report.BadLines) < input.MaxBadLines {
			p.Report.BadLines = append(p.Report.BadLines, bad)
		}
	}
	p.Report.Skipped += b.skipped
	p.total.skipped += b.skipped
	p.total.lines += b.lines
	p.total.headers += b.headers
	p.total.weighted += b.weighted
	p.total.edgeComments += b.edgeComments
	p.total.dicts = p.total.dicts || b.dicts
	if len(b.edges.Ends) == 0 {
		return nil
	}
	p.edges += int64(len(b.edges.Ends) / 2)
	return p.Emit(&b.edges)
}

// finish makes the checks and notices that need the whole file.
func (p *pipeline) finish() error {
	if p.edges == 0 && p.total.skipped > 0 {
		return p.BadFile("every line is bad, starting with %w", p.total.badLines[0])
	}
	if p.edges == 0 {
		return p.BadFile("the file has no edges, only a header, comments or empty rows")
	}
	if err := p.layout.sizeLine.check(p.File, p.edges+p.total.skipped-1); err != nil {
		return err
	}
	p.total.encodings.Notice(p.File)
	if err := p.total.decimals.finish(p.File, p.layout.delimiter); err != nil {
		return err
	}
	if key := p.layout.weightKey; key != "" {
		if p.total.weighted == 0 {
			return p.BadFile("no edge has the attribute %q (check --weight)", key)
		}
		p.NoticeUnweighted(p.edges - p.total.weighted)
	} else if p.total.dicts {
		p.Notice("the attributes in {braces} are not used%s", p.WeightAdvice())
	}
	if n := p.total.headers; n > 0 {
		p.Notice("lines that repeat the header were passed over: %d", n)
	}
	if n := p.total.edgeComments; n > 0 {
		p.Notice("lines that look like edges but start with # or %% were read as comments: %d; quote such names to keep them", n)
	}
	return nil
}
