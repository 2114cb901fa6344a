package main

import (
	"cmp"
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// table starts a Markdown table, and returns the function that prints a row.
func table(title string, columns ...string) (row func(cells ...string)) {
	row = func(cells ...string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }
	fmt.Printf("\n### %s\n\n", title)
	row(columns...)
	row(slices.Repeat([]string{"---"}, len(columns))...)
	return row
}

// have reports whether err is nil, and otherwise says what the tables will lack.
func have(what string, err error) bool {
	if err != nil {
		log.Printf("leaving out %s: %v", what, err)
	}
	return err == nil
}

func column[S, V any](samples []S, of func(S) V) (values []V) {
	for _, s := range samples {
		values = append(values, of(s))
	}
	return values
}

func quantile[V cmp.Ordered](values []V, q float64) V {
	return slices.Sorted(slices.Values(values))[min(int(q*float64(len(values))), len(values)-1)]
}

func median[V cmp.Ordered](values []V) V { return quantile(values, 0.5) }

func p99[V cmp.Ordered](values []V) V { return quantile(values, 0.99) }

func mean[V ~int64 | ~float64](values []V) V {
	var sum V
	for _, x := range values {
		sum += x
	}
	return sum / V(len(values))
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// digits shows three significant digits, without an exponent.
func digits(x float64) string {
	return strconv.FormatFloat(try(strconv.ParseFloat(fmt.Sprintf("%.3g", x), 64)), 'f', -1, 64)
}

func showTime(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return digits(d.Seconds()*1e6) + " µs"
	case d < time.Second:
		return digits(d.Seconds()*1e3) + " ms"
	}
	return digits(d.Seconds()) + " s"
}

func showBytes(n int64) string { return humanize.IBytes(uint64(n)) }

func ratio[N ~int64 | ~float64](a, b N) string { return fmt.Sprintf("%.2f ×", float64(a)/float64(b)) }

// against shows a time, and its ratio to a reference.
func against(d, reference time.Duration) string { return showTime(d) + ", " + ratio(d, reference) }
