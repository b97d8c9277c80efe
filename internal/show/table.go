package show

import (
	"fmt"
	"io"
	"net/netip"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

type table struct{ *tabwriter.Writer }

func newTable(w io.Writer, header string) *table {
	t := &table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	fmt.Fprintln(t, strings.ReplaceAll(header, " ", "\t"))
	return t
}

func (t *table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, c := range cells {
		texts[i] = cell(c)
	}
	fmt.Fprintln(t, strings.Join(texts, "\t"))
}

// cell gives "-" for what is absent, so that each row has all of its columns.
func cell(value any) string {
	switch value {
	case "", netip.Addr{}, packet.RouterID(0):
		return "-"
	}
	switch v := value.(type) {
	case ospf.Seconds:
		d := time.Duration(float64(v) * float64(time.Second))
		if d >= 10*time.Second {
			return d.Round(time.Second).String()
		}
		return d.Round(100 * time.Millisecond).String()
	case bool:
		return map[bool]string{true: "yes", false: "no"}[v]
	}
	return textfile.Printable(fmt.Sprint(value))
}
