package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/heatwalk/heatwalk"
	"github.com/heatwalk/heatwalk/cli/internal/jsonout"
)

// printf writes results. The writer keeps its first error, and Main reports that.
func (a *app) printf(format string, args ...any) { _, _ = fmt.Fprintf(a.out, format, args...) }

func (a *app) notice(messages ...string) {
	for _, message := range messages {
		if !a.quiet {
			fmt.Fprintf(os.Stderr, "heatwalk: %s\n", printable(message))
		}
	}
}

// print writes a result as JSON, or has text write it for people.
func (a *app) print(result any, text func()) error {
	if !a.json {
		text()
		return nil
	}
	line, err := jsonout.Encode(result)
	a.printf("%s\n", line)
	return err
}

var credentials = regexp.MustCompile(`(?is)rediss?:/*(/.+@)`)

// hideCredentials masks those of the URLs on the command line, and nothing else. The library
// never repeats a URL, but one that is typed in the wrong place is quoted as a file or a seed.
func hideCredentials(message string) string {
	for _, arg := range os.Args {
		match := credentials.FindStringSubmatch(arg)
		if match == nil {
			continue
		}
		for _, secret := range []string{match[1], filepath.Clean(match[1])} {
			quoted := strings.Trim(strconv.Quote(secret), `"`)
			message = strings.NewReplacer(secret, "/***@", quoted, "/***@").Replace(message)
		}
	}
	return message
}

// printable makes a message, which may quote users' text, safe for a terminal.
func printable(message string) string { return escapeLines(hideCredentials(message)) }

func escapeLines(text string) string {
	lines := strings.Split(strings.ToValidUTF8(text, "\uFFFD"), "\n")
	for i, line := range lines {
		lines[i] = jsonout.EscapeControls(line)
	}
	return strings.Join(lines, "\n")
}

// showName returns a name as it is, or in quotes if it would otherwise be misread.
// Lists of names take the same quoting.
func showName(name string) string {
	if name == "" || name[0] == '"' || name != strings.TrimSpace(name) || strings.ContainsFunc(name, jsonout.Steers) || !utf8.ValidString(name) {
		return strconv.Quote(name)
	}
	return name
}

// showInList is showName for a list that is separated by commas.
func showInList(name string) string {
	if strings.Contains(name, ",") {
		return strconv.Quote(name)
	}
	return showName(name)
}

func showNames(names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = showInList(name)
	}
	return strings.Join(shown, ", ")
}

// printColumns lines up rows of equal length. A rare long cell pushes its own row out, and not all of them.
func (a *app) printColumns(rows [][]string) {
	const widest = 60
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(utf8.RuneCountInString(cell), widest))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
		}
		a.printf("%s\n", strings.TrimRight(line.String(), " "))
	}
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func count(n int64, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return humanize.Comma(n) + " " + many
}

// showAmount shows a count in full, and a sum of weights to six digits.
func showAmount(x float64) string {
	if x < 1e15 && x == float64(int64(x)) {
		return humanize.Comma(int64(x))
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

func showMeasure(m heatwalk.Measure) string {
	return fmt.Sprintf("%s, conductance %.4g (cut %s, volume %s)", count(int64(m.Size), "vertex", "vertices"), m.Conductance, showAmount(m.Cut), showAmount(m.Volume))
}

// showWork says how a result was reached.
func showWork(p heatwalk.Params, stats heatwalk.Stats, cached bool) string {
	parts := []string{string(p.Method)}
	for _, param := range []struct {
		name  string
		value float64
	}{{"t", p.T}, {"alpha", p.Alpha}, {"eps", p.Eps}, {"delta", p.Delta}} {
		if param.value != 0 {
			parts = append(parts, fmt.Sprintf("%s %.4g", param.name, param.value))
		}
	}
	if p.Walks != 0 {
		parts = append(parts, fmt.Sprintf("%s of up to %s", count(p.Walks, "walk", "walks"), count(int64(p.MaxSteps), "step", "steps")))
	}
	if p.Select != "" {
		parts = append(parts, "select "+string(p.Select))
	}
	if p.Specific {
		parts = append(parts, "specific")
	}
	if p.Tuned {
		parts = append(parts, "tuned")
	}
	cost := count(stats.Lookups, "lookup", "lookups")
	if cached {
		cost = "cached"
	}
	return fmt.Sprintf("%s; %s, %s", strings.Join(parts, ", "), formatMicros(stats.Micros), cost)
}
