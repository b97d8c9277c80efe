package bfd

import "time"

// A restart of this process would fail its sessions, and FRR and BIRD would drop the adjacencies that a graceful
// restart is to keep. They do so on AdminDown too. So the sessions stay up, with a transmit interval that lets the
// detection time cover the restart.

// pauseLimit bounds the wait for remote systems to agree to a pause.
const pauseLimit = 2 * time.Second

// Pause has the remote systems bear a silence of this length, and ends the chosen sessions that are up
// without a word. It returns them for [Monitor.Resume].
func (m *Monitor) Pause(silence time.Duration, chosen func(Key) bool) (paused []Paused) {
	m.eachUp(func(w *watch) {
		if chosen(w.peer.Key) {
			w.Pause(silence)
			m.run(w)
		}
	})
	for limit := m.now() + pauseLimit; m.now() < limit && !m.settled(); {
		time.Sleep(5 * time.Millisecond)
	}
	m.eachUp(func(w *watch) {
		if chosen(w.peer.Key) {
			paused = append(paused, Paused{w.peer, w.local, w.remote.My, w.port})
			m.remove(w)
		}
	})
	return paused
}

func (m *Monitor) settled() bool {
	all := true
	m.eachUp(func(w *watch) { all = all && w.Settled() })
	return all
}

func (m *Monitor) eachUp(visit func(*watch)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, w := range m.byKey {
		if w.state == Up {
			visit(w)
		}
	}
}

// Resume takes up the sessions that an earlier process paused. The next [Monitor.Set] must want them.
func (m *Monitor) Resume(paused []Paused) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, p := range paused {
		if !p.valid() || m.byKey[p.Key] != nil || m.byLocal[p.Local] != nil {
			continue
		}
		w := m.add(p.Peer, p.Local)
		w.port = p.Port
		w.Resume(m.now(), p.Remote)
		m.run(w)
	}
}

// valid guards against a damaged file.
func (p *Paused) valid() bool {
	named := p.Addr.IsValid() && p.Local != 0 && p.Remote != 0
	least, most := min(p.DesiredMinTx, p.RequiredMinRx), max(p.DesiredMinTx, p.RequiredMinRx)
	return named && p.DetectMult != 0 && least >= time.Millisecond && most <= time.Hour
}
