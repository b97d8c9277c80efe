package index

import "github.com/gospf/gospf/ospf/packet"

// Routers maps router IDs to places. The zero value is empty.
type Routers struct{ table }

// lookUp returns a router's slot, or -1.
func (x *Routers) lookUp(id packet.RouterID) int {
	if x.count > 0 {
		if i := x.seek(x.home(uint32(id)), uint32(id)); x.slots[i].place != 0 {
			return i
		}
	}
	return -1
}

// Get returns a router's place.
func (x *Routers) Get(id packet.RouterID) (place int, ok bool) {
	if i := x.lookUp(id); i >= 0 {
		return int(x.slots[i].place) - 1, true
	}
	return -1, false
}

// Set adds or moves a router.
func (x *Routers) Set(id packet.RouterID, place int) {
	if i := x.lookUp(id); i >= 0 {
		x.slots[i].place = int32(place + 1)
	} else {
		x.add(uint32(id), place)
	}
}

// Delete removes a router, if it is there.
func (x *Routers) Delete(id packet.RouterID) {
	if i := x.lookUp(id); i >= 0 {
		x.free(i)
	}
}

// Clear removes all routers.
func (x *Routers) Clear() {
	clear(x.slots)
	x.count = 0
}
