package linux

import "time"

// A graceful restart hands the kernel's routes from one process to the next.

// leaveLimit bounds the wait for the last changes to be written.
const leaveLimit = 30 * time.Second

// Leave is [FIB.Close], but writes the changes that wait and leaves all routes in the kernel.
func (f *FIB) Leave() error {
	for limit := time.Now().Add(leaveLimit); f.Stats().Pending > 0 && time.Now().Before(limit); {
		time.Sleep(5 * time.Millisecond)
	}
	if f.stop() {
		f.writer.close()
	}
	return nil
}

// RemoveStale removes the inherited routes of one family that no [FIB.Apply] has replaced.
func (f *FIB) RemoveStale(ipv6 bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.stale[ipv6] {
		return
	}
	f.stale[ipv6], f.targets.pinsChanged = false, true
	for k, e := range f.table.all() {
		if k.ipv6 == ipv6 && e.has(inherited) {
			f.enqueue(k, e, e&^inherited)
		}
	}
	signal(f.work)
}

func (f *FIB) keepsStale(ipv6 bool) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.stale[ipv6]
}
