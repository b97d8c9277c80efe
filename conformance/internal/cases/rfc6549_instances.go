package cases

import "github.com/gospf/gospf/conformance/target"

func inInstance(t *T, id uint8) *T {
	t.Require(target.V2Instances)
	t.InstanceID = id
	return t
}

// RFC 6549: Instance IDs on OSPFv2.
var instanceCases = []Case{
	must("6549-3.1-sent", v2, "Every packet has the Instance ID in the byte before AuType.", func(t *T) {
		converse(peerIn(inInstance(t, 7), 0))
		everyPacket(t, "have Instance ID 7 and AuType 0", func(s *Seen) bool { return be.Uint16(s.Payload[instanceAt:]) == 7<<8 })
	}),
	must("6549-3.1-other-instance", v2, "A packet of the base instance is discarded by another.", func(t *T) {
		ignoresHellos(bystander(inInstance(t, 7)), func(v *Voice) { v.Instance = 0 })
	}),
	must("6549-3.1-base-instance", v2, "The base instance discards a packet with another Instance ID.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Instance = 7 })
	}),
	must("6549-2-with-digest", v2, "AuType keeps its meaning beside an Instance ID.", func(t *T) {
		authenticates(inInstance(t, 7), md5Key)
	}),
}
