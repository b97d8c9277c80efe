package testnet

import (
	"math/cmplx"
	"time"

	"github.com/gospf/gospf/ospf"
)

// Field is a radio channel on which routers hear each other up to a distance of 1.
type Field struct {
	*Net
	Radio *Link
	// At holds the places of the routers, in the order of Routers.
	At []complex128
	// Wall, unless it is zero, lets no frame cross this x.
	Wall float64

	size  complex128
	goals []complex128
}

// Line adds routers with a radio each, in a row where each hears only the next. They must be the first routers.
func (n *Net) Line(count int, like ospf.Interface) *Field {
	f := n.Scatter(count, float64(count), 0, like)
	for i := range f.At {
		f.At[i] = complex(0.9*float64(i), 0)
	}
	return f
}

// Scatter adds routers with a radio each, at random places. They must be the first routers.
func (n *Net) Scatter(count int, width, height float64, like ospf.Interface) *Field {
	like.Network = ospf.MANET
	f := &Field{Net: n, Radio: n.Connect(like, n.AddRouters(count)...), size: complex(width, height)}
	for range count {
		f.At, f.goals = append(f.At, f.spot()), append(f.goals, f.spot())
	}
	f.Radio.Hears = func(from, to *Router) bool {
		a, b := f.At[from.ID-1], f.At[to.ID-1]
		x, y := real(a-b), imag(a-b)
		return x*x+y*y <= 1 && (f.Wall == 0 || real(a) < f.Wall == (real(b) < f.Wall))
	}
	return f
}

func (f *Field) spot() complex128 {
	return complex(f.Rand.Float64()*real(f.size), f.Rand.Float64()*imag(f.size))
}

// Roam moves the routers by random waypoint, this far each second.
func (f *Field) Roam(d time.Duration, speed float64) {
	for ; d > 0; d -= time.Second {
		for i := range f.At {
			if way := f.goals[i] - f.At[i]; cmplx.Abs(way) > speed {
				f.At[i] += way * complex(speed/cmplx.Abs(way), 0)
			} else {
				f.goals[i] = f.spot()
			}
		}
		f.Run(time.Second)
	}
}

// Shake is Roam with a crash or a partition every few seconds. At its end all routers are up and no wall stands.
func (f *Field) Shake(d time.Duration, speed float64) {
	for end := f.Now + d; f.Now < end; f.Wall = 0 {
		victim := f.Routers[f.Rand.IntN(len(f.Routers))]
		crash := f.Rand.IntN(2) == 0
		if crash {
			victim.Crash()
		} else {
			f.Wall = real(f.spot())
		}
		f.Roam(time.Duration(1+f.Rand.IntN(12))*time.Second, speed)
		if crash {
			victim.Restart()
		}
	}
	f.Run(0)
}

// Settle is Until for costly checks: it tries them once a second.
func (n *Net) Settle(limit time.Duration, check func() error) {
	n.t.Helper()
	for end := n.Now + limit - time.Second; n.Now < end; {
		if n.Run(time.Second); check() == nil {
			return
		}
	}
	n.Until(time.Second, check)
}
