package sim

import (
	"math/rand/v2"
	"time"
)

// Timing and sizes of 802.11a.
const (
	ofdmSlot      = 9 * time.Microsecond
	ofdmSIFS      = 16 * time.Microsecond
	ofdmDIFS      = ofdmSIFS + 2*ofdmSlot
	ofdmPreamble  = 24 * time.Microsecond // with the service and tail bits
	ofdmACK       = 44 * time.Microsecond
	ofdmMinWindow = 16
	// senseDelay is how long a frame is on the air before others sense it.
	senseDelay = 4 * time.Microsecond
	// decodable is the least power, over noise and interference, that a frame must keep to its end: 1 dB.
	decodable = 1.26
	// queueLifetime is how long a frame may wait at a radio.
	queueLifetime = 500 * time.Millisecond
)

// wifi is 802.11a on a fading channel. A radio keeps to the first frame that it detects, and loses it if others grow
// too strong. Link-layer ACKs are frames like any other, so a link needs both its directions.
type wifi struct {
	net    *network
	fading *fading
	radios []wifiRadio
	rand   *rand.Rand
	arp    *arp
}

type wifiRadio struct {
	queue    []queuedFrame // the first is being sent
	failures int
	arrived  bool // the receiver has it, and drops further copies
	try      func()

	sending             bool
	heard               []signal // of the frame that it is sending
	busyFrom, busyUntil time.Duration
	onAir               float64 // the sum of the powers that reach it

	lockedOn            *wifiRadio // the sender whose frame it is receiving
	wanted, worstOthers float64
}

type queuedFrame struct {
	frame
	since time.Duration
}

type signal struct {
	at    int32
	power float64
}

func newWifi(n *network) *wifi {
	w := &wifi{net: n, fading: n.world.fading, radios: make([]wifiRadio, n.Nodes), rand: n.random(streamBackoff, 0)}
	for i := range w.radios {
		w.radios[i].try = func() { w.try(i) }
	}
	w.arp = &arp{net: n, send: w.queue, rand: n.random(streamBackoff, 1), entries: map[[2]int]*arpEntry{}}
	return w
}

func (w *wifi) enqueue(from int, f frame) {
	if f.to == everyone || w.arp.resolve(from, f) {
		w.queue(from, f)
	}
}

func (w *wifi) queue(from int, f frame) {
	r := &w.radios[from]
	if len(r.queue) >= w.net.Radio.Queue {
		w.net.countQueueDrop()
		return
	}
	if r.queue = append(r.queue, queuedFrame{f, w.net.now}); len(r.queue) == 1 {
		w.contend(r, w.net.now >= r.busyUntil)
	}
}

func (w *wifi) flush(router int) {
	if router < len(w.radios) {
		r := &w.radios[router]
		r.queue = r.queue[:min(len(r.queue), 1)]
		w.arp.forget(router)
	}
}

// contend waits for the air to be free, and then for a random back-off unless it was idle.
func (w *wifi) contend(r *wifiRadio, idle bool) {
	slots := w.rand.IntN(min(ofdmMinWindow<<r.failures, maxWindow))
	if idle {
		slots = 0
	}
	w.net.agenda.add(max(w.net.now, r.busyUntil)+ofdmDIFS+time.Duration(slots)*ofdmSlot, r.try)
}

func (w *wifi) try(from int) {
	r, now := &w.radios[from], w.net.now
	switch {
	case r.sending || now < r.busyUntil && now >= r.busyFrom+senseDelay:
		w.contend(r, false)
		return
	case now-r.queue[0].since > queueLifetime:
		w.net.countQueueDrop()
		w.next(r)
		return
	}
	f := r.queue[0].frame
	length := ofdmPreamble + time.Duration(float64(8*(f.size+macOverhead))/w.net.Radio.Rate*float64(time.Millisecond))
	if f.to == everyone {
		w.start(from, length, 0)
		w.net.agenda.add(now+length, func() {
			w.end(from, everyone, func(to int) { w.receive(f, from, to) })
			w.next(r)
		})
		return
	}
	w.start(from, length, ofdmSIFS+ofdmACK)
	w.net.agenda.add(now+length, func() { w.endUnicast(from, f) })
}

func (w *wifi) endUnicast(from int, f frame) {
	r, arrived := &w.radios[from], false
	w.end(from, f.to, func(int) { arrived = true })
	if !arrived {
		w.retry(r)
		return
	}
	w.start(f.to, ofdmACK, 0)
	if !r.arrived {
		r.arrived = true
		w.receive(f, from, f.to)
	}
	w.net.agenda.add(w.net.now+ofdmACK, func() {
		acknowledged := false
		if w.end(f.to, from, func(int) { acknowledged = true }); acknowledged {
			w.next(r)
		} else {
			w.retry(r)
		}
	})
}

func (w *wifi) retry(r *wifiRadio) {
	if r.failures++; r.failures < w.net.Radio.Tries {
		w.contend(r, false)
	} else {
		w.next(r)
	}
}

func (w *wifi) next(r *wifiRadio) {
	if r.queue, r.failures, r.arrived = r.queue[1:], 0, false; len(r.queue) > 0 {
		w.contend(r, false)
	}
}

// start puts a frame on the air. Those who sense it keep quiet for the reserved time after it too.
func (w *wifi) start(from int, length, reserved time.Duration) {
	r, now := &w.radios[from], w.net.now
	if w.net.measuring() {
		w.net.meter.airtime += length
	}
	r.sending, r.lockedOn, r.heard = true, nil, r.heard[:0]
	r.sense(now, now+length+reserved)
	for _, to := range w.fading.audiences[from] {
		if w.net.world.cutOff(from, int(to)) {
			continue
		}
		hearer, power := &w.radios[to], w.fading.draw(from, int(to), w.rand)
		r.heard = append(r.heard, signal{to, power})
		switch {
		case hearer.lockedOn != nil:
			hearer.worstOthers = max(hearer.worstOthers, hearer.onAir+power-hearer.wanted)
		case !hearer.sending && power >= detectable*(1+hearer.onAir):
			hearer.lockedOn, hearer.wanted, hearer.worstOthers = r, power, hearer.onAir
		}
		if hearer.onAir += power; power >= detectable {
			hearer.sense(now, now+length+reserved)
		}
	}
}

func (r *wifiRadio) sense(from, until time.Duration) {
	if from > r.busyUntil {
		r.busyFrom = from
	}
	r.busyUntil = max(r.busyUntil, until)
}

// end takes a frame off the air, and names those of its addressees that have received it.
func (w *wifi) end(from, to int, received func(by int)) {
	r, m := &w.radios[from], &w.net.meter
	r.sending = false
	for _, s := range r.heard {
		hearer := &w.radios[s.at]
		hearer.onAir = max(hearer.onAir-s.power, 0)
		clean := hearer.lockedOn == r && s.power >= decodable*(1+hearer.worstOthers)
		if hearer.lockedOn == r {
			hearer.lockedOn = nil
		}
		if to != everyone && to != int(s.at) || s.power < detectable {
			continue
		}
		if w.net.measuring() {
			m.receptions++
			if !clean {
				m.collisions++
			}
		}
		if clean && w.net.survives(from, int(s.at), 1) {
			received(int(s.at))
		}
	}
}

func (w *wifi) receive(f frame, from, to int) {
	switch {
	case f.data != nil:
		w.net.forward(f.data, to)
	case f.routing != nil:
		w.arp.learn(to, from)
		w.net.deliver(to, f.routing, radioIndex)
	default:
		w.arp.receive(f.arp, from, to)
	}
}
