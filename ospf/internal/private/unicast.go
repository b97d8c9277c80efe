package private

import "github.com/gospf/gospf/ospf/packet"

// Unicaster is implemented by the engine's neighbors, for gospf's own overlays. Unlike the methods of package overlay it
// acts at once, so only a hook that reads a packet may call it.
type Unicaster interface {
	// Unicast sends the neighbor the held instances of these LSAs, once. It reorders the keys.
	Unicast([]packet.Key)
}
