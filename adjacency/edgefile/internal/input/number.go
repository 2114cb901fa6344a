package input

import (
	"math"
	"strconv"
	"strings"
)

// BadWeight is the cause to give when ParseWeight or IsWeight fails.
const BadWeight = "the weight is not a finite, positive number"

// ParseNumber reads a decimal number, without the hexadecimal and the
// underscores that Go allows.
func ParseNumber(text []byte) (float64, bool) {
	if n, ok := ParseWholeNumber(text); ok {
		return float64(n), true
	}
	for _, c := range text {
		if c == 'x' || c == 'X' || c == '_' {
			return 0, false
		}
	}
	number, err := strconv.ParseFloat(string(text), 64)
	return number, err == nil && len(text) < MaxWord
}

// ParseWholeNumber reads plain digits.
func ParseWholeNumber(text []byte) (n uint64, ok bool) {
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + uint64(c-'0')
	}
	return n, len(text) > 0 && len(text) < 20
}

// ParseWeight reads a number that passes IsWeight.
func ParseWeight(text []byte) (float64, bool) {
	weight, ok := ParseNumber(text)
	return weight, ok && IsWeight(weight)
}

// IsWeight reports whether number is finite and positive.
func IsWeight(number float64) bool { return number > 0 && number <= math.MaxFloat64 }

// IsInteger reports whether s is digits, of any length and perhaps behind a sign.
func IsInteger(s string) bool {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		s = s[1:]
	}
	return s != "" && strings.Trim(s, "0123456789") == ""
}
