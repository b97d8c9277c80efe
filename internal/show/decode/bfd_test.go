package decode

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/capture/capturetest"
	"github.com/gospf/gospf/internal/linkwatch/bfd"
)

func bfdCapture(t testing.TB, payloads ...[]byte) []byte {
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for _, payload := range payloads {
		frame, mac := gopacket.NewSerializeBuffer(), net.HardwareAddr{2, 0, 0, 0, 0, 1}
		err := gopacket.SerializeLayers(frame, gopacket.SerializeOptions{FixLengths: true},
			&layers.Ethernet{SrcMAC: mac, DstMAC: mac, EthernetType: layers.EthernetTypeIPv4},
			&layers.IPv4{Version: 4, TTL: 255, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{10, 0, 0, 1}, DstIP: net.IP{10, 0, 0, 2}},
			&layers.UDP{SrcPort: 50000, DstPort: bfd.Port}, gopacket.Payload(payload))
		if err != nil {
			t.Fatal(err)
		}
		_ = w.WriteFrame(time.Unix(0, 0), frame.Bytes())
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestBFDReadsAsTsharkReadsIt(t *testing.T) {
	p := bfd.Packet{
		State: bfd.Up, Diagnostic: bfd.DetectionTimeExpired, Flags: bfd.Poll, DetectMult: 3, My: 7, Your: 9,
		DesiredMinTx: 300 * time.Millisecond, RequiredMinRx: 200 * time.Millisecond,
	}
	file := bfdCapture(t, p.Append(nil), p.Append(nil)[:9])
	for format, want := range map[Format]string{
		Text: "1 00:00:00.000000 10.0.0.1 > 10.0.0.2 BFD up, diagnostic detection time expired\n  flags=poll detect-mult=3 my-discriminator=7 " +
			"your-discriminator=9 desired-min-tx-us=300000 required-min-rx-us=200000 required-min-echo-rx-us=0\n" +
			"2 00:00:00.000000 10.0.0.1 > 10.0.0.2 BFD\n  error: it has 9 bytes",
		JSONWithBFD: `"bfd":{"state":"up","diagnostic":"detection time expired","flags":["poll"],"detect-mult":3,`,
		JSON:        "",
	} {
		var out strings.Builder
		if _, err := Print(&out, bytes.NewReader(file), format); err != nil || !strings.Contains(out.String(), want) || want == "" && out.Len() > 0 {
			t.Errorf("format %d: %v\n%s", format, err, &out)
		}
	}
	want := map[string]string{
		"bfd.sta": "0x03", "bfd.diag": "0x01", "bfd.flags.p": "1", "bfd.detect_time_multiplier": "3", "bfd.my_discriminator": "0x00000007",
		"bfd.your_discriminator": "0x00000009", "bfd.desired_min_tx_interval": "300000", "bfd.required_min_rx_interval": "200000",
	}
	var fields []string
	for name := range want {
		fields = append(fields, name)
	}
	if got := capturetest.Filtered(t, file, "bfd", fields...)[0]; fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("tshark reads %v", got)
	}
}

func FuzzBFD(f *testing.F) {
	p := bfd.Packet{State: bfd.Up, DetectMult: 3, My: 7, Your: 9}
	f.Add(p.Append(nil), int64(1<<40))
	f.Fuzz(func(t *testing.T, b []byte, seconds int64) {
		v := describeBFD(capture.Datagram{Payload: b, Time: time.Unix(seconds, 0)})
		if _, err := json.Marshal(v); err != nil {
			t.Fatal(err)
		}
		wantPrintable(t, v.text(false))
	})
}

func FuzzCaptureWithBFD(f *testing.F) {
	p := bfd.Packet{State: bfd.Up, DetectMult: 3, My: 7, Your: 9}
	f.Add(bfdCapture(f, p.Append(nil), p.Append(nil)[:9]))
	f.Fuzz(func(t *testing.T, file []byte) {
		var text bytes.Buffer
		_, textErr := Print(&text, bytes.NewReader(file), Text)
		wantPrintable(t, text.Bytes())
		if _, err := Print(io.Discard, bytes.NewReader(file), JSONWithBFD); (err == nil) != (textErr == nil) {
			t.Errorf("as text: %v; as JSON: %v", textErr, err)
		}
	})
}
