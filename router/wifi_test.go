package router

import (
	"math"
	"net"
	"testing"

	"github.com/gospf/gospf/internal/linux"
)

func TestWiFiReadingsAreSteadied(t *testing.T) {
	const mbit = 1_000_000
	hardware, radio := net.HardwareAddr{2, 0, 0, 0, 0, 1}, wifiRadio{}
	for _, step := range []struct {
		what         string
		signal       int8
		rate         uint64
		sent, failed uint32
		news         bool
		wantRate     uint64
		wantDelivery float64
	}{
		{"a rate that no traffic has tried is unknown", -70, 1, 3, 0, true, 0, 0},
		{"nothing has changed", -70, 1, 9, 0, false, 0, 0},
		{"the first sample", -70, 54, 100, 0, true, 54, 1},
		{"the same again", -70, 54, 200, 0, false, 54, 1},
		{"one odd rate is passed over", -70, 6, 300, 0, false, 54, 1},
		{"frames fail", -70, 6, 400, 40, true, 54, 0.9},
		{"the rate stays low", -70, 6, 500, 40, true, 6, 0.925},
		{"an idle link keeps its readings", -66, 6, 501, 40, true, 6, 0.925},
		{"until its signal is much better", -64, 6, 502, 40, true, 0, 0},
		{"more fail than were sent", -64, 12, 600, 400, true, 12, 0.75},
		{"the counters start anew", -64, 1, 2, 0, true, 0, 0},
	} {
		s := linux.Station{HardwareAddr: hardware, Signal: step.signal, BitRate: step.rate * mbit, Sent: step.sent, Failed: step.failed}
		m, news := radio.update([]linux.Station{s})[string(hardware)]
		if news != step.news {
			t.Fatalf("%s: reported: %v", step.what, news)
		}
		if news && (*m.BitRate != step.wantRate*mbit || math.Abs(*m.Delivery-step.wantDelivery) > 1e-9 || *m.Signal != float64(step.signal)) {
			t.Fatalf("%s: got %d bit/s, delivery %v, %v dBm", step.what, *m.BitRate, *m.Delivery, *m.Signal)
		}
	}
	if m := radio.update(nil)[string(hardware)]; !m.Gone || len(radio.update(nil)) != 0 {
		t.Errorf("a station that left was not reported just once: %+v", m)
	}
}

func TestExpectedThroughputStandsInForABitRate(t *testing.T) {
	var link wifiLink
	link.take(linux.Station{Throughput: 20e6, Sent: sampleFrames})
	if m := link.measurement(); *m.BitRate != 20e6 || m.Signal != nil {
		t.Errorf("got %d bit/s and the signal %v", *m.BitRate, m.Signal)
	}
}
