package decode

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

func TestNRLsChecksumAndFlagsAreSound(t *testing.T) {
	p := hello(packet.V3, packet.TLV{Type: 14, Value: []byte{0, 9, 0x03, 0, 0, 0, 0, 0}})
	p.ChecksumLLS = true
	files := [][]byte{captureOf(t, seal(p, nil))}
	if recorded, err := os.ReadFile("../../../../shared/inputs/nrl-mdr.pcap"); err == nil {
		files = append(files, recorded)
	}
	for _, file := range files {
		var out strings.Builder
		if _, err := Print(&out, bytes.NewReader(file), JSON); err != nil {
			t.Fatal(err)
		}
		text := out.String()
		if strings.Contains(text, `"errors"`) || !strings.Contains(text, `"checksum-covers-lls":true`) || !strings.Contains(text, `"flags":["D"`) {
			t.Errorf("it prints %.1000s", text)
		}
	}
}
