// Package progress tells a caller how far long work has come.
package progress

// Func is told how far a phase has come. A total of 0 is not known.
type Func = func(phase, unit string, done, total int64)

// Start begins a phase, and returns the function to call with each amount of its work.
// That reports once for each thousandth of the total, so it may be called for every item. report may be nil.
func Start(report Func, phase, unit string, total int64) (advance func(amount int64)) {
	var done, reported int64
	return func(amount int64) {
		done += amount
		if report != nil && (done-reported > total/1000 || done == total || done == 0) {
			report(phase, unit, done, total)
			reported = done
		}
	}
}
