package tomlfile

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2/unstable"
)

func isScalar(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Struct, reflect.Slice, reflect.Array, reflect.Map:
		return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
	}
	return true
}

func setScalar(n *node, v reflect.Value) (err error) {
	if n.kind == unstable.Array || n.kind == unstable.Table {
		return errors.New("needs a single value, not a list or a table")
	}
	text := strings.TrimSpace(n.text)
	if n.kind == unstable.Integer || n.kind == unstable.Float {
		text = strings.ReplaceAll(text, "_", "")
	}
	switch to := v.Addr().Interface().(type) {
	case *time.Duration:
		*to, err = parseDuration(text)
	case *time.Time:
		*to, err = parseTime(text)
	case *netip.Addr:
		if *to, err = netip.ParseAddr(text); err != nil {
			err = fmt.Errorf(`%q is not an address such as "10.0.0.1" or "fe80::1"`, text)
		}
	case *netip.Prefix:
		if *to, err = netip.ParsePrefix(text); err != nil {
			err = fmt.Errorf(`%q is not a prefix such as "10.0.0.0/8" or "2001:db8::/32"`, text)
		}
	case encoding.TextUnmarshaler:
		err = to.UnmarshalText([]byte(text))
		if err != nil && to.UnmarshalText([]byte(strings.ToLower(text))) == nil {
			err = nil
		}
	default:
		err = setBasic(text, v)
	}
	return err
}

func setBasic(text string, v reflect.Value) error {
	base := 10
	if len(text) > 2 && text[0] == '0' && strings.Contains("xob", text[1:2]) {
		base = 0
	}
	switch {
	case v.Kind() == reflect.String:
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		on, err := strconv.ParseBool(strings.ToLower(text)) // 1 and 0 too, which is how OpenWrt's UCI says it
		if err != nil {
			return fmt.Errorf("%q is neither true nor false", text)
		}
		v.SetBool(on)
	case v.CanUint():
		u, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), base, v.Type().Bits())
		if err != nil {
			return fmt.Errorf("%q is not a whole number from 0 to %d", text, uint64(math.MaxUint64)>>(64-v.Type().Bits()))
		}
		v.SetUint(u)
	case v.CanInt():
		i, err := strconv.ParseInt(text, base, v.Type().Bits())
		if err != nil {
			return fmt.Errorf("%q is not a whole number that fits %d bits", text, v.Type().Bits())
		}
		v.SetInt(i)
	case v.CanFloat():
		f, err := strconv.ParseFloat(text, v.Type().Bits())
		if err != nil || math.IsNaN(f) || math.IsInf(f, 0) {
			return fmt.Errorf("%q is not a number such as 1.5", text)
		}
		v.SetFloat(f)
	default:
		return fmt.Errorf("a %s cannot be set from a file", v.Type())
	}
	return nil
}

func parseDuration(text string) (time.Duration, error) {
	spelled := strings.ToLower(strings.ReplaceAll(text, " ", ""))
	if seconds, err := strconv.ParseFloat(spelled, 64); err == nil {
		spelled = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	d, err := time.ParseDuration(spelled)
	if err != nil || d < 0 {
		return 0, fmt.Errorf(`%q is not a length of time: give seconds, or a string such as "500ms"`, text)
	}
	return d, nil
}

// parseTime takes a time without a zone as UTC, so that routers in different zones agree.
func parseTime(text string) (time.Time, error) {
	spelled := strings.ToUpper(strings.Replace(text, " ", "T", 1))
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, spelled); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time such as 2030-01-31T12:00:00Z", text)
}
