// Package must holds the assertions that tests share.
package must

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// T is the part of testing.T that property tests also provide.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Succeed stops the test if err is not nil.
func Succeed(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("unexpected error: %v", err)
	}
}

// Have skips the test if err says that something it needs is missing, or fails it if CI=true.
func Have(t testing.TB, err error) {
	t.Helper()
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
}

// Fail stops the test unless err is of the given kind and mentions every phrase.
func Fail(t T, err, kind error, phrases ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got error %v, want %v", err, kind)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Fatalf("error %q does not mention %q", err, phrase)
		}
	}
}

// Equal stops the test if got differs from want.
func Equal[V any](t T, got, want V, options ...cmp.Option) {
	t.Helper()
	if !cmp.Equal(got, want, options...) {
		t.Fatalf("mismatch (-want +got):\n%s", cmp.Diff(want, got, options...))
	}
}
