package linux

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/sys/unix"
)

// WiFi reads Wi-Fi drivers' stations through nl80211. The package mdlayher/wifi has neither expected throughput nor
// notices, and its rates overflow on 32-bit routers.
type WiFi struct {
	requests, events *rtnetlink
	family           uint16
}

// OpenWiFi returns [ErrNotWireless] if the kernel has no nl80211.
func OpenWiFi() (*WiFi, error) {
	requests, err := openNetlink(unix.NETLINK_GENERIC, nil)
	if errors.Is(err, unix.EPROTONOSUPPORT) {
		return nil, ErrNotWireless
	} else if err != nil {
		return nil, err
	}
	w := &WiFi{requests: requests}
	group, err := w.findFamily()
	if err == nil {
		w.events, err = openNetlink(unix.NETLINK_GENERIC, nil)
	}
	if err != nil {
		requests.close()
		return nil, err
	}
	_ = w.events.control(func(fd uintptr) {
		err = unix.SetsockoptInt(int(fd), unix.SOL_NETLINK, unix.NETLINK_ADD_MEMBERSHIP, int(group))
	})
	if err != nil {
		w.Close()
		return nil, os.NewSyscallError("listen to nl80211", err)
	}
	return w, nil
}

// generic starts the body of a generic netlink request.
func generic(command uint8) []byte {
	const version = 1
	return []byte{command, version, 0, 0}
}

// genericAttributes returns what follows the header of a generic netlink message.
func genericAttributes(body []byte) []byte { return body[min(unix.GENL_HDRLEN, len(body)):] }

// findFamily sets nl80211's number, and returns its group for notices about stations. It lists all families,
// since asking for one by name would load Wi-Fi's modules on a host that has no use for them.
func (w *WiFi) findFamily() (group uint32, err error) {
	err = w.requests.request(unix.GENL_ID_CTRL, unix.NLM_F_DUMP, generic(unix.CTRL_CMD_GETFAMILY), func(m message) {
		all := genericAttributes(m.body)
		if unix.ByteSliceToString(attribute(all, unix.CTRL_ATTR_FAMILY_NAME)) != unix.NL80211_GENL_NAME {
			return
		}
		w.family = uint16Of(attribute(all, unix.CTRL_ATTR_FAMILY_ID))
		for _, g := range attributes(attribute(all, unix.CTRL_ATTR_MCAST_GROUPS)) {
			if unix.ByteSliceToString(attribute(g, unix.CTRL_ATTR_MCAST_GRP_NAME)) == unix.NL80211_MULTICAST_GROUP_MLME {
				group = uint32Of(attribute(g, unix.CTRL_ATTR_MCAST_GRP_ID))
			}
		}
	})
	if err == nil && w.family == 0 {
		err = ErrNotWireless
	}
	return group, err
}

// Stations returns those that an interface can send to, or [ErrNotWireless].
func (w *WiFi) Stations(index int) ([]Station, error) {
	request := appendUint32(generic(unix.NL80211_CMD_GET_STATION), unix.NL80211_ATTR_IFINDEX, uint32(index))
	for {
		var list stationList
		err := w.requests.request(w.family, unix.NLM_F_DUMP, request, func(m message) { list.add(m.body) })
		switch {
		case errors.Is(err, unix.ENODEV), errors.Is(err, unix.EOPNOTSUPP):
			return nil, ErrNotWireless
		case err != nil:
			return nil, fmt.Errorf("list the Wi-Fi stations: %w", err)
		case !list.torn:
			return list.stations, nil
		}
	}
}

// stationList gathers the answers to a dump.
type stationList struct {
	stations   []Station
	generation *uint32
	torn       bool // stations came or went meanwhile, so one may have been skipped
}

func (l *stationList) add(body []byte) {
	all := genericAttributes(body)
	generation := uint32Of(attribute(all, unix.NL80211_ATTR_GENERATION))
	l.torn = l.torn || l.generation != nil && *l.generation != generation
	l.generation = &generation
	if s, ok := parseStation(all); ok {
		l.stations = append(l.stations, s)
	}
}

// parseStation reports false for an 802.11s station that is heard but has not peered, since it takes no data.
func parseStation(all []byte) (Station, bool) {
	s := Station{HardwareAddr: slices.Clone(attribute(all, unix.NL80211_ATTR_MAC))}
	info := attribute(all, unix.NL80211_ATTR_STA_INFO)
	s.Signal = int8(cmp.Or(uint8Of(attribute(info, unix.NL80211_STA_INFO_SIGNAL_AVG)), uint8Of(attribute(info, unix.NL80211_STA_INFO_SIGNAL))))
	s.Sent = uint32Of(attribute(info, unix.NL80211_STA_INFO_TX_PACKETS))
	s.Failed = uint32Of(attribute(info, unix.NL80211_STA_INFO_TX_FAILED))

	const rateUnit, throughputUnit = 100_000, 1000
	rate := attribute(info, unix.NL80211_STA_INFO_TX_BITRATE)
	narrow, wide := uint16Of(attribute(rate, unix.NL80211_RATE_INFO_BITRATE)), uint32Of(attribute(rate, unix.NL80211_RATE_INFO_BITRATE32))
	s.BitRate = rateUnit * uint64(cmp.Or(wide, uint32(narrow)))
	s.Throughput = throughputUnit * uint64(uint32Of(attribute(info, unix.NL80211_STA_INFO_EXPECTED_THROUGHPUT)))

	peering := attribute(info, unix.NL80211_STA_INFO_PLINK_STATE)
	return s, len(s.HardwareAddr) > 0 && (len(peering) == 0 || peering[0] == unix.NL80211_PLINK_ESTAB)
}

func uint8Of(value []byte) uint8 {
	if len(value) < 1 {
		return 0
	}
	return value[0]
}

func uint16Of(value []byte) uint16 {
	if len(value) < 2 {
		return 0
	}
	return native.Uint16(value)
}

// AwaitDeparture waits until some interface may have lost a station. It may run beside [WiFi.Stations].
func (w *WiFi) AwaitDeparture() error {
	for {
		departed := false
		lost, err := w.events.notices(func(m message) {
			departed = departed || m.kind == w.family && uint8Of(m.body) == unix.NL80211_CMD_DEL_STATION
		})
		if departed || lost || err != nil {
			return err
		}
	}
}

// Close ends a blocked call.
func (w *WiFi) Close() {
	w.requests.close()
	w.events.close()
}
