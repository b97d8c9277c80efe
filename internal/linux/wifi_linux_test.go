package linux

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func recordedStations(t testing.TB) (bodies [][]byte) {
	if native.Uint16([]byte{1, 0}) != 1 {
		t.Skip("the recording is little-endian")
	}
	text, err := os.ReadFile("testdata/stations.hex")
	must(t, err)
	for line := range strings.Lines(string(text)) {
		if line[0] != '#' {
			body, err := hex.DecodeString(strings.TrimSpace(line))
			must(t, err)
			bodies = append(bodies, body)
		}
	}
	return bodies
}

// The values are those that "iw station dump" printed at the time, which divides the throughput by 1.024.
func TestRecordedStationsAreReadAsIwReadsThem(t *testing.T) {
	var list stationList
	for _, body := range recordedStations(t) {
		list.add(body)
	}
	const want = "[{02:00:00:00:00:00 -30 6000000 4500000 322 0} {02:00:00:00:02:00 -30 19500000 13968000 321 0}]"
	if got := fmt.Sprint(list.stations); got != want || list.torn {
		t.Errorf("got %s, torn: %v", got, list.torn)
	}
}

func TestAnUnpeeredStationAndAChangedListAreNoticed(t *testing.T) {
	body := recordedStations(t)[0]
	replace := func(kind uint16, old, with []byte) []byte {
		return bytes.Replace(body, appendAttribute(nil, kind, old), appendAttribute(nil, kind, with), 1)
	}
	var list stationList
	list.add(replace(unix.NL80211_STA_INFO_PLINK_STATE, []byte{unix.NL80211_PLINK_ESTAB}, []byte{unix.NL80211_PLINK_LISTEN}))
	list.add(replace(unix.NL80211_ATTR_GENERATION, []byte{2, 0, 0, 0}, []byte{3, 0, 0, 0}))
	if len(list.stations) != 1 || !list.torn {
		t.Errorf("got %v, torn: %v", list.stations, list.torn)
	}
}

func TestTheLoopbackIsNotWireless(t *testing.T) {
	w, err := OpenWiFi()
	if err == nil {
		defer w.Close()
		_, err = w.Stations(1)
	}
	if !errors.Is(err, ErrNotWireless) {
		t.Errorf("got %v", err)
	}
}

func FuzzStation(f *testing.F) {
	for _, body := range recordedStations(f) {
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var list stationList
		if list.add(body); len(list.stations) > 0 && len(list.stations[0].HardwareAddr) == 0 {
			t.Error("a station has no address")
		}
	})
}
