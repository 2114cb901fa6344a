package rediskv

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/heatwalk/heatwalk/internal/errs"
	"github.com/heatwalk/heatwalk/internal/remote"
	"github.com/heatwalk/heatwalk/internal/testkit/kvtest"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
	"github.com/heatwalk/heatwalk/internal/testkit/redistest"
	"github.com/heatwalk/heatwalk/kv"
)

func connect(t *testing.T, url string) *server {
	s, err := dial(url)
	must.Succeed(t, err)
	t.Cleanup(s.Close)
	return s
}

func TestConformance(t *testing.T) {
	redistest.Need(t)
	t.Parallel()
	for name, node := range map[string]*redistest.Node{"one server": redistest.Start(t), "cluster": redistest.Cluster(t, 0)[0]} {
		t.Run(name, func(t *testing.T) {
			kvtest.Run(t, func(t *testing.T, fill func(kv.Loader) error) kv.Reader {
				s := connect(t, node.URL("suite"))
				_, err := s.Publish(t.Context(), fill)
				must.Succeed(t, err)
				current, err := s.Current(t.Context())
				must.Succeed(t, err)
				return current
			})
		})
	}
}

func numbered(count int) func(kv.Loader) error {
	return func(l kv.Loader) (err error) {
		w := l.NewRange()
		for i := range count {
			err = errors.Join(err, w.Set(fmt.Appendf(nil, "key%06d", i), []byte("value")))
		}
		return errors.Join(err, w.Close())
	}
}

func TestALostKeyIsNeverAbsence(t *testing.T) {
	redistest.Need(t)
	node := redistest.Start(t)
	// Enough for three levels of index under the root.
	g, err := connect(t, node.URL("x")).Publish(t.Context(), numbered(pageEntries*pageEntries+5))
	must.Succeed(t, err)
	get := func(key string) error {
		return g.Get(t.Context(), [][]byte{[]byte(key)}, func(int, []byte) error { return nil })
	}
	for _, key := range []string{"key000000", "key000512", "key262148"} {
		must.Equal(t, node.CLI("del", "hw{}:x:g1:k"+key), "1")
		must.Fail(t, get(key), errs.ErrCorrupt, "evicted or lost")
		must.Succeed(t, get(key+"!"))
		must.Fail(t, g.Scan(t.Context(), []byte(key), []byte("z"), func(_, _ []byte) (bool, error) { return false, nil }), errs.ErrCorrupt)
	}
	node.CLI("del", "hw{}:x:g1:i1")
	must.Fail(t, get("key000001!"), errs.ErrCorrupt)
	node.CLI("set", "hw{}:x:g1:i0", "garbage")
	must.Fail(t, get("nothing"), errs.ErrCorrupt, "decode")
}

func TestOfTwoPublishesTheLaterWins(t *testing.T) {
	redistest.Need(t)
	node := redistest.Start(t)
	s := connect(t, node.URL("x"))
	var later remote.Generation
	_, err := s.Publish(t.Context(), func(l kv.Loader) (err error) {
		must.Succeed(t, numbered(3)(l))
		later, err = s.Publish(t.Context(), numbered(5))
		return errors.Join(err, s.Retire(t.Context(), later, 0))
	})
	must.Fail(t, err, errs.ErrInUse)
	current, err := s.Current(t.Context())
	must.Succeed(t, err)
	must.Equal(t, current.ID, later.ID)

	// Numbers go on rising even if the counter is lost, and an expiry is not put off.
	node.CLI("del", "hw{}:x:counter")
	for i, keep := range []time.Duration{time.Minute, time.Hour} {
		g, err := s.Publish(t.Context(), numbered(1))
		must.Succeed(t, errors.Join(err, s.Retire(t.Context(), g, keep)))
		must.Equal(t, g.Number, int64(3+i))
	}
	var lives []int
	for generation := 2; generation <= 4; generation++ {
		lives = append(lives, len(node.CLI("ttl", fmt.Sprintf("hw{}:x:g%d:kkey000000", generation))))
	}
	must.Equal(t, lives, []int{len("60"), len("3600"), len("-1")})
	must.Equal(t, node.CLI("ttl", "hw{}:x:g4:i0"), "-1")

	node.CLI("zadd", "hw{}:x:current", "9", "2 something else")
	_, err = s.Current(t.Context())
	must.Fail(t, err, errs.ErrNewerFormat)
}

func TestBadURLsAreNotRepeated(t *testing.T) {
	for _, url := range []string{
		"redis://:se/cret@127.0.0.1/x", "redis://u:1/secret@127.0.0.1/x", "redis://u:1#secret@127.0.0.1/x", "redis://u:1?secret@127.0.0.1/x",
		"redis://:secret%zz@127.0.0.1/x", "redis://:secret@127.0.0.1", "redis://:secret@127.0.0.1/a*b", "redis://:secret@/x",
		"redis://127.0.0.1/x?password=secret", "redis://127.0.0.1/x?timeout=secret", "redis://127.0.0.1/x?ca=secret", "rediss://127.0.0.1/x?ca=secret",
	} {
		_, err := parseAddress(url)
		must.Fail(t, err, errs.ErrBadParameter)
		must.Equal(t, strings.Contains(err.Error(), "cret"), false)
	}
}

func FuzzPage(f *testing.F) {
	var p page
	p.add(entry{[]byte("ab"), 0})
	p.add(entry{[]byte("ac"), 7})
	f.Add(p.encoded)
	f.Fuzz(func(t *testing.T, encoded []byte) {
		entries, ok := decodePage(encoded)
		var again page
		for _, e := range entries {
			again.add(e)
		}
		if twice, stillOK := decodePage(again.encoded); ok && (!stillOK || fmt.Sprint(twice) != fmt.Sprint(entries)) {
			t.Fatalf("%v became %v", entries, twice)
		}
	})
}
