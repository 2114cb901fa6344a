package errs

import "errors"

// Advice is an error whose message already tells the user what to do.
// A caller that would add advice of its own looks for this first.
type Advice struct {
	error
	// Flag is the one that the message names, without its dashes. It is empty if the advice is something else.
	Flag string
}

// Unwrap returns the error that has the message.
func (a *Advice) Unwrap() error { return a.error }

// Advising marks err as advising a flag.
func Advising(flag string, err error) error { return &Advice{err, flag} }

// WithRemedy marks err as naming a remedy that is not a flag.
func WithRemedy(err error) error { return &Advice{error: err} }

// AdvisedFlag returns the flag that err was marked with, or "".
func AdvisedFlag(err error) string {
	if advice, ok := errors.AsType[*Advice](err); ok {
		return advice.Flag
	}
	return ""
}
