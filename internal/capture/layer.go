package capture

import (
	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/ospf/packet"
)

// LayerTypeOSPF is the type of [OSPF]. Importing this package makes gopacket use
// it for IP protocol 89, in place of its own layer, which knows no LLS and
// panics on short input.
var LayerTypeOSPF = gopacket.RegisterLayerType(2328, gopacket.LayerTypeMetadata{
	Name: "gospf", Decoder: gopacket.DecodeFunc(decodeOSPF),
})

func init() {
	layers.IPProtocolMetadata[packet.Protocol] = layers.EnumMetadata{
		Name: "OSPF", DecodeWith: LayerTypeOSPF, LayerType: LayerTypeOSPF,
	}
}

// OSPF is a gopacket layer that holds a parsed, unverified packet.
type OSPF struct {
	layers.BaseLayer
	packet.Packet
}

// LayerType returns LayerTypeOSPF.
func (*OSPF) LayerType() gopacket.LayerType { return LayerTypeOSPF }

func decodeOSPF(data []byte, b gopacket.PacketBuilder) error {
	l := &OSPF{BaseLayer: layers.BaseLayer{Contents: data}}
	if err := l.Parse(data); err != nil {
		return err
	}
	b.AddLayer(l)
	return nil
}
