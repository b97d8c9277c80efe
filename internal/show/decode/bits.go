package decode

import (
	"fmt"

	"github.com/gospf/gospf/ospf/packet"
)

// Names of bits, from the lowest up.
var (
	v2Options     = []string{"MT", "E", "MC", "N/P", "L", "DC", "O", "DN"}
	v3Options     = []string{"V6", "E", "MC", "N", "R", "DC", "", "", "AF", "L", "AT"}
	ddFlags       = []string{"MS", "M", "I", "R", "M6"}
	routerFlags   = []string{"B", "E", "V", "W", "Nt", "", "", "H"}
	prefixOptions = []string{"NU", "LA", "MC", "P", "DN", "N"}
)

// bitNames lists the bits that are set, giving the value of those without a name.
func bitNames(bits uint32, names []string) []string {
	list := []string{}
	for i := range 32 {
		switch {
		case bits>>i&1 == 0:
		case i < len(names) && names[i] != "":
			list = append(list, names[i])
		default:
			list = append(list, fmt.Sprintf("%#x", uint32(1)<<i))
		}
	}
	return list
}

func optionNames(v packet.Version, o packet.Options) []string {
	if v == packet.V2 {
		return bitNames(uint32(o), v2Options)
	}
	return bitNames(uint32(o), v3Options)
}
