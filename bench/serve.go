package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/heatwalk/heatwalk"
)

const (
	serveClients   = 64
	serveMemory    = heatwalk.MinMemory
	serveAllowance = 64 << 20
	batchQueries   = 4000
	updateEdges    = 4000
	updateEvery    = 300 * time.Millisecond
)

// serveSuite loads the server, and then checks each of its answers against the
// library on a second copy of the store, which goes through the same updates.
// Every contender starts on a fresh copy, with default queries and no result cache.
func serveSuite(l *lab) {
	for _, g := range l.publishedOrPlanted("dblp", "Enron") {
		l.serve(g)
	}
}

func (l *lab) serve(g graph) {
	original := l.store(g.edges)
	var seeds []string
	use(original, heatwalk.Options{}, func(db *heatwalk.DB) {
		for name, err := range db.Vertices(l.ctx) {
			seeds = append(seeds, try(name, err))
		}
	})
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(seeds), func(i, j int) { seeds[i], seeds[j] = seeds[j], seeds[i] })

	var library float64
	l.onLibrary(original, func(db *heatwalk.DB) {
		library = batchQueries / timed(func() {
			for result := range db.ClusterBatch(l.ctx, slices.Values(column(seeds[:batchQueries], plainQuery)), 0) {
				check(result.Err)
			}
		}).Seconds()
	})
	row := table(fmt.Sprintf("Serving %s at %s, with the clients on the same cores", g.name, showBytes(serveMemory)),
		"", "queries a second", "to the library", "median", "p99", "right", "503", "peak memory")
	row("the library's batch", digits(library), ratio(library, library), "", "", "", "", "")

	for _, c := range []struct {
		name string
		run  func(*traffic)
	}{
		{"one client, `/v1/batch`", func(t *traffic) { check(t.batch(seeds[:batchQueries])) }},
		{"64 clients", func(t *traffic) { t.crowd(seeds, 10*time.Second, false) }},
		{"64 clients, beside updates", func(t *traffic) { t.crowd(seeds, time.Minute, true) }},
	} {
		t := l.drive(original, c.run)
		changed := l.replay(original, t)
		rate, median, p99 := float64(len(t.answers))/t.took.Seconds(), "", ""
		if waits := column(t.answers, func(a answer) time.Duration { return a.took }); slices.Max(waits) > 0 {
			median, p99 = showTime(quantile(waits, 0.5)), showTime(quantile(waits, 0.99))
		}
		row(c.name, digits(rate), ratio(rate, library), median, p99, humanize.Comma(int64(len(t.answers))), fmt.Sprint(t.refused.Load()), showBytes(t.peak))
		if t.peak > serveMemory+serveAllowance {
			check(fmt.Errorf("the server's peak of %s is over the budget and its allowance", showBytes(t.peak)))
		}
		if len(t.updates) > 0 {
			fmt.Printf("\nThere were %d updates of %d edges, and %d compactions. They changed %d of a sample of %d answers.\n",
				len(t.updates), updateEdges, t.compactions, changed, min(len(t.answers), changeSample))
		}
	}
}

func plainQuery(seed string) heatwalk.Query { return heatwalk.Query{Seeds: []string{seed}} }

func (l *lab) onLibrary(original string, work func(*heatwalk.DB)) {
	l.withCopy(original, func(dir string) {
		db := try(heatwalk.Open(dir, &heatwalk.Options{Memory: serveMemory, ResultCache: -1}))
		defer func() { check(db.Close()) }()
		work(db)
	})
}

// traffic is what passed between a server and its clients.
type traffic struct {
	url    string
	client *http.Client
	// A version of the graph is the number of updates in it.
	sent, acknowledged, refused atomic.Int64

	answers     []answer
	updates     []update
	compactions int
	took        time.Duration
	peak        int64
}

// answer must be right for one of the versions that were current during its request.
type answer struct {
	seed           string
	reply          []byte
	oldest, newest int64
	took           time.Duration
}

type update struct {
	edges  []heatwalk.Edge
	remove bool
}

// isRight reports whether an answer is the library's. Vertices that tie go by numbers that a compaction
// changes, and the two stores compact at different moments. So another set will do if it is measured rightly.
func (l *lab) isRight(db *heatwalk.DB, a answer, library *heatwalk.Cluster) bool {
	served := decode[heatwalk.Cluster](a.reply)
	if slices.Equal(served.Members, library.Members) {
		return served.Measure == library.Measure
	}
	return slices.Contains(served.Members, a.seed) && served.Measure == try(db.Score(l.ctx, served.Members))
}

// drive starts a server on a copy of a store, and runs clients against it.
func (l *lab) drive(original string, clients func(*traffic)) *traffic {
	t := &traffic{client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: serveClients + 1}}}
	l.withCopy(original, func(dir string) {
		cmd := l.command(l.program("heatwalk"), "serve", dir, "--listen", "127.0.0.1:0", "--writable", "--json", "--memory", fmt.Sprint(serveMemory))
		out := try(cmd.StdoutPipe())
		check(cmd.Start())
		defer func() {
			t.client.CloseIdleConnections()
			check(cmd.Process.Signal(os.Interrupt))
			check(cmd.Wait())
		}()
		t.url = decode[struct{ URL string }](try(bufio.NewReader(out).ReadBytes('\n'))).URL
		t.took = timed(func() { clients(t) })
		try(fmt.Sscan(procField(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid), "VmHWM"), &t.peak))
		t.peak <<= 10
	})
	if len(t.answers) == 0 {
		check(fmt.Errorf("the server answered nothing, and refused %d requests", t.refused.Load()))
	}
	return t
}

