package ospf

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// designated is a DR or a backup. The zero value is none.
type designated struct {
	id   packet.RouterID
	name packet.ID // as Hellos name it
}

// candidate is a router in an election, with what it declares.
type candidate struct {
	designated
	priority uint8
	dr, bdr  packet.ID
}

func (c candidate) claimsDR() bool  { return c.dr == c.name }
func (c candidate) claimsBDR() bool { return c.bdr == c.name }

func (c candidate) beats(d candidate) bool {
	return cmp.Or(cmp.Compare(c.priority, d.priority), cmp.Compare(c.id, d.id)) > 0
}

// identify names a router as Hellos do: by address on OSPFv2, and by router ID on OSPFv3.
func (i *iface) identify(id packet.RouterID, addr netip.Addr) designated {
	if i.e.v2() {
		return designated{id, packet.IDFrom(addr)}
	}
	return designated{id, packet.ID(id)}
}

func (n *neighbor) candidate() candidate {
	return candidate{n.iface.identify(n.id, n.addr), n.priority, n.dr, n.bdr}
}

func (n *neighbor) is(d designated) bool { return d.id == n.id && d == n.iface.identify(n.id, n.addr) }

func (i *iface) designated() bool { return i.state == InterfaceDR || i.state == InterfaceBackup }

// neighborChange is the event of §9.2.
func (i *iface) neighborChange() {
	if i.state == InterfaceDROther || i.designated() {
		i.e.soon(&i.election)
	}
}

// backupSeen is the event of §9.2.
func (i *iface) backupSeen() { i.e.soon(&i.election) }

func (i *iface) priorityChanged() {
	if i.state == InterfaceWaiting && i.cfg.Priority == 0 {
		i.backupSeen() // there is nothing left to wait for
	}
	i.neighborChange()
}

// elect is §9.4.
func (i *iface) elect() {
	i.e.timers.Stop(&i.wait)
	self := i.identify(i.e.id, i.addr())
	oldDR, oldBDR, was := i.dr, i.bdr, i.state // step 1
	i.choose(self)
	if (i.dr == self) != (oldDR == self) || (i.bdr == self) != (oldBDR == self) { // step 4
		i.choose(self)
	}
	switch self { // step 5
	case i.dr:
		i.setState(InterfaceDR)
	case i.bdr:
		i.setState(InterfaceBackup)
	default:
		i.setState(InterfaceDROther)
	}
	if i.designated() && was != InterfaceDR && was != InterfaceBackup { // step 6
		i.hello.attemptStatics()
	}
	if i.dr != oldDR || i.bdr != oldBDR { // step 7
		i.e.soon(&i.adjacencies)
		i.area.linksChanged()
		i.area.graphChanged()
		i.hello.trigger()
	}
}

// choose is steps 2 and 3.
func (i *iface) choose(self designated) {
	var dr, claimed, best candidate
	consider := func(c candidate) {
		switch {
		case c.priority == 0:
		case c.claimsDR():
			if c.beats(dr) {
				dr = c
			}
		case c.claimsBDR():
			if c.beats(claimed) {
				claimed = c
			}
		case c.beats(best):
			best = c
		}
	}
	consider(candidate{self, i.cfg.Priority, i.dr.name, i.bdr.name})
	for _, n := range i.neighbors {
		if n.state >= overlay.TwoWay || n.restarting() {
			consider(n.candidate())
		}
	}
	i.bdr = cmp.Or(claimed, best).designated
	i.dr = cmp.Or(dr.designated, i.bdr)
}

// quickWait lets the other routers of a link that has just come up be heard before a quick election.
const quickWait = time.Second

// noteClaims raises the interface events that a two-way neighbor's Hello calls for (§10.5).
func (i *iface) noteClaims(was, now candidate) {
	if i.state == InterfaceWaiting && i.e.restart.active() {
		i.resumeRole(now)
	}
	switch {
	case i.state == InterfaceWaiting && (now.claimsBDR() || now.claimsDR() && now.bdr == 0):
		i.backupSeen()
	case i.state == InterfaceWaiting && i.cfg.QuickElection && now.dr == 0:
		i.e.timers.SetBy(&i.wait, i.e.now+quickWait)
	case was.priority != now.priority, was.claimsDR() != now.claimsDR(), was.claimsBDR() != now.claimsBDR():
		i.neighborChange()
	}
}
