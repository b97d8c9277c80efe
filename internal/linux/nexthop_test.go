//go:build linux

package linux

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf"
)

const many = routesForObject + 100

func (f *fibTest) applyMany(hop string) { f.apply(manyRoutes(many, f.route("0.0.0.0/0", hop))...) }

// wantObject waits until many routes name an object that leads to a gateway, and no other object is left.
func (f *fibTest) wantObject(gateway string) (id string) {
	f.t.Helper()
	eventually(f.t, func() error {
		objects := ip(f.t, f.host, "nexthop show protocol 89")
		if strings.Count(objects, "\n") != 1 || !strings.Contains(objects, "via "+gateway+" ") {
			return fmt.Errorf("the objects are %q", objects)
		}
		id = strings.Fields(objects)[1]
		routes := strings.Join(f.kernel(), "\n")
		if named := strings.Count(routes, "nhid "+id); named != many || len(f.kernel()) != many {
			return fmt.Errorf("%d routes name the object", named)
		}
		return nil
	})
	return id
}

func (f *fibTest) wantNoObject() {
	f.t.Helper()
	eventually(f.t, func() error {
		if objects, routes := ip(f.t, f.host, "nexthop show protocol 89"), f.kernel(); objects != "" || len(routes) > 0 {
			return fmt.Errorf("%d routes are left, and the objects %q", len(routes), objects)
		}
		return nil
	})
}

// eachDumpForm runs a test where the kernel's routes show their objects' hops, and where they do not.
func eachDumpForm(t *testing.T, test func(*testing.T, *fibTest)) {
	for _, mode := range []string{"1", "0"} {
		t.Run("nexthop_compat_mode="+mode, func(t *testing.T) {
			t.Parallel()
			f := newFIBTest(t)
			inside(t, f.host, func() (bool, error) {
				return true, os.WriteFile("/proc/sys/net/ipv4/nexthop_compat_mode", []byte(mode), 0)
			})
			test(t, f)
		})
	}
}

func TestManyRoutesShareAnObjectThatGoesWithThem(t *testing.T) {
	eachDumpForm(t, func(t *testing.T, f *fibTest) {
		ip(t, f.host, "nexthop add id 7 via 10.0.0.2 dev e0 proto static")
		f.applyMany("e0 10.0.0.2")
		f.wantObject("10.0.0.2")
		ip(t, f.host, "route add 40.0.0.0/8 nhid 7 proto 89 metric 2000") // Its removal shows that an audit has run.
		f.wantObject("10.0.0.2")
		f.applyMany("e1 10.9.9.9 onlink")
		f.wantObject("10.9.9.9")
		f.apply(manyRoutes(many, ospf.Route{})...)
		f.wantNoObject()
		f.applyMany("e0 10.0.0.2")
		f.wantObject("10.0.0.2")
		if repairs := f.Stats().Repairs; repairs != 0 {
			t.Errorf("%d sound routes were written again", repairs)
		}
		must(t, f.Close())
		f.wantNoObject()
		ip(t, f.host, "nexthop get id 7")
	})
}

func TestRoutesThatGoWithTheirObjectComeBack(t *testing.T) {
	eachDumpForm(t, func(t *testing.T, f *fibTest) {
		f.applyMany("e0 10.0.0.2")
		ip(t, f.host, "nexthop del id "+f.wantObject("10.0.0.2"))
		f.wantObject("10.0.0.2")

		// Without a carrier the kernel removes the object and refuses another, but takes plain routes.
		ip(t, f.peer, "link set e0 down")
		eventually(t, func() error {
			if plain := strings.Count(strings.Join(f.kernel(), "\n"), "/24 via 10.0.0.2 dev e0 linkdown"); plain != many {
				return fmt.Errorf("%d plain routes", plain)
			}
			return nil
		})
	})
}

func TestAnObjectThatAnotherProgramChangesIsPutRight(t *testing.T) {
	f := newFIBTest(t)
	f.applyMany("e0 10.0.0.2")
	ip(t, f.host, "nexthop replace id "+f.wantObject("10.0.0.2")+" via 10.0.1.2 dev e1")
	f.wantObject("10.0.0.2")
}

func TestAnEarlierRunsObjectStaysAsLongAsItsRoutes(t *testing.T) {
	eachDumpForm(t, func(t *testing.T, f *fibTest) {
		f.applyMany("e0 10.0.0.2")
		must(t, f.Leave())
		f.open(FIBConfig{Table: 100})
		must(t, f.Close())
		f.open(FIBConfig{Inherit: true})
		f.wantObject("10.0.0.2")
		f.RemoveStale(false)
		f.wantNoObject()

		f.applyMany("e0 10.0.0.2")
		must(t, f.Leave())
		f.open(FIBConfig{})
		f.wantNoObject()
	})
}
