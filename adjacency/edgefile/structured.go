package edgefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// maxDepth is how deep lists and elements may nest.
const maxDepth = 100

// parsers read the formats that are not delimited text.
var parsers = map[string]func(*output) error{
	"mtx": parseMatrixMarket, "metis": parseMETIS, "dimacs": parseDIMACS, "pajek": parsePajek,
	"gml": parseGML, "graphml": parseGraphML, "parquet": parseParquet,
}

// structured is the format of a file that one of parsers reads.
type structured struct {
	name    string
	guessed bool // the file has no mark of its own, and may be an edge list
}

func guessed(name string) structured { return structured{name, true} }

func (s structured) read(ctx context.Context, f *file) error {
	f.detected.Format = s.name
	o := &output{file: f, ctx: ctx, weighted: f.weight.given()}
	if s.name != "parquet" && (f.source.given() || f.target.given() || f.header != "" || f.delimiter != "") {
		f.notice("--source, --target, --header and --delimiter do not apply to --format %s", s.name)
	}
	err := parsers[s.name](o)
	if err == nil {
		err = o.finish()
	}
	f.reportDetected(o.encodings)
	if err != nil && s.guessed {
		err = fmt.Errorf("%w; the file was read as --format %s, so pass --format edgelist if each line is an edge", err, s.name)
	}
	return cmp.Or(o.failed, err)
}

// output gathers what a parser finds into batches.
type output struct {
	*file
	ctx      context.Context
	weighted bool
	// failed is the first error that is not the file's fault. After it the input
	// seems to end and nothing is emitted, so parsers need not check each step.
	failed error

	batch      Batch
	records    int64
	unweighted int64 // edges that were given the weight 1
	skipped    int64
	firstBad   error
	encodings  encodings
	// weights says where the file keeps them, once that is known.
	weights string
	unused  nameList // attributes of edges
}

func (o *output) fail(err error) { o.failed = cmp.Or(o.failed, err) }

// add adds an edge, or declares source if target is empty.
func (o *output) add(source, target []byte, weight float64) {
	o.batch.Add(source, target)
	o.added(weight)
}

// numbering names vertices by their numbers, behind a prefix.
type numbering struct{ source, target string }

// addNumbered is add for numbers from 1, with 0 for no target.
func (o *output) addNumbered(prefix numbering, source, target uint64, weight float64) {
	text := strconv.AppendUint(append(o.batch.Text, prefix.source...), source, 10)
	middle := len(text)
	if target > 0 {
		text = strconv.AppendUint(append(text, prefix.target...), target, 10)
	}
	o.batch.Text, o.batch.Ends = text, append(o.batch.Ends, uint32(middle), uint32(len(text)))
	o.added(weight)
}

// declareNumbered declares the vertices 1 to count. Parsers call it last, so
// that a false count costs nothing if the rest of the file belies it.
func (o *output) declareNumbered(prefix string, count uint64) {
	for v := uint64(1); v <= count && o.failed == nil; v++ {
		o.addNumbered(numbering{source: prefix}, v, 0, 1)
	}
}

func (o *output) added(weight float64) {
	o.records++
	if o.weighted {
		o.batch.Weights = append(o.batch.Weights, weight)
	}
	if len(o.batch.Text) >= o.blockSize {
		o.flush()
	}
}

func (o *output) flush() {
	o.fail(o.ctx.Err())
	if o.failed == nil && len(o.batch.Ends) > 0 {
		o.stream.reportProgress()
		o.fail(o.emit(&o.batch))
	}
	o.batch.Reset()
}

// forgive counts a bad line and returns nil, if bad lines are skipped.
func (o *output) forgive(err error) error {
	if err == nil || !o.skipBad {
		return err
	}
	bad, ok := errors.AsType[*LineError](err)
	if !ok {
		return err
	}
	o.firstBad = cmp.Or(o.firstBad, err)
	o.skipped++
	o.report.Skipped++
	if len(o.report.BadLines) < maxBadLines {
		o.report.BadLines = append(o.report.BadLines, bad)
	}
	return nil
}

// checkVertexCount refuses a declared number of vertices that no store can hold.
func (o *output) checkVertexCount(count uint64) error {
	if count > o.maxVertices {
		return badFile(o.name, "the file declares %d vertices, which is over the limit of %d", count, o.maxVertices)
	}
	return nil
}

// checkDeclared compares a count with the one that the file declares. Skipped
// lines may account for an excess.
func (o *output) checkDeclared(found, declared uint64, what string) error {
	switch {
	case found < declared:
		return badFile(o.name, "the file declares %d %s but has %d; it may be cut short", declared, what, found)
	case found-declared > uint64(o.skipped):
		return badFile(o.name, "the file declares %d %s but has %d", declared, what, found)
	}
	return nil
}

// checkSoleWeight checks --weight against a format whose edges have one value at most.
func (o *output) checkSoleWeight() error {
	w := o.weight
	if !o.weighted || w.auto || w.number == 3 || strings.EqualFold(w.name, "weight") || strings.EqualFold(w.name, "value") {
		return nil
	}
	return badFile(o.name, "--format %s has no columns to choose from (pass --weight auto)", o.detected.Format)
}

// declareWeights is for a format whose header says where its weights are, with "" for nowhere.
func (o *output) declareWeights(where string) error {
	o.weights = where
	if o.weighted && where == "" {
		return o.noWeights()
	}
	return o.checkSoleWeight()
}

// checkAttributeWeight checks --weight against a format whose edges have named attributes.
func (o *output) checkAttributeWeight() error {
	if o.weight.number > 0 {
		return badFile(o.name, "--format %s has no numbered columns (give --weight an attribute's name, or auto)", o.detected.Format)
	}
	return nil
}

func (o *output) checkWeightsFound() error {
	switch {
	case !o.weighted || o.weights != "":
		return nil
	case len(o.unused) > 0:
		return badFile(o.name, "the edges have no such weight (give --weight one of: %s)", o.unused)
	}
	return o.noWeights()
}

func (o *output) finish() error {
	if err := o.encodings.check(o.file); err != nil {
		return err
	}
	switch {
	case o.records == 0 && o.firstBad != nil:
		return badFile(o.name, "every line is bad, starting with %w", o.firstBad)
	case o.records == 0:
		return badFile(o.name, "the file has no vertices and no edges")
	case o.weighted && o.weights == "":
		return o.checkWeightsFound()
	case o.weighted:
		o.detected.Weight = printable(o.weights)
		o.noticeUnweighted(o.unweighted)
	case o.weights != "":
		o.notice("not used: %s (--weight auto reads them as weights)", o.weights)
	}
	if len(o.unused) > 0 {
		o.notice("not used: %s%s", o.unused, o.weightAdvice())
	}
	o.encodings.notice(o.file)
	o.flush()
	return nil
}
