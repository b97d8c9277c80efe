package packet

import "fmt"

// LSType is an LSA's type as it is on the wire.
type LSType uint16

// LS types of v2 (RFC 2328 A.4.1, RFC 3101, RFC 5250).
const (
	V2Router      LSType = 1
	V2Network     LSType = 2
	V2Summary     LSType = 3
	V2ASBRSummary LSType = 4
	V2External    LSType = 5
	V2NSSA        LSType = 7
	V2OpaqueLink  LSType = 9
	V2OpaqueArea  LSType = 10
	V2OpaqueAS    LSType = 11
)

// LS types of v3 (RFC 5340 A.4.2.1, RFC 5187).
const (
	V3Router          LSType = 0x2001
	V3Network         LSType = 0x2002
	V3InterAreaPrefix LSType = 0x2003
	V3InterAreaRouter LSType = 0x2004
	V3External        LSType = 0x4005
	V3NSSA            LSType = 0x2007
	V3Link            LSType = 0x0008
	V3IntraAreaPrefix LSType = 0x2009
	V3Grace           LSType = 0x000b
)

// Kind says what an LSA describes, whatever the version.
type Kind uint8

// The kinds of LSA.
const (
	KindUnknown Kind = iota
	KindRouter
	KindNetwork
	KindSummary     // inter-area-prefix in v3
	KindASBRSummary // inter-area-router in v3
	KindExternal
	KindNSSA
	KindLink            // v3 only
	KindIntraAreaPrefix // v3 only
	KindOpaque          // v2 only
	KindGrace           // v3 only; a v2 grace-LSA is opaque
)

var kinds = [...]struct {
	name   string
	v2, v3 LSType
}{
	KindUnknown:         {"unknown", 0, 0},
	KindRouter:          {"router", V2Router, V3Router},
	KindNetwork:         {"network", V2Network, V3Network},
	KindSummary:         {"summary", V2Summary, V3InterAreaPrefix},
	KindASBRSummary:     {"asbr-summary", V2ASBRSummary, V3InterAreaRouter},
	KindExternal:        {"external", V2External, V3External},
	KindNSSA:            {"nssa", V2NSSA, V3NSSA},
	KindLink:            {"link", 0, V3Link},
	KindIntraAreaPrefix: {"intra-area-prefix", 0, V3IntraAreaPrefix},
	KindOpaque:          {"opaque", V2OpaqueArea, 0},
	KindGrace:           {"grace", 0, V3Grace},
}

// String returns the kind's name in lower case.
func (k Kind) String() string {
	if int(k) >= len(kinds) {
		k = KindUnknown
	}
	return kinds[k].name
}

// Type returns the kind's LS type, or zero if the version has none.
// For KindOpaque it is the type with area scope.
func (k Kind) Type(v Version) LSType {
	switch {
	case int(k) >= len(kinds):
		return 0
	case v == V2:
		return kinds[k].v2
	}
	return kinds[k].v3
}

// Kind returns what LSAs of this type describe.
func (t LSType) Kind(v Version) Kind {
	if v == V2 && (t == V2OpaqueLink || t == V2OpaqueAS) {
		return KindOpaque
	}
	for k := range Kind(len(kinds)) {
		if k.Type(v) == t {
			return k
		}
	}
	return KindUnknown
}

// Scope says how far an LSA is flooded.
type Scope uint8

// The flooding scopes.
const (
	ScopeInvalid Scope = iota // the LSA must be discarded
	ScopeLink
	ScopeArea
	ScopeAS
)

// String returns the scope's name in lower case.
func (s Scope) String() string {
	if s > ScopeAS {
		s = ScopeInvalid
	}
	return [...]string{"invalid", "link", "area", "as"}[s]
}

// Scope returns the flooding scope. It is ScopeInvalid for an unknown v2 type
// and for v3's reserved scope, and ScopeLink for an unknown v3 type whose U bit
// is clear (RFC 5340 A.4.2.1).
func (t LSType) Scope(v Version) Scope {
	if v == V2 {
		switch t {
		case V2Router, V2Network, V2Summary, V2ASBRSummary, V2NSSA, V2OpaqueArea:
			return ScopeArea
		case V2External, V2OpaqueAS:
			return ScopeAS
		case V2OpaqueLink:
			return ScopeLink
		}
		return ScopeInvalid
	}
	const uBit = 0x8000
	s := [...]Scope{ScopeLink, ScopeArea, ScopeAS, ScopeInvalid}[t>>13&3]
	if s != ScopeInvalid && t&uBit == 0 && t.Kind(v) == KindUnknown {
		return ScopeLink
	}
	return s
}

// Key identifies an LSA (RFC 2328 §12.1).
type Key struct {
	Type LSType
	ID   ID
	Adv  RouterID
}

// String returns the type, Link State ID and advertising router.
func (k Key) String() string {
	if k.Type > 0xff {
		return fmt.Sprintf("type %#04x id %s adv %s", uint16(k.Type), k.ID, k.Adv)
	}
	return fmt.Sprintf("type %d id %s adv %s", k.Type, k.ID, k.Adv)
}

// IsGrace reports whether the key is that of a grace-LSA (RFC 3623 A, RFC 5187 §2.1).
func (k Key) IsGrace(v Version) bool {
	if v == V2 {
		return k.Type == V2OpaqueLink && k.ID>>24 == 3
	}
	return k.Type == V3Grace
}
