package peer

import "fmt"

// Release is the version of a peer.
type Release struct {
	Major, Minor int
	Text         string // as the peer prints it, such as "8.4.4"
}

// ParseRelease reads a version that begins with two numbers.
func ParseRelease(text string) (Release, error) {
	r := Release{Text: text}
	if _, err := fmt.Sscanf(text, "%d.%d", &r.Major, &r.Minor); err != nil {
		return Release{}, fmt.Errorf("%q is no version: %w", text, err)
	}
	return r, nil
}

// AtLeast reports whether r is the given release or a later one.
func (r Release) AtLeast(major, minor int) bool {
	return r.Major > major || r.Major == major && r.Minor >= minor
}
