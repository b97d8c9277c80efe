package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/capture/capturetest"
)

func words(b []byte, list ...uint32) []byte {
	for _, w := range list {
		b = be.AppendUint32(b, w)
	}
	return b
}

// pcap makes a big-endian file with nanoseconds and too small a snap length,
// unlike those of Writer.
func pcap(link linkType, frames ...[]byte) []byte {
	b := words(nil, pcapNano, 2<<16|4, 0, 0, 8, uint32(link))
	for _, f := range frames {
		b = append(words(b, uint32(epoch.Unix()), uint32(epoch.Nanosecond()), uint32(len(f)), uint32(len(f))), f...)
	}
	return b
}

func block(typ uint32, data []byte, fields ...uint32) []byte {
	body := slices.Concat(words(nil, fields...), data, make([]byte, -len(data)&3))
	n := uint32(len(body) + blockFraming)
	return words(append(words(nil, typ, n), body...), n)
}

// pcapng makes a file with an interface for each case.
func pcapng(cases ...linkCase) []byte {
	b, now := block(blockSection, nil, sectionMagic, 1<<16, 0xffffffff, 0xffffffff), epoch.UnixMicro()
	for i, c := range cases {
		b = append(b, block(blockInterface, nil, uint32(c.link)<<16, 0)...)
		for _, f := range c.frames {
			b = append(b, block(blockEnhanced, f, uint32(i), uint32(now>>32), uint32(now), uint32(len(f)), uint32(len(f)))...)
		}
	}
	return b
}

func readAll(file []byte) (list []Datagram, r *Reader, err error) {
	for r, err = NewReader(bytes.NewReader(file)); err == nil; {
		var d Datagram
		if d, err = r.Next(); err == nil {
			list = append(list, d)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return list, r, err
}

func TestCutOffFileGivesItsWholePackets(t *testing.T) {
	for format, build := range map[string]func(frames ...[]byte) []byte{
		"pcap":   func(frames ...[]byte) []byte { return pcap(linkRaw, frames...) },
		"pcapng": func(frames ...[]byte) []byte { return pcapng(linkCase{"", linkRaw, frames}) },
	} {
		file := build(v4, v6)
		ends := []int{len(build()), len(build(v4)), len(file)}
		for n := ends[0]; n <= len(file); n++ {
			i, atEnd := slices.BinarySearch(ends, n)
			got, _, err := readAll(file[:n])
			if atEnd && (err != nil || len(got) != i) || !atEnd && (!errors.Is(err, ErrCutOff) || len(got) != i-1) {
				t.Errorf("%s cut to %d bytes: got %d packets, %v", format, n, len(got), err)
			}
		}
	}
}

func TestOtherFormsOfFile(t *testing.T) {
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	_, err := z.Write(pcapng(one("", linkRaw, v4), one("", linkRaw, v6)))
	if err := errors.Join(err, z.Close()); err != nil {
		t.Fatal(err)
	}
	first := pcapng(one("", linkRaw, v4))
	for name, file := range map[string][]byte{
		"gzip":                      zipped.Bytes(),
		"two sections":              slices.Concat(first, pcapng(one("", linkNull, join("02000000", v4)))),
		"simple and unknown blocks": slices.Concat(first, block(0x0bad, v4), block(blockSimple, v6, uint32(len(v6)))),
	} {
		if got, _, err := readAll(file); err != nil || len(got) != 2 {
			t.Errorf("%s: got %d packets, %v", name, len(got), err)
		}
	}
}

func TestBadFileNamesTheCause(t *testing.T) {
	first := pcapng(one("", linkRaw, v4))
	for want, file := range map[string][]byte{
		"the file is empty":                      {},
		"this is text, not a pcap":               []byte("No. Time Source Destination\n"),
		"convert it with editcap":                []byte("snoop\x00\x00\x00"),
		"use xz -dc FILE":                        []byte("\xfd7zXZ\x00"),
		"saved as text":                          bytes.ReplaceAll(first, []byte("\n"), []byte("\r\n")),
		"capturing program's messages":           slices.Concat([]byte("tcpdump: listening on eth0\n"), first),
		"after frame 1: another pcap file":       slices.Concat(pcap(linkRaw, v4), pcap(linkRaw, v6)),
		"cut off after frame 1":                  slices.Concat(first, make([]byte, 512)),
		"cut off in its header":                  pcap(linkRaw)[:10],
		"damaged gzip":                           {0x1f, 0x8b, 0},
		"damaged after frame 1: capture length":  words(pcap(linkRaw, v4), 0, 0, 1<<30, 1<<30),
		"impossible length 4294967292":           words(slices.Clone(first), blockEnhanced, 0xfffffffc, 0),
		"12 at its start and 16 at its end":      words(slices.Clone(first), 9, 12, 16),
		"type 0x6 is too short":                  slices.Concat(first, block(blockEnhanced, v4, 0, 0, 0, 1<<30, 1<<30)),
		"type 0x1 is too short":                  slices.Concat(first, block(blockInterface, nil, 1<<16, 0, 2<<16|100)),
		"damaged after frame 1: unreadable reco": slices.Concat(first, block(blockInterface, nil, 1<<16, 0, 9<<16|1, 0xff<<24)),
	} {
		if _, _, err := readAll(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWriter(t *testing.T) {
	var file bytes.Buffer
	w := NewWriter(&file)
	if err := errors.Join(w.WriteOSPF(epoch, src4, dst4, hello2), w.WriteOSPF(epoch, src6, dst6, hello3), w.Flush()); err != nil {
		t.Fatal(err)
	}
	got, _, err := readAll(file.Bytes())
	if err != nil || len(got) != 2 || !bytes.Equal(got[0].Payload, hello2) || got[1].Src != src6 || !got[1].Time.Equal(epoch) {
		t.Errorf("got %+v, %v", got, err)
	}
	if w.WriteOSPF(epoch, src4, dst6, nil) == nil || w.Flush() == nil {
		t.Error("mixed address families give no lasting error")
	}
	rows := capturetest.Tshark(t, file.Bytes(), "eth.dst", "ospf.srcrouter")
	if len(rows) != 2 || rows[0]["eth.dst"] != "01:00:5e:00:00:05" || rows[1]["eth.dst"] != "33:33:00:00:00:05" || rows[1]["ospf.srcrouter"] != "0.0.0.7" {
		t.Errorf("tshark reads %v", rows)
	}
}

func FuzzReader(f *testing.F) {
	for _, c := range linkCases {
		f.Add(pcap(c.link, c.frames...))
	}
	f.Add(pcapng(linkCases[:3]...))
	f.Add(binary.LittleEndian.AppendUint32(nil, pcapMicro))
	f.Fuzz(func(t *testing.T, file []byte) {
		got, r, _ := readAll(file)
		for _, d := range got {
			if !d.Src.IsValid() || !d.Dst.IsValid() || d.Frame > r.Frames() {
				t.Fatalf("got %+v", d)
			}
		}
	})
}
