// Package server is the HTTP API and the page of "heatwalk serve". The routes
// are described in docs/server.md and openapi.yaml.
//
// An application does not need this package. To query a graph, it imports
// package heatwalk; to offer one over HTTP, it runs the command.
package server

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/net/netutil"
	"golang.org/x/sync/semaphore"

	"github.com/heatwalk/heatwalk"
)

// Config is what [Serve] needs. Only Writable and Token may be zero.
type Config struct {
	// Writable allows updates.
	Writable bool
	// Token is the bearer token that requests must carry. Only a loopback listener can do without.
	Token string
	// Timeout bounds each query, and Jobs the number that run at once.
	Timeout time.Duration
	Jobs    int
	// Memory bounds the bodies and replies in flight, in bytes, and sets the number of connections.
	Memory int64
	// ScoreFlags and CutFlags define the parameters of a query: those of a
	// ranking, and those that a cluster has besides.
	ScoreFlags, CutFlags func(*pflag.FlagSet, *heatwalk.Query)
	// Log receives the failures that are not a client's fault.
	Log *log.Logger
}

const (
	// There is one connection for each this much of Config.Memory.
	connectionBytes = 64 << 10
	mostConnections = 1024
	// The longest name fits, percent-encoded.
	mostHeaderBytes = 16 << 10
)

// waits is how long the server puts up with things.
type waits struct {
	slot   time.Duration // a request, for its turn
	client time.Duration // a client, to send its request or to take some of its reply
	stop   time.Duration // running requests, once the server is to stop
}

type server struct {
	Config
	db    *heatwalk.DB
	waits waits
	// A query runs in one of the slots, and an update in one of the writer's.
	slots, writer *semaphore.Weighted
	// wholeGraph has one place, for a partition or components.
	wholeGraph  *semaphore.Weighted
	memory      *semaphore.Weighted
	connections atomic.Int64
	metrics     *metrics
}

// Serve answers requests about db until ctx ends. It then gives the running ones
// ten seconds, cancels the rest, and returns nil. It closes the listener.
func Serve(ctx context.Context, listener net.Listener, db *heatwalk.DB, config Config) error {
	if err := config.check(listener.Addr()); err != nil {
		return errors.Join(err, listener.Close())
	}
	return newServer(db, config).serve(ctx, listener)
}

func (c Config) check(address net.Addr) error {
	if c.Timeout <= 0 || c.Jobs <= 0 || c.Memory < mostBodyBytes || c.ScoreFlags == nil || c.CutFlags == nil || c.Log == nil {
		return fmt.Errorf("%w: a server needs a Timeout, Jobs, 4 MiB of Memory, ScoreFlags, CutFlags and a Log", heatwalk.ErrBadParameter)
	}
	if c.Token == "" && !isLoopback(address.String()) {
		return fmt.Errorf("%w: %s is not a loopback address, so it needs a token", heatwalk.ErrBadParameter, address)
	}
	return nil
}

func newServer(db *heatwalk.DB, config Config) *server {
	s := &server{
		Config: config, db: db, waits: waits{slot: 2 * time.Second, client: 10 * time.Second, stop: 10 * time.Second},
		slots: semaphore.NewWeighted(int64(config.Jobs)), writer: semaphore.NewWeighted(updatesAtOnce), memory: semaphore.NewWeighted(config.Memory),
		wholeGraph: semaphore.NewWeighted(1),
	}
	s.metrics = newMetrics(&s.connections)
	return s
}

func (s *server) connectionLimit() int64 { return min(s.Memory/connectionBytes, mostConnections) }

func (s *server) serve(ctx context.Context, listener net.Listener) error {
	requests, cancelRequests := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelRequests()
	h := &http.Server{
		Handler: s.routes(), ErrorLog: s.Log, MaxHeaderBytes: mostHeaderBytes,
		ReadTimeout: s.waits.client, WriteTimeout: s.waits.client, IdleTimeout: time.Minute,
		BaseContext: func(net.Listener) context.Context { return requests },
		ConnState: func(_ net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				s.connections.Add(1)
			case http.StateClosed:
				s.connections.Add(-1)
			}
		},
	}
	failed := make(chan error, 1)
	go func() { failed <- h.Serve(netutil.LimitListener(listener, int(s.connectionLimit()))) }()
	select {
	case err := <-failed:
		return errors.Join(err, h.Close())
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(requests, s.waits.stop)
	defer cancel()
	err := h.Shutdown(grace)
	if errors.Is(err, context.DeadlineExceeded) {
		err = h.Close()
	}
	if served := <-failed; !errors.Is(served, http.ErrServerClosed) {
		return errors.Join(err, served)
	}
	return err
}
