package decode

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/gospf/gospf/ospf/packet"
)

// LSA returns an LSA as text that ends in a newline. With ipv4, the prefixes of
// a v3 LSA are those of RFC 5838.
func LSA(v packet.Version, ipv4 bool, l packet.LSA) string {
	view, err := describeLSA(v, ipv4, l)
	b := appendFields(nil, reflect.ValueOf(view), "\n  ")
	if err != nil {
		b = fmt.Appendf(b, "\n  error: %v", err)
	}
	return strings.TrimSpace(string(b)) + "\n"
}

// text returns a summary line and, unless brief, the contents below it.
func (v *packetView) text(brief bool) []byte {
	b := fmt.Appendf(nil, "%d %s %s > %s ", v.Frame, v.Time.Format("15:04:05.000000"), v.Source, v.Destination)
	if v.Version == 0 {
		b = append(b, "OSPF"...)
	} else {
		b = fmt.Appendf(b, "OSPFv%d %s, router %s, area %s, length %d", v.Version, v.Type, v.RouterID, v.Area, v.Length)
	}
	if v.InstanceID != 0 {
		b = fmt.Appendf(b, ", instance %d", v.InstanceID)
	}
	if !brief {
		b = appendFields(b, reflect.ValueOf(v.contents), "\n  ")
	}
	for _, e := range v.Errors {
		b = fmt.Appendf(b, "\n  error: %s", e)
	}
	return append(b, '\n')
}

// appendFields writes a view under its JSON names, so that both formats say the
// same. Plain values continue the line, and each nested view starts a new one.
// A text tag gives another label, "-" for none, or "omit".
func appendFields(b []byte, view reflect.Value, newline string) []byte {
	for _, f := range reflect.VisibleFields(view.Type()) {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		label, value := cmp.Or(f.Tag.Get("text"), name), view.FieldByIndex(f.Index)
		if f.Anonymous || label == "omit" || options != "" && value.IsZero() {
			continue
		}
		items := []reflect.Value{reflect.Indirect(value)}
		if value.Kind() == reflect.Slice {
			items = items[:0]
			for i := range value.Len() {
				items = append(items, value.Index(i))
			}
		}
		b = appendItems(b, label, items, newline)
	}
	return b
}

func appendItems(b []byte, label string, items []reflect.Value, newline string) []byte {
	for i, item := range items {
		_, plain := item.Interface().(fmt.Stringer)
		switch {
		case item.Kind() == reflect.Struct && !plain && label == "-":
			b = appendFields(append(b, newline[:len(newline)-1]...), item, newline+"  ")
		case item.Kind() == reflect.Struct && !plain:
			b = appendFields(append(b, newline+label...), item, newline+"  ")
		case i > 0:
			b = fmt.Appendf(b, ",%v", item)
		case label == "-":
			b = fmt.Appendf(b, " %v", item)
		default:
			b = fmt.Appendf(b, " %s=%v", label, item)
		}
	}
	return b
}
