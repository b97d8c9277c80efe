// Package cases holds the conformance suite's scripts, in a file for each topic of the RFCs.
//
// A case's ID is its RFC, its section and a few words, and never changes. Where an RFC does not use the keywords
// of RFC 2119, a step of its procedures is a MUST, and advice is a SHOULD. A case has the level of the weakest thing that
// it checks.
package cases

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/ospf/packet"
)

// Case is a rule and the script that tests it.
type Case struct {
	ID       string
	RFC      int
	Section  string
	Level    string
	Rule     string
	Versions []packet.Version
	Slow     bool
	Script   func(*tester.T)
}

// All returns every case, in the order of the RFCs.
func All() []Case {
	return slices.Concat(
		packetCases, interfaceCases, electionCases, helloCases, neighborCases, exchangeCases, requestCases,
		originationCases, summaryCases, externalCases, receiptCases, floodingCases, acknowledgmentCases, agingCases,
		virtualLinkCases, intraAreaCases, interAreaCases, externalRouteCases, formatCases, authenticationCases,
		nssaCases, translationCases, restarterCases, helperCases, congestionCases, v3RestarterCases, summaryListCases,
		opaqueCases, v3PacketCases, v3OriginationCases, v3RouteCases,
		mprHelloCases, mprFloodingCases, llsCases, mdrHelloCases, mdrAdjacencyCases, mdrFloodingCases,
		hmacCases, incrementalCases, relayCases, peeringCases,
		familyCases, bfdCases, singleHopCases, instanceCases, stubRouterCases, trailerCases, extendedSequenceCases,
		hostRouterCases)
}

// Find returns the case with an ID.
func Find(id string) (Case, bool) {
	all := All()
	if i := slices.IndexFunc(all, func(c Case) bool { return c.ID == id }); i >= 0 {
		return all[i], true
	}
	return Case{}, false
}

var (
	v2   = []packet.Version{packet.V2}
	v3   = []packet.Version{packet.V3}
	both = []packet.Version{packet.V2, packet.V3}
)

func must(id string, versions []packet.Version, rule string, script func(*T)) Case {
	return define("MUST", id, versions, rule, script)
}

func should(id string, versions []packet.Version, rule string, script func(*T)) Case {
	return define("SHOULD", id, versions, rule, script)
}

// reading defines a case that rests on our reading of a gap in the RFC.
func reading(id string, versions []packet.Version, rule string, script func(*T)) Case {
	return define("reading", id, versions, rule, script)
}

func slow(c Case) Case {
	c.Slow = true
	return c
}

func define(level, id string, versions []packet.Version, rule string, script func(*T)) Case {
	parts := strings.Split(id, "-")
	rfc, _ := strconv.Atoi(parts[0]) // A test checks the form of the IDs.
	return Case{ID: id, RFC: rfc, Section: parts[1], Level: level, Rule: rule, Versions: versions, Script: script}
}
