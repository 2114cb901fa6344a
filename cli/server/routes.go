package server

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

type route struct {
	method, path string
	// open routes tell nothing of the graph, so they need no token, and other sites may link to them.
	open   bool
	handle func(*call) error
}

var apiRoutes = []route{
	{"GET", "/v1/cluster", false, (*call).cluster},
	{"POST", "/v1/cluster", false, (*call).cluster},
	{"GET", "/v1/rank", false, (*call).rank},
	{"POST", "/v1/rank", false, (*call).rank},
	{"GET", "/v1/neighbors", false, (*call).neighbors},
	{"GET", "/v1/vertex", false, (*call).vertex},
	{"GET", "/v1/community", false, (*call).community},
	{"GET", "/v1/search", false, (*call).search},
	{"GET", "/v1/info", false, (*call).info},
	{"POST", "/v1/batch", false, (*call).batch},
	{"POST", "/v1/rank-batch", false, (*call).rankBatch},
	{"POST", "/v1/score", false, (*call).score},
	{"POST", "/v1/subgraph", false, (*call).subgraph},
	{"POST", "/v1/partition", false, (*call).partition},
	{"POST", "/v1/components", false, (*call).components},
	{"POST", "/v1/tune", false, (*call).tune},
	{"POST", "/v1/update", false, (*call).update},
	{"POST", "/v1/remove", false, (*call).remove},
	{"POST", "/v1/erase", false, (*call).erase},
	{"GET", "/healthz", true, (*call).health},
	{"GET", "/metrics", false, (*call).showMetrics},
	{"GET", "/openapi.yaml", true, static("openapi.yaml")},
}

func (s *server) routes() http.Handler {
	byPath := map[string][]route{}
	for _, r := range append(pageRoutes(), apiRoutes...) {
		byPath[r.path] = append(byPath[r.path], r)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.answer(byPath[r.URL.Path], &call{server: s, request: r, out: newReply(w, s.waits.client)})
	})
}

// call is one request being answered.
type call struct {
	*server
	request *http.Request
	out     *reply
	// held is the memory of its body and its reply.
	held int64
}

// answer takes the routes that have the request's path.
func (s *server) answer(routes []route, c *call) {
	var r route
	var methods []string
	for i, other := range routes {
		methods = append(methods, other.method)
		if i == 0 || other.method == c.request.Method {
			r = other
		}
	}
	start := time.Now()
	defer func() {
		s.memory.Release(c.held)
		s.metrics.record(r.path, strconv.Itoa(c.out.status), time.Since(start))
	}()
	setSafetyHeaders(c.out.Header())
	// Idle connections must not take the last places.
	if s.connections.Load() > s.connectionLimit()*3/4 {
		c.out.Header().Set("Connection", "close")
	}
	err := c.admit(r, methods)
	if err == nil {
		err = r.handle(c)
	}
	if err == nil {
		return
	}
	failure := s.explain(err)
	if c.out.status == 0 {
		c.fail(failure)
		return
	}
	// The status has gone out, so only a broken connection can tell that the reply is not whole.
	c.out.status = failure.status
	panic(http.ErrAbortHandler)
}

func (c *call) admit(r route, methods []string) error {
	if err := c.guard(r.open); err != nil {
		return err
	}
	if r.handle == nil {
		return refuse(http.StatusNotFound, "there is no such route; /openapi.yaml lists them")
	}
	if method := c.request.Method; method != r.method && (method != "HEAD" || r.method != "GET") {
		c.out.Header().Set("Allow", strings.Join(methods, ", "))
		return refuse(http.StatusMethodNotAllowed, "%s takes %s", r.path, strings.Join(methods, " or "))
	}
	// Until a body has been read, net/http cannot notice that the client has left.
	if r.method == "GET" && c.request.ContentLength != 0 {
		return badRequest("%s takes its parameters in the address, and no body", r.path)
	}
	return nil
}
