package router

import (
	"encoding/json"
	"fmt"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// LSA is an LSA in the database of an instance.
type LSA struct {
	Instance string
	Version  packet.Version
	ospf.LSAStatus
}

// lsaJSON has the names of RFC 9129.
type lsaJSON struct {
	Instance  string          `json:"instance"`
	Version   packet.Version  `json:"version"`
	Scope     string          `json:"scope"`
	Area      *packet.AreaID  `json:"area,omitempty"`
	Interface string          `json:"interface,omitempty"`
	Type      uint16          `json:"type"`
	Kind      string          `json:"type-name"`
	ID        packet.ID       `json:"lsa-id"`
	Router    packet.RouterID `json:"adv-router"`
	Seq       uint32          `json:"seq-num"`
	Age       uint16          `json:"age"`
	Checksum  uint16          `json:"checksum"`
	Length    int             `json:"length"`
	Raw       []byte          `json:"raw-data"`
}

// MarshalJSON gives the header's fields, and the whole LSA in base64.
func (l LSA) MarshalJSON() ([]byte, error) {
	h := l.Header
	j := lsaJSON{
		Instance: l.Instance, Version: l.Version, Scope: l.Scope.String(), Interface: l.Interface,
		Type: uint16(h.Type), Kind: h.Type.Kind(l.Version).String(), ID: h.ID, Router: h.Adv,
		Seq: uint32(h.Seq), Age: h.Age, Checksum: h.Checksum, Length: len(l.LSA), Raw: l.LSA,
	}
	if l.Scope != packet.ScopeAS {
		j.Area = &l.Area
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (l *LSA) UnmarshalJSON(data []byte) error {
	var j lsaJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	if len(j.Raw) < packet.LSAHeaderLen {
		return fmt.Errorf("an LSA of %d bytes is shorter than its header", len(j.Raw))
	}
	h := packet.LSA(j.Raw).Header(j.Version)
	h.Age = j.Age
	*l = LSA{j.Instance, j.Version, ospf.LSAStatus{Scope: h.Type.Scope(j.Version), Interface: j.Interface, Header: h, LSA: j.Raw}}
	if j.Area != nil {
		l.Area = *j.Area
	}
	return nil
}
