// Package dlep is the router's side of the Dynamic Link Exchange Protocol (RFC 8175), by which a modem tells of the
// destinations that it reaches, and of the links to them.
//
// A [Session] is the state machine, without I/O or a clock. A [Client] finds a modem and runs a session with it.
// A bare § in a comment cites RFC 8175.
package dlep

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Port is the well-known one, for UDP and TCP (§15.14).
const Port = 854

// Limits on what a modem can make us hold. A message has at most 65,535 bytes by its format.
const (
	MaxDestinations = 4096
	MaxAddrs        = 16  // of a destination; further ones are ignored
	maxText         = 200 // characters that are kept of a modem's description or status
)

// Type is that of a message (§15.3) or, where said, of a signal (§15.2).
type Type uint16

// The signals.
const (
	PeerDiscovery Type = 1
	PeerOffer     Type = 2
)

// The messages that a router sends or expects.
const (
	SessionInitialization         Type = 1
	SessionInitializationResponse Type = 2
	SessionUpdate                 Type = 3
	SessionUpdateResponse         Type = 4
	SessionTermination            Type = 5
	SessionTerminationResponse    Type = 6
	DestinationUp                 Type = 7
	DestinationUpResponse         Type = 8
	DestinationDown               Type = 11
	DestinationDownResponse       Type = 12
	DestinationUpdate             Type = 13
	LinkCharacteristicsResponse   Type = 15
	Heartbeat                     Type = 16
)

// ItemType is that of a data item (§13).
type ItemType uint16

// The data items that are read or sent.
const (
	ItemStatus              ItemType = 1
	ItemIPv4ConnectionPoint ItemType = 2
	ItemIPv6ConnectionPoint ItemType = 3
	ItemPeerType            ItemType = 4
	ItemHeartbeatInterval   ItemType = 5
	ItemMACAddress          ItemType = 7
	ItemIPv4Address         ItemType = 8
	ItemIPv6Address         ItemType = 9
	ItemMaxRateReceive      ItemType = 12
	ItemMaxRateTransmit     ItemType = 13
	ItemRateReceive         ItemType = 14
	ItemRateTransmit        ItemType = 15
	ItemLatency             ItemType = 16
	ItemResources           ItemType = 17
	ItemQualityReceive      ItemType = 18
	ItemQualityTransmit     ItemType = 19
	ItemMTU                 ItemType = 20
)

// itemLengths are those that each item of a fixed size may have.
var itemLengths = map[ItemType][]int{
	ItemIPv4ConnectionPoint: {5, 7}, ItemIPv6ConnectionPoint: {17, 19}, ItemHeartbeatInterval: {4}, ItemMACAddress: {6, 8},
	ItemIPv4Address: {5}, ItemIPv6Address: {17}, ItemMaxRateReceive: {8}, ItemMaxRateTransmit: {8}, ItemRateReceive: {8},
	ItemRateTransmit: {8}, ItemLatency: {8}, ItemResources: {1}, ItemQualityReceive: {1}, ItemQualityTransmit: {1}, ItemMTU: {2},
}

// Status is a status code (§13.1).
type Status uint8

// The status codes. Those from UnknownMessage on end the session.
const (
	Success            Status = 0
	NotInterested      Status = 1
	UnknownMessage     Status = 128
	UnexpectedMessage  Status = 129
	InvalidData        Status = 130
	InvalidDestination Status = 131
	TimedOut           Status = 132
	ShuttingDown       Status = 255
)

var statusNames = map[Status]string{
	Success: "success", NotInterested: "not interested", 2: "request denied", 3: "inconsistent data",
	UnknownMessage: "unknown message", UnexpectedMessage: "unexpected message", InvalidData: "invalid data",
	InvalidDestination: "invalid destination", TimedOut: "timed out", ShuttingDown: "shutting down",
}

func (s Status) String() string {
	if name, ok := statusNames[s]; ok {
		return name
	}
	return fmt.Sprintf("status %d", uint8(s))
}

// Item is a data item (§11.3).
type Item struct {
	Type  ItemType
	Value []byte
}

// Message is a message (§11.2), or what follows the prefix of a signal.
type Message struct {
	Type  Type
	Items []Item
}

const (
	headerLen    = 4      // of a message and of an item alike
	signalPrefix = "DLEP" // §11.1
)

var be = binary.BigEndian

// cut splits off a type, a length and as many bytes. It returns false if b is too short.
func cut(b []byte) (kind uint16, value, rest []byte, ok bool) {
	if len(b) < headerLen {
		return 0, nil, b, false
	}
	end := headerLen + int(be.Uint16(b[2:]))
	if len(b) < end {
		return 0, nil, b, false
	}
	return be.Uint16(b), b[headerLen:end], b[end:], true
}

// Split is a [bufio.SplitFunc] for the messages of a session.
func Split(b []byte, _ bool) (advance int, message []byte, err error) {
	if _, value, _, ok := cut(b); ok {
		advance = headerLen + len(value)
		message = b[:advance]
	}
	return advance, message, nil
}

