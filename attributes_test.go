package heatwalk

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/heatwalk/heatwalk/internal/attr"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

// vertexTable is a source of the edges of s, and of rows that each have a name and then cells under the keys.
func vertexTable(s Source, keys string, rows ...string) Source {
	return s.WithVertices(func(yield func(Vertex, error) bool) {
		for _, row := range rows {
			var b attr.Builder
			cells := strings.Split(row, ",")
			for i, key := range strings.Split(keys, ",") {
				if cells[i+1] != "" {
					b.Set(key, attr.Cell(cells[i+1]))
				}
			}
			if !yield(Vertex{Name: cells[0], Attributes: b.Take()}, nil) {
				return
			}
		}
	})
}

func asJSON[T any](t *testing.T, value T) string {
	encoded, err := json.Marshal(value)
	must.Succeed(t, err)
	return string(encoded)
}

func namesFound(t *testing.T, db *DB, text string, limit int) (names []string) {
	t.Helper()
	found, err := db.Find(t.Context(), text, limit)
	must.Succeed(t, err)
	for _, v := range found {
		names = append(names, v.Name)
	}
	return names
}

func films() Source {
	return vertexTable(text("1 2\n1 3\n2 3\n3 Jon-Snow\n"), "Title,year,code,seen",
		"1,Amélie,2001,007,true", "2,300,2006,12,FALSE", "3,Heat,1995,,", "4,Heat,1972.5,1,true", "5,1,,,")
}

func TestLabelsAndTypesOfALoadAndOfAnUpdate(t *testing.T) {
	dir := t.TempDir()
	ingest, err := Ingest(t.Context(), dir, films(), nil)
	must.Succeed(t, err)
	updated := opened(t, t.TempDir(), nil)
	update, err := updated.UpdateFrom(t.Context(), films(), nil)
	must.Succeed(t, err)
	must.Equal(t, []RowReport{ingest.RowReport, update.RowReport}, []RowReport{{5, 2}, {5, 2}})
	must.Equal(t, []int64{ingest.Vertices, ingest.Records, update.Records}, []int64{6, 4, 4})

	for _, db := range []*DB{opened(t, dir, nil), updated} {
		described, err := db.Describe(t.Context(), seeds("Amélie", "300", "1", "Jon-Snow"))
		must.Succeed(t, err)
		amelie := `{"vertex":"1","label":"Amélie","degree":2,"attributes":{"Title":"Amélie","year":2001,"code":"007","seen":true}}`
		must.Equal(t, asJSON(t, described), "["+amelie+`,{"vertex":"2","label":"300","degree":2,"attributes":{"Title":"300","year":2006,"code":"12","seen":false}},`+
			amelie+`,{"vertex":"Jon-Snow","degree":1}]`)
		var decoded []Vertex
		must.Succeed(t, json.Unmarshal([]byte(asJSON(t, described)), &decoded))
		must.Equal(t, decoded, described)

		must.Equal(t, clusterOf(t, db, Query{Seeds: seeds("Amélie")}).Seeds, seeds("1"))
		for typed, message := range map[string]string{"Heat": `names: "3", "4"`, "Amelia": `did you mean "Amélie"`, "snow": `did you mean "Jon-Snow"`} {
			_, err = db.Degree(t.Context(), typed)
			must.Fail(t, err, ErrUnknownVertex, message)
		}
		for text, want := range map[string][]string{"AMELI": {"1"}, "snow j": {"Jon-Snow"}, "heat": {"3", "4"}, "1": {"1", "5"}, "now": nil, "heat 4": {"4"}} {
			must.Equal(t, namesFound(t, db, text, 10), want)
		}

		_, err = db.UpdateFrom(t.Context(), listOf(), &UpdateOptions{Label: "name"})
		must.Fail(t, err, ErrBadParameter, `"Title" "year"`)
		_, err = db.UpdateFrom(t.Context(), listOf(), &UpdateOptions{Label: "year"})
		must.Succeed(t, err)
		must.Equal(t, [][]string{namesFound(t, db, "199", 10), namesFound(t, db, "heat", 10)}, [][]string{{"3"}, nil})
		must.Succeed(t, db.Verify(t.Context(), nil))
	}
}

func TestTheLimitsOfAttributes(t *testing.T) {
	db, long := opened(t, t.TempDir(), nil), strings.Repeat("x", 9<<10)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error {
		for _, err := range []error{
			tx.SetAttribute("a", "", BoolValue(true)), tx.SetAttribute("a", "k", TextValue("\xff")), tx.SetAttribute("a", "k", TextValue(long+long)),
		} {
			must.Fail(t, err, ErrBadInput)
		}
		return tx.SetAttribute(long[:4096], "k", TextValue(long+long[:7000]))
	}))
	must.Succeed(t, db.Compact(t.Context(), nil))
	must.Fail(t, db.Update(t.Context(), func(tx *Tx) error { return tx.SetAttribute(long[:4096], "more", TextValue(long)) }), ErrBadInput, "16 KiB")
	must.Fail(t, db.Update(t.Context(), func(tx *Tx) (err error) {
		for i := range 1000 {
			err = errors.Join(err, tx.SetAttribute(nameOf(uint32(i)), fmt.Sprint(i), NumberValue(1)))
		}
		return err
	}), ErrBadInput, "1000 different")
	_, err := Ingest(t.Context(), t.TempDir(), vertexTable(vertexTable(Source{}, "k", "a,"+long), "more", "a,"+long), nil)
	must.Fail(t, err, ErrBadInput, "16 KiB")
}

