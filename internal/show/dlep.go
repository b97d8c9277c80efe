package show

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/router"
)

// DLEP lists the modems, with a row for each destination.
var DLEP View = modems.view

var modems = list[router.Modem]{
	name: "modems", fetch: (*control.Client).Modems,
	facts:  func(m router.Modem) facts { return facts{interfaces: []string{m.Interface}, anyInstance: true} },
	header: "INTERFACE MODEM DESTINATION STATE TRANSMIT RECEIVE LATENCY QUALITY NEIGHBOR",
	rows: func(t *table, m router.Modem) {
		if !m.Established {
			t.row(m.Interface, "", "", "no session: "+cmp.Or(m.Error, "still looking"))
		} else if len(m.Destinations) == 0 {
			t.row(m.Interface, m.Addr, "", "no destinations")
		}
		for _, d := range m.Destinations {
			state, quality := "down", ""
			if d.Up {
				state = "up"
			}
			if d.Quality > 0 {
				quality = fmt.Sprintf("%d%%", d.Quality)
			}
			neighbors := strings.ReplaceAll(strings.Trim(fmt.Sprint(d.Addrs), "[]"), " ", ",")
			t.row(m.Interface, m.Addr, d.MAC, state, bitRate(d.TransmitRate), bitRate(d.ReceiveRate), milliseconds(d.Latency), quality, neighbors)
		}
	},
}

func bitRate(bits uint64) string {
	switch {
	case bits == 0:
		return ""
	case bits < 1e6:
		return fmt.Sprintf("%.4gkbit/s", float64(bits)/1e3)
	}
	return fmt.Sprintf("%.5gMbit/s", float64(bits)/1e6)
}
