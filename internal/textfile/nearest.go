package textfile

import "strings"

// Nearest returns the choice that word is most likely a typo of, or "" if none
// is close. It ignores letter case, and prefers the earlier of equal choices.
// Failing a typo, it takes the first choice that begins with word.
func Nearest(word string, choices []string) string {
	word = strings.ToLower(word)
	w := []rune(word)
	best, limit := "", min(1+len(w)/4, 4)
	for _, choice := range choices {
		c := []rune(strings.ToLower(choice))
		if len(w)-len(c) > limit || len(c)-len(w) > limit {
			continue
		}
		if d := distance(w, c); d <= limit && d < len(w) {
			best, limit = choice, d-1
		}
	}
	for _, choice := range choices {
		if best == "" && len(w) >= 3 && strings.HasPrefix(strings.ToLower(choice), word) {
			best = choice
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps from a to b.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
