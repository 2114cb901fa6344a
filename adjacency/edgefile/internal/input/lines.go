package input

// MaxBreak is the length of the longest line break, CR CR LF.
const MaxBreak = 3

// LineEnd returns the offset of the first line break from i on, or len(text).
func LineEnd(text []byte, i int) int {
	for i < len(text) && !IsBreak(text[i]) {
		i++
	}
	return i
}

// IsBreak reports whether c starts a line break.
func IsBreak(c byte) bool { return c == '\n' || c == '\r' }

// PastBreak returns the offset after the line break at i.
func PastBreak(text []byte, i int) int {
	switch rest := text[i:]; {
	case len(rest) == 0:
		return i
	case HasPrefix(rest, "\r\n"):
		return i + 2
	case HasPrefix(rest, "\r\r\n"):
		return i + 3
	}
	return i + 1
}

// HasPrefix is bytes.HasPrefix for a prefix that is a string.
func HasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}
