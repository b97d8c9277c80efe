package wire

import (
	"encoding/hex"
	"strings"
	"testing"
)

func TestFragmentsAreJoined(t *testing.T) {
	const (
		macs = "020000000001 020000000002"
		ip6  = macs + "86dd 6c000000 0010 2c 01 fe800000000000000000000000010001 ff020000000000000000000000000005 5900"
	)
	ip4 := func(place string) string { return macs + "0800 45c0001c 0007" + place + "0159 0000 0a000101 e0000005" }
	for name, c := range map[string]struct {
		headers []string
		want    string
	}{
		"IPv4":          {[]string{ip4("2000"), ip4("2001"), ip4("0002")}, "aaaaaaaabbbbbbbbcccccccc"},
		"IPv6":          {[]string{ip6 + "0001 00000007", ip6 + "0008 00000007"}, "aaaaaaaabbbbbbbb"},
		"whole":         {[]string{ip4("4000")}, "aaaaaaaa"},
		"one lost":      {[]string{ip4("2000"), ip4("0002")}, ""},
		"two datagrams": {[]string{ip6 + "0001 00000007", ip6 + "0001 00000008", ip6 + "0008 00000007"}, "aaaaaaaacccccccc"},
	} {
		pending, got := fragments{}, ""
		for i, header := range c.headers {
			frame, err := hex.DecodeString(strings.ReplaceAll(header, " ", ""))
			if err != nil {
				t.Fatal(err)
			}
			if d := dissect(append(frame, strings.Repeat("abc"[i:i+1], 8)...), pending).datagram; d != nil {
				got += string(d.Payload)
			}
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
