package server

import (
	"errors"
	"fmt"
	"net/http"
	"time"
)

const (
	// A client must take its reply at this many bytes a second, on average.
	slowestClient = 128 << 10
	pieceBytes    = 32 << 10
)

var errClientLeft = errors.New("the client left")

// reply is a ResponseWriter that drops a slow client. Only the time spent
// waiting for the client counts, so a long query or update costs it nothing.
type reply struct {
	http.ResponseWriter
	status int
	// Each byte that the client takes earns it credit, up to patience, and each wait spends some.
	credit, patience time.Duration
}

func newReply(w http.ResponseWriter, patience time.Duration) *reply {
	return &reply{ResponseWriter: w, credit: patience, patience: patience}
}

func (r *reply) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *reply) Write(data []byte) (written int, err error) {
	if r.status == 0 {
		r.status = http.StatusOK
	}
	for err == nil && written < len(data) {
		piece := data[written:min(written+pieceBytes, len(data))]
		r.credit = min(r.credit+time.Duration(len(piece))*time.Second/slowestClient, r.patience)
		err = r.onCredit(func() error {
			n, err := r.ResponseWriter.Write(piece)
			written += n
			return err
		})
	}
	return written, err
}

func (r *reply) flush() error {
	return r.onCredit(http.NewResponseController(r.ResponseWriter).Flush)
}

func (r *reply) onCredit(write func() error) error {
	start := time.Now()
	err := http.NewResponseController(r.ResponseWriter).SetWriteDeadline(start.Add(r.credit))
	if err == nil {
		err = write()
	}
	r.credit -= time.Since(start)
	if err != nil {
		return fmt.Errorf("%w: %v", errClientLeft, err)
	}
	return nil
}
