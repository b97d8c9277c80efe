package linux

import (
	"encoding/binary"
	"fmt"
	"iter"
	"net/netip"

	"golang.org/x/sys/unix"
)

// The netlink libraries allocate for each message and attribute, which a table of 500,000 routes
// cannot afford. This file reads and writes messages in place.

var native = binary.NativeEndian

// message is a netlink message.
type message struct {
	kind, flags uint16
	seq         uint32
	body        []byte
}

func align(n int) int { return (n + 3) &^ 3 }

// messages splits a datagram.
func messages(b []byte) iter.Seq[message] {
	return func(yield func(message) bool) {
		for len(b) >= unix.NLMSG_HDRLEN {
			n := int(native.Uint32(b))
			if n < unix.NLMSG_HDRLEN || n > len(b) {
				return
			}
			if !yield(message{native.Uint16(b[4:]), native.Uint16(b[6:]), native.Uint32(b[8:]), b[unix.NLMSG_HDRLEN:n]}) {
				return
			}
			b = b[min(align(n), len(b)):]
		}
	}
}

// attributes yields the type and value of each attribute in b.
func attributes(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(b) >= unix.SizeofRtAttr {
			n := int(native.Uint16(b))
			if n < unix.SizeofRtAttr || n > len(b) {
				return
			}
			if !yield(native.Uint16(b[2:])&^unix.NLA_F_NESTED, b[unix.SizeofRtAttr:n]) {
				return
			}
			b = b[min(align(n), len(b)):]
		}
	}
}

func uint32Of(value []byte) uint32 {
	if len(value) < 4 {
		return 0
	}
	return native.Uint32(value)
}

func addrOf(value []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(value)
	return a
}

// refusal is an error from the kernel, with its own words for the cause if it gave any.
type refusal struct {
	errno unix.Errno
	text  string
}

func (r refusal) Unwrap() error { return r.errno }

func (r refusal) Error() string {
	if r.text == "" {
		return r.errno.Error()
	}
	return fmt.Sprintf("%v (%s)", r.errno, r.text)
}

// err returns the error in an NLMSG_ERROR or NLMSG_DONE, or nil if it reports success.
func (m message) err() error {
	code := int32(uint32Of(m.body))
	if code >= 0 {
		return nil
	}
	r := refusal{errno: unix.Errno(-code)}
	const cappedWithText = unix.NLM_F_CAPPED | unix.NLM_F_ACK_TLVS
	if m.flags&cappedWithText == cappedWithText && len(m.body) > unix.SizeofNlMsgerr {
		for kind, value := range attributes(m.body[unix.SizeofNlMsgerr:]) {
			if kind == unix.NLMSGERR_ATTR_MSG {
				r.text = unix.ByteSliceToString(value)
			}
		}
	}
	return r
}

// appendHeader starts a request, which endMessage completes.
func appendHeader(b []byte, kind, flags uint16, seq uint32) []byte {
	b = native.AppendUint32(b, 0)
	b = native.AppendUint16(b, kind)
	b = native.AppendUint16(b, flags|unix.NLM_F_REQUEST)
	b = native.AppendUint32(b, seq)
	return native.AppendUint32(b, 0)
}

// endMessage sets the length of the message that fills b.
func endMessage(b []byte) { native.PutUint32(b, uint32(len(b))) }

func appendAttribute(b []byte, kind uint16, value []byte) []byte {
	b = native.AppendUint16(b, uint16(unix.SizeofRtAttr+len(value)))
	b = native.AppendUint16(b, kind)
	b = append(b, value...)
	return append(b, make([]byte, align(len(value))-len(value))...)
}

func appendUint32(b []byte, kind uint16, value uint32) []byte {
	b = native.AppendUint16(b, unix.SizeofRtAttr+4)
	b = native.AppendUint16(b, kind)
	return native.AppendUint32(b, value)
}
