// Package conformance tests any OSPF router against the RFCs, as a black box.
//
// Scripted neighbors talk to the router over real links, and the suite judges only its packets and its
// forwarding table. [Select] picks cases, [Run] plays them against a [target.Target], and the [Report]
// holds the results. Running needs Linux, and the right to make network namespaces.
package conformance

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gospf/gospf/conformance/internal/cases"
	"github.com/gospf/gospf/ospf/packet"
)

// Level says how firmly a case's rule is laid down.
type Level string

// The levels.
const (
	Must   Level = "MUST"
	Should Level = "SHOULD"
	// Reading marks a rule that rests on this project's reading of a gap in the RFC.
	Reading Level = "reading"
)

// Case describes a test.
type Case struct {
	// ID never changes. It begins with the RFC and the section.
	ID      string `json:"id"`
	RFC     int    `json:"rfc"`
	Section string `json:"section"`
	Level   Level  `json:"level"`
	// Rule says what is required.
	Rule string `json:"rule"`
	// Versions are those of OSPF that it runs on.
	Versions []int `json:"versions"`
	// Slow marks a case that waits for half an hour or more.
	Slow bool `json:"slow,omitempty"`
}

// Filter picks cases. A case must match each list that is not empty, by any one of its entries.
type Filter struct {
	RFCs []int
	// Sections include their subsections: "13" picks 13.4 too.
	Sections []string
	// IDs may hold the wildcards of [path.Match].
	IDs      []string
	Versions []int
	// Slow lets the slow cases in.
	Slow bool
}

// Select returns the cases that a filter picks, in the order of the RFCs. A pattern that matches no ID is an error.
func Select(f Filter) ([]Case, error) {
	all := cases.All()
	for _, pattern := range f.IDs {
		if _, err := path.Match(pattern, ""); err != nil {
			return nil, fmt.Errorf("ID pattern %q: %w", pattern, err)
		}
		if !slices.ContainsFunc(all, func(c cases.Case) bool { return matches(pattern, c.ID) }) {
			return nil, fmt.Errorf("no case has an ID like %q", pattern)
		}
	}
	var picked []Case
	for _, c := range all {
		versions := pickVersions(c.Versions, f.Versions)
		if len(versions) > 0 && f.picks(c) {
			picked = append(picked, Case{c.ID, c.RFC, c.Section, Level(c.Level), c.Rule, versions, c.Slow})
		}
	}
	return picked, nil
}

func (f Filter) picks(c cases.Case) bool {
	return (f.Slow || !c.Slow) &&
		anyOf(f.RFCs, func(rfc int) bool { return rfc == c.RFC }) &&
		anyOf(f.IDs, func(pattern string) bool { return matches(pattern, c.ID) }) &&
		anyOf(f.Sections, func(s string) bool {
			return strings.HasPrefix(c.Section+".", strings.ToUpper(strings.Trim(s, "§. "))+".")
		})
}

func pickVersions(have []packet.Version, wanted []int) (versions []int) {
	for _, v := range have {
		if len(wanted) == 0 || slices.Contains(wanted, int(v)) {
			versions = append(versions, int(v))
		}
	}
	return versions
}

func anyOf[E any](list []E, ok func(E) bool) bool {
	return len(list) == 0 || slices.ContainsFunc(list, ok)
}

func matches(pattern, id string) bool {
	ok, _ := path.Match(strings.ToLower(pattern), strings.ToLower(id))
	return ok
}
