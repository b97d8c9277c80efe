package private_test

import (
	"encoding/hex"
	"testing"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/packet"
)

func TestPrivateTLVLayout(t *testing.T) {
	if got, want := hex.EncodeToString(private.Append(nil, 5)), "00007ed90105"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFindSkipsWhatIsNotOurs(t *testing.T) {
	tlvs := []packet.TLV{
		{Type: 3, Value: []byte{0, 0, 0x7e, 0xd9, 1, 5, 'a'}},
		{Type: private.Type, Value: []byte{0, 0, 0, 9, 1, 5, 'b'}},       // another enterprise
		{Type: private.Type, Value: []byte{0, 0, 0x7e, 0xd9, 2, 5, 'c'}}, // a later version
		{Type: private.Type, Value: []byte{0, 0, 0x7e, 0xd9, 1}},
		{Type: private.Type, Value: append(private.Append(nil, 4), 'd')},
		{Type: private.Type, Value: append(private.Append(nil, 5), 'e')},
	}
	if got, ok := private.Find(tlvs, 5); !ok || string(got) != "e" {
		t.Errorf("found %q, %v", got, ok)
	}
	if got, ok := private.Find(tlvs, 6); ok {
		t.Errorf("found %q of a kind that is absent", got)
	}
}