// ask returns nil for a 503, and an error for any other failure.
func (t *traffic) ask(method, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequest(method, t.url+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	response, err := t.client.Do(request)
	if err != nil {
		return nil, err
	}
	reply, err := io.ReadAll(response.Body)
	if closeErr := response.Body.Close(); err == nil {
		err = closeErr
	}
	switch {
	case err == nil && response.StatusCode == http.StatusServiceUnavailable:
		t.refused.Add(1)
		return nil, nil
	case err == nil && response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("%s: %s: %s", path, response.Status, reply)
	}
	return reply, err
}

func (t *traffic) batch(seeds []string) error {
	var body []byte
	for _, seed := range seeds {
		body = fmt.Appendf(body, `{"seeds":[%q]}`+"\n", seed)
	}
	reply, err := t.ask("POST", "/v1/batch?no-cache", body)
	for line := range bytes.Lines(reply) {
		t.answers = append(t.answers, answer{seed: seeds[len(t.answers)], reply: line})
	}
	if err == nil && len(t.answers) != len(seeds) {
		return fmt.Errorf("a batch of %d queries has %d answers", len(seeds), len(t.answers))
	}
	return err
}

// crowd has each client ask again as soon as it has its answer.
func (t *traffic) crowd(seeds []string, length time.Duration, updating bool) {
	var group errgroup.Group
	var next atomic.Int64
	var answers [serveClients][]answer
	end := time.Now().Add(length)
	for client := range answers {
		group.Go(func() error {
			for start := time.Now(); start.Before(end); start = time.Now() {
				seed, oldest := seeds[int(next.Add(1))%len(seeds)], t.acknowledged.Load()
				reply, err := t.ask("GET", "/v1/cluster?no-cache&seed="+seed, nil)
				took, newest := time.Since(start), t.sent.Load()
				if err != nil {
					return err
				}
				if reply != nil {
					answers[client] = append(answers[client], answer{seed, reply, oldest, newest, took})
				}
			}
			return nil
		})
	}
	if updating {
		group.Go(func() error { return t.streamUpdates(seeds, end) })
	}
	check(group.Wait())
	t.answers = slices.Concat(answers[:]...)
}

// streamUpdates adds random edges and removes them again, so that the graph keeps its communities.
func (t *traffic) streamUpdates(vertices []string, end time.Time) error {
	random := rand.New(rand.NewPCG(2, 2))
	due := time.NewTicker(updateEvery)
	defer due.Stop()
	for pending := int64(0); time.Now().Before(end); <-due.C {
		u := update{remove: len(t.updates)%2 == 1}
		if u.remove {
			u.edges = t.updates[len(t.updates)-1].edges
		}
		for len(u.edges) < updateEdges {
			u.edges = append(u.edges, heatwalk.Edge{Source: vertices[random.IntN(len(vertices))], Target: vertices[random.IntN(len(vertices))]})
		}
		var body []byte
		for _, edge := range u.edges {
			body = fmt.Appendf(body, `{"source":%q,"target":%q}`+"\n", edge.Source, edge.Target)
		}
		t.sent.Store(int64(len(t.updates) + 1))
		reply, err := t.ask("POST", fmt.Sprint("/v1/update?remove=", u.remove), body)
		if err != nil {
			return err
		}
		if reply == nil {
			continue
		}
		var report heatwalk.UpdateReport
		if err := json.Unmarshal(reply, &report); err != nil {
			return err
		}
		t.updates = append(t.updates, u)
		if report.Pending < pending { // a compaction ends in the background, between two updates
			t.compactions++
		}
		pending = report.Pending
		t.acknowledged.Add(1)
	}
	return nil
}

const changeSample = 1000

// replay fails unless every answer is right. It also counts, in a sample, those that
// differ from the first version's: a server that ignored updates would have got them wrong.
func (l *lab) replay(original string, t *traffic) (changed int) {
	l.onLibrary(original, func(db *heatwalk.DB) {
		differing := func(answers []answer) (wrong []answer) {
			queries, i := column(answers, func(a answer) heatwalk.Query { return plainQuery(a.seed) }), 0
			for result := range db.ClusterBatch(l.ctx, slices.Values(queries), 0) {
				check(result.Err)
				if !l.isRight(db, answers[i], result.Cluster) {
					wrong = append(wrong, answers[i])
				}
				i++
			}
			check(l.ctx.Err())
			return wrong
		}
		if len(t.updates) > 0 {
			changed = len(differing(t.answers[:min(len(t.answers), changeSample)]))
		}
		from := make([][]answer, len(t.updates)+1)
		for _, a := range t.answers {
			from[a.oldest] = append(from[a.oldest], a)
		}
		var unmatched []answer
		for version, answers := range from {
			if version > 0 {
				l.apply(db, t.updates[version-1])
			}
			unmatched = differing(append(unmatched, answers...))
			for _, a := range unmatched {
				if min(int(a.newest), len(t.updates)) == version {
					check(fmt.Errorf("the answer for the seed %s is not right at any version from %d to %d", a.seed, a.oldest, a.newest))
				}
			}
		}
	})
	return changed
}

func (l *lab) apply(db *heatwalk.DB, u update) {
	try(db.UpdateFrom(l.ctx, heatwalk.Edges(func(yield func(heatwalk.Edge, error) bool) {
		for i := 0; i < len(u.edges) && yield(u.edges[i], nil); i++ {
		}
	}), &heatwalk.UpdateOptions{Remove: u.remove}))
}
