package netns

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// Ping sends one ICMP echo request and returns the round-trip time. With the zero Addr as from, the kernel
// chooses the source address.
func (n *Namespace) Ping(from, to netip.Addr, timeout time.Duration) (time.Duration, error) {
	network, request, reply := "ip4:1", icmp.Type(ipv4.ICMPTypeEcho), icmp.Type(ipv4.ICMPTypeEchoReply)
	if to.Is6() {
		network, request, reply = "ip6:58", ipv6.ICMPTypeEchoRequest, ipv6.ICMPTypeEchoReply
	}
	var conn *net.IPConn
	err := n.Do(func() (err error) {
		conn, err = net.ListenIP(network, &net.IPAddr{IP: from.AsSlice()})
		return err
	})
	if err != nil {
		return 0, n.wrap(fmt.Sprint("ping ", to), err)
	}
	defer conn.Close()
	start := time.Now()
	err = errors.Join(conn.SetDeadline(start.Add(timeout)), echo(conn, to, request, reply))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("no reply within %v", timeout)
	} else if failed := new(os.SyscallError); errors.As(err, &failed) {
		err = failed.Err
	}
	return time.Since(start), n.wrap(fmt.Sprint("ping ", to), err)
}

func echo(conn *net.IPConn, to netip.Addr, request, reply icmp.Type) error {
	token := []byte(rand.Text())
	packet, err := (&icmp.Message{Type: request, Body: &icmp.Echo{ID: 1, Seq: 1, Data: token}}).Marshal(nil)
	if err != nil {
		return err
	}
	if _, err := conn.WriteToIP(packet, &net.IPAddr{IP: to.AsSlice()}); err != nil {
		return err
	}
	buf := make([]byte, 256)
	for {
		size, _, err := conn.ReadFromIP(buf)
		if err != nil {
			return err
		}
		m, err := icmp.ParseMessage(reply.Protocol(), buf[:size])
		if err != nil || m.Type != reply {
			continue
		}
		if body, ok := m.Body.(*icmp.Echo); ok && bytes.Equal(body.Data, token) {
			return nil
		}
	}
}