// Parse reads a message, whose items then point into b. Items of unknown types pass, against §12.1, since real modems
// send those of extensions that were not agreed.
func Parse(b []byte) (Message, error) {
	kind, body, _, ok := cut(b)
	if !ok {
		return Message{}, errors.New("it is shorter than its header says")
	}
	m := Message{Type: Type(kind)}
	var seen [ItemMTU + 1]bool
	for len(body) > 0 {
		var item Item
		if kind, item.Value, body, ok = cut(body); !ok {
			return m, errors.New("a data item runs past its end")
		}
		item.Type = ItemType(kind)
		if err := item.check(); err != nil {
			return m, err
		}
		if item.Type.single() {
			if seen[item.Type] {
				return m, fmt.Errorf("it has data item %d twice", item.Type)
			}
			seen[item.Type] = true
		}
		m.Items = append(m.Items, item)
	}
	return m, nil
}

// single reports whether a message may have only one such item.
func (t ItemType) single() bool {
	return t == ItemStatus || t == ItemHeartbeatInterval || t == ItemMACAddress || t >= ItemMaxRateReceive && t <= ItemMTU
}

func (i Item) check() error {
	lengths, fixed := itemLengths[i.Type]
	switch percentage := i.Type >= ItemResources && i.Type <= ItemQualityTransmit; {
	case fixed && !slices.Contains(lengths, len(i.Value)), len(i.Value) == 0 && (i.Type == ItemStatus || i.Type == ItemPeerType):
		return fmt.Errorf("data item %d cannot have %d bytes", i.Type, len(i.Value))
	case percentage && i.Value[0] > 100:
		return fmt.Errorf("data item %d is %d%%", i.Type, i.Value[0])
	}
	return nil
}

// ParseSignal reads a datagram.
func ParseSignal(b []byte) (Message, error) {
	rest, ok := bytes.CutPrefix(b, []byte(signalPrefix))
	if !ok {
		return Message{}, errors.New("it does not start with DLEP")
	}
	return Parse(rest)
}

// Append appends the message to b.
func (m Message) Append(b []byte) []byte {
	start := len(b)
	b = append(be.AppendUint16(b, uint16(m.Type)), 0, 0)
	for _, i := range m.Items {
		b = append(be.AppendUint16(be.AppendUint16(b, uint16(i.Type)), uint16(len(i.Value))), i.Value...)
	}
	be.PutUint16(b[start+2:], uint16(len(b)-start-headerLen))
	return b
}

// Signal returns the message as a datagram.
func (m Message) Signal() []byte { return m.Append([]byte(signalPrefix)) }

// find returns the value of the first item of a type, or nil.
func (m Message) find(t ItemType) []byte {
	if at := slices.IndexFunc(m.Items, func(i Item) bool { return i.Type == t }); at >= 0 {
		return m.Items[at].Value
	}
	return nil
}

// StatusItem returns a Status data item.
func StatusItem(s Status) Item { return Item{ItemStatus, []byte{byte(s)}} }

// PeerTypeItem returns a Peer Type data item.
func PeerTypeItem(description string) Item {
	return Item{ItemPeerType, append([]byte{0}, description...)}
}

// HeartbeatItem returns a Heartbeat Interval data item.
func HeartbeatItem(d time.Duration) Item {
	return Item{ItemHeartbeatInterval, be.AppendUint32(nil, uint32(d.Milliseconds()))}
}

// MACItem returns a MAC Address data item.
func MACItem(mac net.HardwareAddr) Item { return Item{ItemMACAddress, mac} }

// text returns what follows the first byte of a Status or Peer Type item, cut short and made safe to print.
func text(value []byte) string {
	if len(value) == 0 {
		return ""
	}
	printable := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, string(value[1:]))
	return fmt.Sprintf("%.*s", maxText, printable)
}

// connectionPoints returns where a Peer Offer says to connect, other than by TLS (§7.1, §13.2, §13.3).
func (m Message) connectionPoints(from netip.Addr, port uint16) (points []netip.AddrPort, err error) {
	const useTLS, portLen = 0x01, 2
	for _, i := range m.Items {
		if i.Type != ItemIPv4ConnectionPoint && i.Type != ItemIPv6ConnectionPoint {
			continue
		}
		if i.Value[0]&useTLS != 0 {
			err = errors.New("it offers only TLS, which gospf lacks: turn that off at the modem")
			continue
		}
		value, at := i.Value[1:], port
		if end := len(value) - portLen; end == net.IPv4len || end == net.IPv6len {
			value, at = value[:end], be.Uint16(value[end:])
		}
		addr, _ := netip.AddrFromSlice(value)
		if addr.IsUnspecified() {
			addr = from
		}
		points = append(points, netip.AddrPortFrom(addr, at))
	}
	switch {
	case len(points) > 0:
		return points, nil
	case err != nil:
		return nil, err
	}
	return []netip.AddrPort{netip.AddrPortFrom(from, port)}, nil
}
