package compact

import (
	"bytes"
	"hash/crc32"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// editor turns router-LSAs into diffs and back. It holds only buffers.
type editor struct {
	old, next packet.RouterLSA
	links     []packet.RouterLink
	changed   []packet.ID
	edits     []edit
	body      []byte
}

func toRouter(l packet.RouterLink) bool { return l.Type == packet.LinkPointToPoint }

// checkOf covers all of an LSA but its age. The LS checksum would miss too many mistakes in a list of similar IDs.
func checkOf(lsa packet.LSA) uint16 { return uint16(crc32.ChecksumIEEE(lsa[2:])) }

// firstData returns the link data that edits inherit.
func firstData(links []packet.RouterLink) (packet.ID, bool) {
	i := slices.IndexFunc(links, toRouter)
	if i < 0 {
		return 0, false
	}
	return links[i].Data, true
}

// compare returns the routers whose links differ between two instances. It fails if a diff cannot turn the
// one into the other, which is known if the later came as one. It asks for a whole diff if there is no link to inherit from.
func (e *editor) compare(v packet.Version, old, next packet.LSA, cameAsDiff bool) (changed []packet.ID, whole, ok bool) {
	if e.old.Decode(v, old) != nil || e.next.Decode(v, next) != nil {
		return nil, false, false
	}
	a, b := e.old.Links, e.next.Links
	e.changed = e.changed[:0]
	for len(a) > 0 || len(b) > 0 {
		var differs packet.RouterLink
		switch {
		case len(a) > 0 && len(b) > 0 && a[0] == b[0]:
			a, b = a[1:], b[1:]
			continue
		case len(a) > 0 && !slices.Contains(b, a[0]):
			differs, a = a[0], a[1:]
		default:
			differs, b = b[0], b[1:]
		}
		if !toRouter(differs) {
			return nil, false, false
		}
		e.changed = addID(e.changed, differs.ID)
	}
	was, had := firstData(e.old.Links)
	now, has := firstData(e.next.Links)
	whole = has && (!had || was != now)
	if cameAsDiff {
		return e.changed, whole, true
	}
	d := e.encode(v, next, e.changed, whole)
	return e.changed, whole, bytes.Equal(e.apply(v, old, next.Header(v).Seq, &d).Body(), next.Body())
}

func addID(ids []packet.ID, id packet.ID) []packet.ID {
	if slices.Contains(ids, id) {
		return ids
	}
	return append(ids, id)
}

// encode returns a diff that gives an LSA's links to the changed routers, or all its links if that is no longer.
func (e *editor) encode(v packet.Version, lsa packet.LSA, changed []packet.ID, whole bool) diff {
	_ = e.next.Decode(v, lsa) // the database holds only valid LSAs
	h := lsa.Header(v)
	whole = whole || len(changed) > len(e.next.Links)+2
	data, _ := firstData(e.next.Links)
	e.edits = e.edits[:0]
	for _, l := range e.next.Links {
		if toRouter(l) && (whole || slices.Contains(changed, l.ID)) {
			inherit := l.Data == data && l.Flags == 0 && (!whole || len(e.edits) > 0)
			e.edits = append(e.edits, edit{link: l, inherit: inherit})
		}
	}
	for _, id := range changed {
		if !whole && !mentions(e.edits, id) {
			e.edits = append(e.edits, edit{link: packet.RouterLink{ID: id}, gone: true})
		}
	}
	return diff{
		origin: h.Adv, seq: uint16(h.Seq) & seqMask, check: checkOf(lsa),
		whole: whole, mark: e.next.Spare, age: youngAge, edits: e.edits,
	}
}

func mentions(edits []edit, id packet.ID) bool {
	for i := range edits {
		if edits[i].link.ID == id {
			return true
		}
	}
	return false
}

// apply rebuilds an instance from an earlier one. It returns nil if the result fails the check.
func (e *editor) apply(v packet.Version, base packet.LSA, seq packet.SeqNum, d *diff) packet.LSA {
	if e.old.Decode(v, base) != nil {
		return nil
	}
	data, _ := firstData(e.old.Links)
	if d.whole && len(d.edits) > 0 {
		data = d.edits[0].link.Data
	}
	// Replaced links stay until the end, since they show where the new ones belong.
	const replaced = 0
	links := append(e.links[:0], e.old.Links...)
	for i, l := range links {
		if toRouter(l) && (d.whole || mentions(d.edits, l.ID)) {
			links[i].Type = replaced
		}
	}
	for _, ed := range d.edits {
		if ed.inherit {
			ed.link.Data = data
		}
		if !ed.gone {
			links = slices.Insert(links, place(links, ed.link), ed.link)
		}
	}
	e.links = slices.DeleteFunc(links, func(l packet.RouterLink) bool { return l.Type == replaced })

	r := packet.RouterLSA{Flags: e.old.Flags, Spare: d.mark, Options: e.old.Options, Links: e.links}
	e.body = r.Append(e.body[:0], v)
	h := base.Header(v)
	h.Seq, h.Age = seq, d.age
	lsa := packet.NewLSA(v, h, e.body)
	if len(lsa) > packet.MaxLSALen || checkOf(lsa) != d.check {
		return nil
	}
	return lsa
}

// place returns where a link goes: among those with the same link data by rising ID, or else at the end.
func place(links []packet.RouterLink, add packet.RouterLink) int {
	at := len(links)
	for i, l := range links {
		if l.Type > packet.LinkPointToPoint || l.Data != add.Data {
			continue
		}
		if l.ID > add.ID {
			return i
		}
		at = i + 1
	}
	return at
}
