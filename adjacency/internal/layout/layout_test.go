package layout

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestChunkBytes(t *testing.T) {
	must.Equal(t, AppendChunkKey(nil, 3, 7, 0), []byte("a\xff\xff\xff\xfc\x00\x00\x00\x07"))
	must.Equal(t, AppendChunkKey(nil, 300, 7, 1), []byte("a\xff\xff\xfe\xd3\x00\x00\x00\x07\x00\x00\x00\x01"))
	must.Equal(t, AppendWeights(nil, []float64{2, 1}), []byte("\x40\xbf\xe0\x03"))
	// Gaps less one are 0 and 5, in three bits each.
	must.Equal(t, AppendNeighbors(AppendName(nil, []byte("bo")), []uint32{2, 3, 9}), []byte("\x02bo\x02\x03\x28"))
}

func TestNeighborsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		vertices := rapid.SampledFrom([]uint32{300, 70000, MaxVertices}).Draw(t, "vertices")
		list := rapid.SliceOfNDistinct(rapid.Uint32Max(vertices-1), 0, ChunkSize, rapid.ID).Draw(t, "list")
		slices.Sort(list)
		weights := rapid.SliceOfN(rapid.Float64Range(0, math.MaxFloat64), len(list), len(list)).Draw(t, "weights")
		got, rest, err := DecodeNeighbors([]uint32{42}, AppendWeights(AppendNeighbors(nil, list), weights), len(list), vertices)
		must.Succeed(t, err)
		gotWeights, err := DecodeWeights(nil, rest, len(list))
		must.Succeed(t, err)
		must.Equal(t, gotWeights, weights, cmpopts.EquateEmpty())
		must.Equal(t, got, append([]uint32{42}, list...))
	})
}

func TestGarbageDecodesToAValidListOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.SliceOfN(rapid.Byte(), 0, 6).Draw(t, "value")
		count := rapid.IntRange(0, 5).Draw(t, "count")
		list, _, err := DecodeNeighbors(nil, value, count, 200)
		if err != nil {
			must.Fail(t, err, errs.ErrCorrupt)
		} else if len(list) != count || !slices.IsSorted(list) || slices.ContainsFunc(list, func(u uint32) bool { return u >= 200 }) {
			t.Fatalf("decoded %v", list)
		}
	})
}

func TestDegreeTableMatchesASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var degrees []uint32
		for _, d := range rapid.SliceOfN(rapid.Uint32Max(5000), 0, 60).Draw(t, "degrees") {
			degrees = append(degrees, slices.Repeat([]uint32{d}, rapid.IntRange(1, 300).Draw(t, "count"))...)
		}
		slices.SortFunc(degrees, func(a, b uint32) int { return cmp.Compare(b, a) })
		var runs Runs
		for _, d := range degrees {
			runs.Add(d)
		}
		decoded, err := DecodeRuns(runs.Encode())
		must.Succeed(t, err)
		must.Equal(t, decoded, runs, cmpopts.EquateEmpty())
		table := NewDegreeTable(decoded)
		var last []byte
		for v, d := range degrees {
			key := AppendChunkKey(nil, d, uint32(v), 0)
			if got := table.Degree(uint32(v)); got != d || bytes.Compare(last, key) >= 0 {
				t.Fatalf("vertex %d: degree %d, want %d; key %x after %x", v, got, d, key, last)
			}
			last = AppendChunkKey(nil, d, uint32(v), Chunks(d)-1)
		}
	})
}

func TestNewerFormatIsRefusedByName(t *testing.T) {
	value, err := Meta{Format: Format + 1}.Encode()
	must.Succeed(t, err)
	_, err = DecodeMeta(value)
	must.Fail(t, err, errs.ErrNewerFormat, "format 2")
	_, err = DecodeMeta(value[:3])
	must.Fail(t, err, errs.ErrCorrupt)
}
