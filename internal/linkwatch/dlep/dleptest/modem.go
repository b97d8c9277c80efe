// Package dleptest is a DLEP modem for tests, which says what it is told to.
package dleptest

import (
	"bufio"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/gospf/gospf/internal/linkwatch/dlep"
)

const heartbeat = time.Second

// Modem serves one router at a time. It is safe for concurrent use.
type Modem struct {
	signals  *net.UDPConn
	listener net.Listener

	mu    sync.Mutex
	conn  net.Conn
	up    map[string][]dlep.Item // the metrics of each destination, by its address
	muted bool
}

// Listen starts a modem on an interface, in the calling thread's network namespace. It answers discovery by IPv4.
func Listen(dev string) (*Modem, error) {
	link, err := net.InterfaceByName(dev)
	if err != nil {
		return nil, err
	}
	m := &Modem{up: map[string][]dlep.Item{}}
	group := netip.AddrPortFrom(netip.MustParseAddr("224.0.0.117"), dlep.Port)
	if m.signals, err = net.ListenMulticastUDP("udp4", link, net.UDPAddrFromAddrPort(group)); err != nil {
		return nil, err
	}
	if m.listener, err = net.ListenTCP("tcp4", &net.TCPAddr{Port: dlep.Port}); err != nil {
		return nil, errors.Join(err, m.signals.Close())
	}
	go m.offer()
	go m.accept()
	return m, nil
}

func (m *Modem) offer() {
	buf := make([]byte, 1500)
	for {
		n, from, err := m.signals.ReadFromUDPAddrPort(buf)
		if err != nil {
			return
		}
		if signal, err := dlep.ParseSignal(buf[:n]); err == nil && signal.Type == dlep.PeerDiscovery {
			_, _ = m.signals.WriteToUDPAddrPort(dlep.Message{Type: dlep.PeerOffer}.Signal(), from) // the router asks again
		}
	}
}

func (m *Modem) accept() {
	for {
		conn, err := m.listener.Accept()
		if err != nil {
			return
		}
		m.serve(conn)
	}
}

func (m *Modem) serve(conn net.Conn) {
	done := make(chan struct{})
	defer close(done)
	defer conn.Close()
	go func() {
		for ticks := time.Tick(heartbeat); ; {
			select {
			case <-ticks:
				m.locked(func() { m.send(dlep.Heartbeat) })
			case <-done:
				return
			}
		}
	}()
	messages := bufio.NewScanner(conn)
	for messages.Split(dlep.Split); messages.Scan(); {
		switch message, _ := dlep.Parse(messages.Bytes()); message.Type {
		case dlep.SessionInitialization:
			m.locked(func() { m.begin(conn) })
		case dlep.SessionTermination:
			m.locked(func() { m.send(dlep.SessionTerminationResponse) })
		}
	}
}

func (m *Modem) begin(conn net.Conn) {
	m.conn = conn
	m.send(dlep.SessionInitializationResponse,
		dlep.StatusItem(dlep.Success), dlep.PeerTypeItem("test modem"), dlep.HeartbeatItem(heartbeat),
		Number(dlep.ItemMaxRateReceive, 0), Number(dlep.ItemMaxRateTransmit, 0),
		Number(dlep.ItemRateReceive, 0), Number(dlep.ItemRateTransmit, 0), Number(dlep.ItemLatency, 0))
	for mac, metrics := range m.up {
		m.send(dlep.DestinationUp, append(metrics, dlep.MACItem([]byte(mac)))...)
	}
}

func (m *Modem) locked(f func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	f()
}

func (m *Modem) send(t dlep.Type, items ...dlep.Item) {
	if m.conn != nil && !m.muted {
		_, _ = m.conn.Write(dlep.Message{Type: t, Items: items}.Append(nil)) // the next session is told again
	}
}

// Number returns a data rate or a latency.
func Number(t dlep.ItemType, value uint64) dlep.Item {
	return dlep.Item{Type: t, Value: binary.BigEndian.AppendUint64(nil, value)}
}

// Up announces a destination with a data rate in bit/s, or updates one that is up.
func (m *Modem) Up(mac net.HardwareAddr, rate uint64) {
	m.locked(func() {
		t := dlep.DestinationUp
		if m.up[string(mac)] != nil {
			t = dlep.DestinationUpdate
		}
		m.up[string(mac)] = []dlep.Item{Number(dlep.ItemRateReceive, rate), Number(dlep.ItemRateTransmit, rate)}
		m.send(t, append(m.up[string(mac)], dlep.MACItem(mac))...)
	})
}

// Down says that a destination cannot be reached.
func (m *Modem) Down(mac net.HardwareAddr) {
	m.locked(func() {
		delete(m.up, string(mac))
		m.send(dlep.DestinationDown, dlep.MACItem(mac))
	})
}

// Mute has the modem send no message, as one that hangs.
func (m *Modem) Mute(on bool) { m.locked(func() { m.muted = on }) }

// Close stops the modem.
func (m *Modem) Close() {
	m.signals.Close()
	m.listener.Close()
	m.locked(func() {
		if m.conn != nil {
			m.conn.Close()
		}
	})
}
