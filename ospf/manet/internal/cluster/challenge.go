package cluster

import (
	"github.com/gospf/gospf/ospf/internal/challenge"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/packet"
)

// With a key, a sender is not believed until it has answered a challenge. The sender on a one-way link cannot hear
// the Hellos that carry it, so the challenge goes the long way round in a private LSA.

// challenges returns nil without a key.
func (o *oneWay) challenges() *challenge.Table {
	if l, ok := o.Link.(challenge.Link); ok {
		return l.Challenges()
	}
	return nil
}

func (o *oneWay) publishChallenges() {
	var list []byte
	for on := range radio.PartsOf[*oneWay](o.Router) {
		if t := on.challenges(); t != nil {
			list = t.AppendOverdue(list)
		}
	}
	if list != nil {
		list = append(radio.StartLSA(challenge.Kind), list...)
	}
	o.Router.Publish(challenge.Kind, &o.published.challenges, list)
}

func (o *oneWay) noteChallenges(lsa packet.LSA, h packet.LSAHeader) {
	if h.Key != radio.OwnKey(o.Router.Version(), challenge.Kind, h.Adv) || h.Adv == o.Router.RouterID() {
		return
	}
	if t := o.challenges(); t != nil {
		t.TakeOverdue(h, radio.Payload(lsa, h, challenge.Kind))
	}
}
