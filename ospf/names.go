package ospf

import (
	"fmt"
	"slices"
	"strings"
)

// names spells the values of an enumeration, in order.
type names[T ~uint8] []string

func (n names[T]) of(v T) string {
	if int(v) < len(n) {
		return n[v]
	}
	return fmt.Sprintf("unknown(%d)", uint8(v))
}

func (n names[T]) parse(v *T, text []byte) error {
	i := slices.Index(n, strings.ToLower(strings.TrimSpace(string(text))))
	if i < 0 {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(n, ", "))
	}
	*v = T(i)
	return nil
}

var (
	networkNames  = names[Network]{"broadcast", "point-to-point", "point-to-multipoint", "nbma", "manet"}
	areaTypeNames = names[AreaType]{"normal", "stub", "nssa"}
	routeNames    = names[RouteType]{"unreachable", "intra-area", "inter-area", "external-1", "external-2", "discard"}
	stateNames    = names[InterfaceState]{"down", "loopback", "waiting", "point-to-point", "dr-other", "bdr", "dr", "passive"}
)

func (n Network) String() string { return networkNames.of(n) }

// MarshalText implements encoding.TextMarshaler.
func (n Network) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Network) UnmarshalText(text []byte) error { return networkNames.parse(n, text) }

func (t AreaType) String() string { return areaTypeNames.of(t) }

// MarshalText implements encoding.TextMarshaler.
func (t AreaType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *AreaType) UnmarshalText(text []byte) error { return areaTypeNames.parse(t, text) }

func (t RouteType) String() string { return routeNames.of(t) }

// MarshalText implements encoding.TextMarshaler.
func (t RouteType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *RouteType) UnmarshalText(text []byte) error { return routeNames.parse(t, text) }

func (s InterfaceState) String() string { return stateNames.of(s) }

// MarshalText implements encoding.TextMarshaler.
func (s InterfaceState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *InterfaceState) UnmarshalText(text []byte) error { return stateNames.parse(s, text) }
