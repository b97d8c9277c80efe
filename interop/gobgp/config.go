package gobgp

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/osrg/gobgp/v3/pkg/packet/bgp"
	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
)

// The defaults of [Config].
const (
	DefaultMetric = 20
	DefaultTag    = 179
)

const maxMetric = 1<<24 - 2 // below LSInfinity

// Config says which routes cross, and how they are marked. All border routers of one OSPF network need
// the same Tag and Community.
type Config struct {
	// Import selects the BGP routes that OSPF announces, and Export the OSPF routes that BGP does.
	// An empty filter selects none.
	Import, Export config.Filter

	// Metric is that of imported routes. The default is [DefaultMetric].
	Metric uint32
	// Type1 makes the metric add to OSPF's own, so that the nearest border router wins.
	Type1 bool
	// Tag marks imported routes. No route with it is exported. The default is [DefaultTag].
	Tag uint32
	// Community marks exported routes. No route with it is imported. The default is the large
	// community AS:89:0, with the speaker's own AS.
	Community Community

	// Install puts imported routes in Linux's routing table, which GoBGP does not do without zebra.
	// They have protocol 179 and metric 1900, and so win over OSPF's.
	Install bool
	// Table is the routing table for them. The default is the main one.
	Table uint32

	// Logger may be nil.
	Logger *zap.Logger
}

func selects(f config.Filter, p netip.Prefix) bool { return len(f) > 0 && f.Permits(p) }

// Community is a BGP community such as 65000:89 (RFC 1997), or a large one such as 65000:89:0 (RFC 8092).
type Community struct {
	parts [3]uint32
	count int
}

// ParseCommunity reads two or three numbers with colons between them.
func ParseCommunity(text string) (Community, error) {
	words := strings.Split(strings.TrimSpace(text), ":")
	bad := fmt.Errorf("%q is not a community: write two numbers up to 65535, as in 65000:89, or three up to 4294967295", text)
	bits, ok := map[int]int{2: 16, 3: 32}[len(words)]
	if !ok {
		return Community{}, bad
	}
	c := Community{count: len(words)}
	for i, word := range words {
		n, err := strconv.ParseUint(word, 10, bits)
		if err != nil {
			return Community{}, bad
		}
		c.parts[i] = uint32(n)
	}
	return c, nil
}

// String returns what [ParseCommunity] reads, or "" for the zero value.
func (c Community) String() string {
	words := make([]string, c.count)
	for i := range words {
		words[i] = strconv.FormatUint(uint64(c.parts[i]), 10)
	}
	return strings.Join(words, ":")
}

func defaultCommunity(as uint32) Community { return Community{[3]uint32{as, 89, 0}, 3} }

func (c Community) attribute() bgp.PathAttributeInterface {
	if c.count == 2 {
		return bgp.NewPathAttributeCommunities([]uint32{c.parts[0]<<16 | c.parts[1]})
	}
	return bgp.NewPathAttributeLargeCommunities([]*bgp.LargeCommunity{bgp.NewLargeCommunity(c.parts[0], c.parts[1], c.parts[2])})
}
