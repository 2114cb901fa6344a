package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"syscall"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

// failure is an error as a client sees it.
type failure struct {
	status  int
	Message string `json:"error"`
}

func (f *failure) Error() string { return f.Message }

func refuse(status int, format string, args ...any) *failure {
	return &failure{status, fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) *failure {
	return refuse(http.StatusBadRequest, format, args...)
}

var errFull = refuse(http.StatusServiceUnavailable, "the server is full; try again shortly")

// statusClientLeft is only ever seen in the metrics. The number is nginx's.
const statusClientLeft = 499

func (s *server) explain(err error) *failure {
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	switch {
	case errors.Is(err, heatwalk.ErrBadParameter), errors.Is(err, heatwalk.ErrBadInput):
		return badRequest("%v", err)
	case errors.Is(err, heatwalk.ErrUnknownVertex):
		return refuse(http.StatusNotFound, "%v", err)
	case errors.Is(err, heatwalk.ErrReadOnly):
		return refuse(http.StatusForbidden, "the store is read-only")
	case errors.Is(err, heatwalk.ErrOverBudget):
		return refuse(http.StatusUnprocessableEntity, "%v", err)
	case errors.Is(err, context.DeadlineExceeded):
		return refuse(http.StatusGatewayTimeout, "the query took longer than its timeout, which is %v at most", s.Timeout)
	case errors.Is(err, context.Canceled), errors.Is(err, errClientLeft):
		return refuse(statusClientLeft, "the request was cancelled")
	case errors.Is(err, heatwalk.ErrClosed):
		return refuse(http.StatusServiceUnavailable, "the store is closed")
	}
	// The cause may name the server's files or hosts.
	s.Log.Print(jsonout.EscapeControls(err.Error()))
	switch {
	case errors.Is(err, heatwalk.ErrUnavailable):
		return refuse(http.StatusServiceUnavailable, "the graph's own servers do not answer; try again shortly")
	case errors.Is(err, syscall.ENOSPC):
		return refuse(http.StatusServiceUnavailable, "the disk is full; try again when it has room")
	case errors.Is(err, heatwalk.ErrWriteFailed):
		return refuse(http.StatusServiceUnavailable, "the store cannot be written to; /v1/info says why")
	case errors.Is(err, heatwalk.ErrNoStore):
		return refuse(http.StatusServiceUnavailable, "the store has been deleted")
	}
	return refuse(http.StatusInternalServerError, "the store failed; the server's log has the cause")
}

func (c *call) fail(f *failure) {
	if f.status == http.StatusServiceUnavailable {
		c.out.Header().Set("Retry-After", "1")
	}
	c.as(jsonType).WriteHeader(f.status)
	_ = writeLine(c.out, f) // there is nobody left to tell
}
