package daemon

import (
	"slices"
	"strings"
	"testing"
)

func TestOnlyUnwrittenFileMappingsAreReleased(t *testing.T) {
	const smaps = `00400000-00800000 r-xp 00000000 fe:00 17 /usr/sbin/gospfd
Anonymous:             0 kB
00800000-00900000 r--p 00400000 fe:00 17 /usr/sbin/gospfd
Anonymous:             8 kB
00900000-00a00000 rw-p 00500000 fe:00 17 /usr/sbin/gospfd
Anonymous:             0 kB
00b00000-00c00000 r--p 00000000 00:00 0 [vvar]
Anonymous:             0 kB
`
	if got := cleanMappings(smaps); !slices.Equal(got, []mapping{{0x400000, 0x800000}}) {
		t.Errorf("got %x", got)
	}
}

func FuzzSmaps(f *testing.F) {
	f.Add("00400000-00800000 r-xp 00000000 fe:00 17 /usr/sbin/gospfd\nAnonymous: 0 kB\n")
	f.Fuzz(func(t *testing.T, smaps string) {
		if got := cleanMappings(smaps); len(got) > strings.Count(smaps, "Anonymous:") {
			t.Errorf("got %x", got)
		}
	})
}
