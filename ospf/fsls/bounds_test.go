package fsls

import (
	"testing"
	"time"
)

func TestRefreshAtItsBounds(t *testing.T) {
	const interval = 4 * time.Second
	for refresh, valid := range map[time.Duration]bool{interval - 1: false, interval: true, maxRefresh: true, maxRefresh + 1: false} {
		if err := (Spec{Scope: HSLS, Interval: interval, Refresh: refresh}).Validate(); (err == nil) != valid {
			t.Errorf("%v: got %v", refresh, err)
		}
	}
}

func TestInterfacesOfAnAreaMustAgreeOnEverySetting(t *testing.T) {
	for _, other := range []Spec{{Scope: HSLS}, {Radii: []int{3}}, {Interval: time.Second}, {Refresh: time.Minute}, {Small: 2}, {SoftState: true}} {
		if other.agreesWith(Spec{}) == nil || other.agreesWith(other) != nil {
			t.Errorf("%+v should agree with itself alone", other)
		}
	}
}