// attributeModel is each vertex's values, as text.
type attributeModel map[string]map[string]string

func (m attributeModel) set(vertex, key, value string) {
	if m[vertex] == nil {
		m[vertex] = map[string]string{}
	}
	m[vertex][key] = value
	if value == "" {
		delete(m[vertex], key)
	}
}

func attributesIn(t *testing.T, db *DB) attributeModel {
	m := attributeModel{}
	must.Succeed(t, db.View(t.Context(), func(tx *Tx) error {
		for v, err := range tx.DescribeAll() {
			must.Succeed(t, err)
			m.set(v.Name, "", "")
			for key, value := range v.Attributes.All() {
				m.set(v.Name, key, value.String())
			}
			must.Equal(t, v.Label, m[v.Name]["name"])
		}
		return nil
	}))
	return m
}

func TestEraseTakesALabelAndLeavesNoAttribute(t *testing.T) {
	dir := ingested(t, films())
	db := opened(t, dir, nil)
	must.Succeed(t, db.Update(t.Context(), func(tx *Tx) error { return tx.SetAttribute("1", "note", TextValue("amelie-private")) }))
	must.Equal(t, len(filesWith(t, dir, "amelie")) > 1, true)
	report, err := db.Erase(t.Context(), seeds("Amélie"), nil)
	must.Succeed(t, err)
	must.Equal(t, report.Erased, 1)
	must.Equal(t, slices.Concat(filesWith(t, dir, "amelie"), filesWith(t, dir, "Amélie")), nil)
}

func TestFormat1IsSearchedWithoutAnIndexUntilItIsCompacted(t *testing.T) {
	dir := copyOfFixture(t, "format1")
	db := opened(t, dir, nil)
	must.Equal(t, filesWith(t, dir, "chloe"), nil)
	for range 2 {
		must.Equal(t, [][]string{namesFound(t, db, "chloe", 5), namesFound(t, db, "LATE", 5)}, [][]string{{"Chloé"}, {"late"}})
		must.Succeed(t, db.Compact(t.Context(), nil))
	}
	must.Equal(t, len(filesWith(t, dir, "chloe")) > 0, true)
}

func TestTraitsAndWhere(t *testing.T) {
	plain := loaded(t, pantry())
	japanese := clusterOf(t, plain, Query{Seeds: seeds("miso")}).Members
	var rows []string
	for _, name := range slices.Sorted(maps.Keys(modelOf(t, plain))) {
		tags := "food|other"
		if slices.Contains(japanese[1:], name) {
			tags = "food|Japón"
		}
		rows = append(rows, fmt.Sprint(name, ",", strings.ToUpper(name), ",", tags, ",", len(name)))
	}
	db := loaded(t, vertexTable(pantry(), "label,tags,length", rows...))
	q := Query{Seeds: seeds("MISO"), Details: true, Levels: true}
	all := clusterOf(t, db, q)
	must.Equal(t, all.Traits, []Trait{{"tags", "Japón", 0.9, 9.0 / 46}})
	must.Equal(t, all.Labels["tofu"], "TOFU")
	ranking, err := db.Rank(t.Context(), Query{Seeds: q.Seeds}, 0)
	must.Succeed(t, err)

	for where, passes := range map[string]func(name string) bool{
		"length>=5":             func(name string) bool { return len(name) >= 5 },
		"length<5":              func(name string) bool { return len(name) < 5 },
		"length=4.0":            func(name string) bool { return len(name) == 4 },
		"label!=TOFU,length<=4": func(name string) bool { return name != "tofu" && len(name) <= 4 },
		"tags ~ JAPON":          func(name string) bool { return slices.Contains(japanese[1:], name) },
		"label>1":               func(string) bool { return false },
	} {
		q.Where = strings.Split(where, ",")
		c := clusterOf(t, db, q)
		fails := func(name string) bool { return !passes(name) }
		must.Equal(t, c.Measure, all.Measure)
		must.Equal(t, c.Members, slices.DeleteFunc(slices.Clone(all.Members), fails))
		must.Equal(t, c.Levels[0].Members, slices.DeleteFunc(slices.Clone(all.Levels[0].Members), fails))
		must.Equal(t, c.Details, slices.DeleteFunc(slices.Clone(all.Details), func(d Detail) bool { return fails(d.Vertex) }))
		want := slices.DeleteFunc(slices.Clone(ranking.Scores), func(s VertexScore) bool { return fails(s.Vertex) })
		for range 2 { // the second from the cache
			got, err := db.Rank(t.Context(), Query{Seeds: q.Seeds, Where: q.Where, Eps: 1e-4}, 3)
			must.Succeed(t, err)
			must.Equal(t, got.Scores, want[:min(len(want), 3)])
		}
	}
	for where, message := range map[string]string{"colour=red": `"label" "tags" "length"`, "length": "key=value", "length<few": "needs a number"} {
		_, err := db.Cluster(t.Context(), Query{Seeds: q.Seeds, Where: []string{where}})
		must.Fail(t, err, ErrBadParameter, message)
	}
}
