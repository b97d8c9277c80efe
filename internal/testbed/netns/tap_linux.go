package netns

import (
	"encoding/binary"
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// Frame is an Ethernet frame seen on an interface.
type Frame struct {
	Data     []byte // valid until the handler returns
	Index    int    // of the interface
	Outgoing bool
}

// Tap is a packet socket on Ethernet interfaces.
type Tap struct {
	file *os.File
	raw  syscall.RawConn
	done chan struct{}
}

// Tap calls handle, from one goroutine, with each frame that the namespace sends or receives.
func (n *Namespace) Tap(handle func(Frame)) (*Tap, error) {
	t, err := n.openTap()
	if err == nil {
		go t.read(handle)
	}
	return t, err
}

func (n *Namespace) openTap() (*Tap, error) {
	var fd int
	err := n.onHolder(func() (err error) {
		fd, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, int(networkOrder(unix.ETH_P_ALL)))
		return err
	})
	if err != nil {
		return nil, n.wrap("open a packet socket", err)
	}
	return newTap(fd)
}

// TapInterface is like [Namespace.Tap] for one interface of the caller's own namespace. The interface is promiscuous
// until the tap is closed.
func TapInterface(index int, handle func(Frame)) (*Tap, error) {
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0) // It hears nothing until it is bound.
	if err != nil {
		return nil, err
	}
	promiscuous := &unix.PacketMreq{Ifindex: int32(index), Type: unix.PACKET_MR_PROMISC}
	if err := errors.Join(
		unix.Bind(fd, &unix.SockaddrLinklayer{Ifindex: index, Protocol: networkOrder(unix.ETH_P_ALL)}),
		unix.SetsockoptPacketMreq(fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, promiscuous),
	); err != nil {
		unix.Close(fd)
		return nil, err
	}
	t, err := newTap(fd)
	if err == nil {
		go t.read(handle)
	}
	return t, err
}

func newTap(fd int) (t *Tap, err error) {
	// Only real root may pass the machine's limit. A smaller buffer just overflows sooner.
	const buffer = 8 << 20
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, buffer) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, buffer)
	}
	t = &Tap{file: os.NewFile(uintptr(fd), "tap"), done: make(chan struct{})}
	t.raw, err = t.file.SyscallConn()
	return t, err
}

func networkOrder(v uint16) uint16 {
	return binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, v))
}

func (t *Tap) read(handle func(Frame)) {
	defer close(t.done)
	buf := make([]byte, 1<<16)
	for {
		var size int
		var from unix.Sockaddr
		var err error
		if t.raw.Read(func(fd uintptr) bool {
			size, from, err = unix.Recvfrom(int(fd), buf, 0)
			return !errors.Is(err, unix.EAGAIN)
		}) != nil {
			return
		}
		if link, ok := from.(*unix.SockaddrLinklayer); ok && err == nil && link.Hatype == unix.ARPHRD_ETHER {
			handle(Frame{Data: buf[:size], Index: link.Ifindex, Outgoing: link.Pkttype == unix.PACKET_OUTGOING})
		}
	}
}

// Send transmits an Ethernet frame on the interface with this index.
func (t *Tap) Send(index int, frame []byte) (err error) {
	closed := t.raw.Control(func(fd uintptr) { err = unix.Sendto(int(fd), frame, 0, &unix.SockaddrLinklayer{Ifindex: index}) })
	return errors.Join(closed, err)
}

// Close stops the tap, and waits for its handler to return.
func (t *Tap) Close() {
	t.file.Close()
	<-t.done
}
