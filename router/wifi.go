package router

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net"
	"slices"
	"time"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf/overlay"
)

const (
	wifiSource   = "wifi"
	wifiInterval = 2 * time.Second
	// sampleFrames is how many frames make a sample. A driver learns a link's rate only by sending on it.
	sampleFrames = 32
	// rateSamples is how many samples the bit rate is the median of, since drivers keep trying other rates.
	rateSamples = 5
	// deliveryWeight is that of the latest sample in the average.
	deliveryWeight = 0.25
	// A link that is avoided for being slow gets no new samples. They are dropped once its signal gains this many dB.
	retrySignalGain = 6
)

// wifiWatch reads the Wi-Fi drivers of the MANET interfaces. The router's lock guards it.
type wifiWatch struct {
	indexes []int
	stop    context.CancelFunc
}

// follow starts a new reader when the MANET interfaces change. It ends by itself if none of them is wireless.
func (w *wifiWatch) follow(all instances, to *stations) {
	var indexes []int
	for _, in := range all {
		for _, i := range in.running {
			if i.Overlay != nil && !i.Passive && !slices.Contains(indexes, i.Index) {
				indexes = append(indexes, i.Index)
			}
		}
	}
	if slices.Equal(indexes, w.indexes) {
		return
	}
	if w.stop != nil {
		w.stop()
	}
	for key, st := range to.known {
		if st.reading.Source == wifiSource && !slices.Contains(indexes, key.index) {
			to.forget(key.index, net.HardwareAddr(key.hardware))
		}
	}
	if w.indexes = indexes; len(indexes) > 0 {
		var ctx context.Context
		ctx, w.stop = context.WithCancel(context.Background())
		to.tasks.Go(func() { readWiFi(ctx, indexes, to) })
	}
}

func readWiFi(ctx context.Context, indexes []int, to *stations) {
	note := func(err error) {
		if !errors.Is(err, linux.ErrNotWireless) && ctx.Err() == nil {
			to.troubles.note(CauseHost, "", err)
		}
	}
	driver, err := linux.OpenWiFi()
	if err != nil {
		note(err)
		return
	}
	defer driver.Close()
	departed := make(chan struct{}, 1)
	to.tasks.Go(func() {
		for driver.AwaitDeparture() == nil {
			signal(departed)
		}
	})
	radios := map[int]wifiRadio{}
	for _, index := range indexes {
		radios[index] = wifiRadio{}
	}
	for tick := time.Tick(wifiInterval); ; {
		for index, radio := range radios {
			switch list, err := driver.Stations(index); {
			case errors.Is(err, linux.ErrNotWireless):
				delete(radios, index)
			case err != nil:
				note(err)
			default:
				reportWiFi(ctx, index, radio.update(list), to)
			}
		}
		if len(radios) == 0 {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-tick:
		case <-departed:
		}
	}
}

func reportWiFi(ctx context.Context, index int, news map[string]overlay.Measurement, to *stations) {
	if len(news) == 0 {
		return
	}
	_ = to.change(func() error {
		for hardware, reading := range news {
			if ctx.Err() == nil { // A reader that has been replaced says no more.
				to.report(index, net.HardwareAddr(hardware), station{reading: reading})
			}
		}
		return nil
	})
}

// wifiRadio holds an interface's links by their stations' hardware addresses.
type wifiRadio map[string]*wifiLink

// update takes all present stations, and returns the readings that have changed.
func (r wifiRadio) update(present []linux.Station) map[string]overlay.Measurement {
	news, gone := map[string]overlay.Measurement{}, maps.Clone(r)
	for _, s := range present {
		hardware := string(s.HardwareAddr)
		delete(gone, hardware)
		link, known := r[hardware]
		if !known {
			link = new(wifiLink)
			r[hardware] = link
		}
		was := link.wifiReading
		if link.take(s); !known || link.wifiReading != was {
			news[hardware] = link.measurement()
		}
	}
	for hardware := range gone {
		delete(r, hardware)
		news[hardware] = overlay.Measurement{Source: wifiSource, Gone: true}
	}
	return news
}

// wifiReading is the steadied state of a link. Zero is unknown.
type wifiReading struct {
	signal   int8
	bitRate  uint64
	delivery float64
}

func (r wifiReading) measurement() overlay.Measurement {
	m := overlay.Measurement{Source: wifiSource, BitRate: &r.bitRate, Delivery: &r.delivery}
	if r.signal != 0 {
		m.Signal = new(float64(r.signal))
	}
	return m
}

// wifiLink turns a station's counters into samples.
type wifiLink struct {
	wifiReading
	sampled linux.Station // as it was at the last sample
	rates   []uint64
}

func (l *wifiLink) take(s linux.Station) {
	if s.Sent < l.sampled.Sent || s.Failed < l.sampled.Failed { // The station has joined anew.
		*l = wifiLink{}
	}
	l.signal = s.Signal
	sent, failed := s.Sent-l.sampled.Sent, s.Failed-l.sampled.Failed
	if sent < sampleFrames {
		if l.sampled.Signal != 0 && s.Signal != 0 && int(s.Signal)-int(l.sampled.Signal) >= retrySignalGain {
			l.bitRate, l.delivery, l.rates = 0, 0, nil
		}
		return
	}
	l.sampled = s

	// Of two middle samples the faster counts, since a driver starts slow.
	l.rates = append(l.rates[max(len(l.rates)+1-rateSamples, 0):], cmp.Or(s.BitRate, s.Throughput))
	l.bitRate = slices.Sorted(slices.Values(l.rates))[len(l.rates)/2]

	delivery := float64(sent-min(failed, sent)) / float64(sent)
	l.delivery = deliveryWeight*delivery + (1-deliveryWeight)*cmp.Or(l.delivery, 1)
}
