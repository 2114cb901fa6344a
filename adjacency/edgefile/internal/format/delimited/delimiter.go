package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// delimiters are the ones that are detected, with space last.
var delimiters = []string{"\t", ",", ";", "|", " "}

// separatorLine is how a file tells Excel its delimiter.
var separatorLine = regexp.MustCompile(`^"?sep=([^"\r\n])"?[\r\n]`)

// chooseDelimiter returns the sample split at the file's delimiter.
func chooseDelimiter(f *input.File) (sample, error) {
	if f.Delimiter != "" {
		return takeSample(f, f.Delimiter)
	}
	if match := separatorLine.FindSubmatch(f.Text.Data); match != nil {
		return takeSample(f, string(match[1]))
	}
	samples := make([]sample, len(delimiters))
	for i, delimiter := range delimiters {
		var err error
		samples[i], err = takeSample(f, delimiter)
		if err != nil {
			return sample{}, err
		}
	}
	spaced, samples := samples[len(samples)-1], samples[:len(samples)-1]

	// A known header settles it, if the rows beneath agree.
	for _, s := range samples {
		if at := findNamedHeader(s.rows, &f.Settings); at >= 0 && 2*countRows(s.rows[at:], s.splits) > len(s.rows[at:]) {
			return s, nil
		}
	}

	colons, err := takeSample(f, "::")
	if err != nil {
		return sample{}, err
	}
	if colonsSeparateNames(colons, append(slices.Clip(samples), spaced)) {
		return colons, nil
	}

	// Otherwise the delimiters that split the most rows compete.
	var best []sample
	most := 0
	for _, s := range samples {
		switch n := countRows(s.rows, s.splits); {
		case n > most:
			best, most = []sample{s}, n
		case n == most && n > 0:
			best = append(best, s)
		}
	}
	switch {
	case most == 0,
		2*most <= len(best[0].rows) && countRows(spaced.rows, spaced.splits) > most,
		spacesSeparateNames(spaced, best[0]):
		return spaced, nil
	case best[0].delimiter == "\t":
		for _, s := range best[1:] {
			padded := func(r row) bool { return strings.HasSuffix(r.cell(0), s.delimiter) }
			if countRows(best[0].rows, padded) == most { // as in "a,\tb"
				return s, nil
			}
		}
		return best[0], nil
	case len(best) == 1 && namesHoldRival(spaced, best[0].delimiter):
		return sample{}, twoDelimiters(f, best[0], spaced)
	case len(best) == 1:
		return best[0], nil
	}

	// Of several, take the one that leaves the others out of the names, as the
	// semicolon does in "a;b;0,5".
	var all string
	for _, s := range best {
		all += s.delimiter
	}
	for _, s := range best {
		others := strings.ReplaceAll(all, s.delimiter, "")
		if !slices.ContainsFunc(s.rows, func(r row) bool { return strings.ContainsAny(r.cell(0)+r.cell(1), others) }) {
			return s, nil
		}
	}
	return sample{}, twoDelimiters(f, best[0], best[1])
}

// colonsSeparateNames reports whether "::" is the delimiter, as in "1::2::5", and not
// part of the names, as in "std::map std::pair".
func colonsSeparateNames(colons sample, rivals []sample) bool {
	if 10*countRows(colons.rows, colons.splits) <= 9*len(colons.rows) {
		return false
	}
	return !slices.ContainsFunc(rivals, func(s sample) bool {
		// In "1::2::2031-03-01 10:00" the space comes only after both names.
		return every(s.rows, s.splits) && s.isEven() && !every(s.rows, func(r row) bool {
			return strings.Count(r.cell(0), "::") >= 2 && !strings.Contains(r.cell(1), "::")
		})
	})
}

func twoDelimiters(f *input.File, a, b sample) error {
	err := f.BadLine(a.rows[0].line, a.rows[0].text, "the delimiter could be a %s or a %s (choose with --delimiter)",
		delimiterName(a.delimiter), delimiterName(b.delimiter))
	return errs.Advising("delimiter", err)
}

// namesHoldRival reports whether the rival delimiter could be part of the names:
// every row is two words that hold it equally often, as in "sp|P1|x sp|P2|y" or
// "0,1 0,2".
func namesHoldRival(spaced sample, rival string) bool {
	return len(spaced.rows) > 0 && len(spaced.rows) == countRows(spaced.rows, func(r row) bool {
		inside := func(i int) int { return strings.Count(strings.Trim(r.cell(i), rival), rival) }
		return inside(0) == inside(1) && (inside(0) == 1 || inside(0) > 1 && rival == "|")
	})
}

// splits reports whether the sample's delimiter makes fields of r.
func (s sample) splits(r row) bool {
	if s.delimiter != " " && !r.dict && (bytes.Contains(r.text, []byte(" {'")) || bytes.HasSuffix(r.text, []byte(" {}"))) &&
		bytes.HasSuffix(r.text, []byte("}")) {
		return false // the commas belong to Python
	}
	if s.delimiter == "\t" {
		return r.filled > 1 // a tab at the end of a line is only white space
	}
	return r.count > 1
}

// spacesSeparateNames reports whether spaces separate the names although the rival
// delimiter also splits the rows, as in "a b 0,5" or "1 2\t0.5".
func spacesSeparateNames(spaced, rival sample) bool {
	if len(spaced.rows) == 0 {
		return false
	}
	body := spaced.rows[min(1, len(spaced.rows)-1):] // the first row may be a header
	every := func(test func(row) bool) bool { return countRows(body, test) == len(body) }
	if rival.delimiter == "," && every(onlyDecimalCommas) {
		return true
	}
	gluesIntegers := func(r row) bool {
		words := strings.Fields(r.cell(0))
		return len(words) > 1 && input.IsInteger(words[0]) && input.IsInteger(words[1])
	}
	return every(func(r row) bool { return input.IsInteger(r.cell(0)) && input.IsInteger(r.cell(1)) }) &&
		slices.ContainsFunc(rival.rows, gluesIntegers)
}

// onlyDecimalCommas reports whether r has two names and then more fields, with
// commas only in numbers among the latter.
func onlyDecimalCommas(r row) bool {
	for i, cell := range r.cells {
		if strings.Contains(cell, ",") && (i < 2 || !isNumber(cell)) {
			return false
		}
	}
	return r.count > 2
}

var delimiterNames = map[string]string{"\t": "tab", " ": "space", ",": "comma", ";": "semicolon", "|": "pipe"}

func delimiterName(delimiter string) string {
	if name, ok := delimiterNames[delimiter]; ok {
		return name
	}
	return strconv.Quote(delimiter)
}

// ParseDelimiter returns the delimiter that a value of --delimiter stands for.
func ParseDelimiter(text string) (string, error) {
	for delimiter, name := range delimiterNames {
		if strings.EqualFold(text, name) {
			return delimiter, nil
		}
	}
	if text == `\t` {
		return "\t", nil
	}
	isRun := len(text) > 1 && strings.Trim(text, text[:1]) == "" && strings.Contains(":|;~^@", text[:1])
	if utf8.RuneCountInString(text) > 1 && !isRun || !utf8.ValidString(text) || strings.ContainsAny(text, "\"\r\n\x00") {
		return "", errs.Newf(errs.ErrBadParameter,
			"--delimiter %q: use tab, space, a run such as ::, or one character that is not a quote or a line break", text)
	}
	return text, nil
}
