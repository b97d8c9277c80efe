package router_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/ospf"
)

// What gospfd --check accepts, the engine must accept too.
func FuzzAValidConfigurationStarts(f *testing.F) {
	for _, m := range manualtest.Matches(f, "config.md", "(?s)```toml\n(.*?)```") {
		f.Add(m[len(m)-1])
	}
	f.Add(v2 + "spf = { initial-delay = 1, time-to-learn = 3, hold-down = 4 }\n" + wires)
	f.Add(v2 + "spf.hold-down = 0.5\n" + wires)
	f.Add(v2 + "[[instance.area]]\nid = 1\nvirtual-links = '9.9.9.9'\n" + wires)
	f.Add(v3IPv4 + "announce = '10.9.0.0/16'\n" + loopback + "[[instance.interface]]\nname = 'eth2'\nnetwork = 'manet'\nprofile = 'or-sp'\ntimers = 'aiamd'")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ReplaceAll(strings.ToLower(text), "profile", ""), "file") {
			t.Skip("would read a file")
		}
		cfg, err := config.Parse("f", []byte(text))
		if err != nil || cfg.FIB != "" {
			return
		}
		synctest.Test(t, func(t *testing.T) {
			a, _ := pair(t)
			a.start(text)
			time.Sleep(3 * time.Second)
			must(t, a.Close())
		})
	})
}

// No state file keeps a router from forming an adjacency.
func FuzzStateFile(f *testing.F) {
	for _, seed := range []string{
		`{"version":1,"automatic":true,"hardware-addresses":["02:00:00:00:00:01"],"auth-sequence":3000000000}`,
		`{"version":2}`, `{"version":1,"auth-sequence":-1}`, `{"version":1,"auth-seq`, `null`, ``,
	} {
		f.Add([]byte(seed))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, contents []byte) {
		must(t, os.WriteFile(filepath.Join(dir, "10.0.0.1.json"), contents, 0o600))
		synctest.Test(t, func(t *testing.T) {
			const keyed = v2 + wires + "authentication.key = 'k'"
			a, b := pair(t)
			a.opts.StateDir = dir
			a.start(keyed)
			b.start(keyed)
			eventually(t, "the adjacency is full", func() bool { return a.fullFor() >= 0 })
		})
	})
}

// HOST in the record stands for this host's identity, without which no restart is resumed.
func FuzzRestartRecord(f *testing.F) {
	f.Add(`{"host":"HOST","running":["ospfv2"]}`)
	f.Add(`{"host":"HOST","suspended":{"ospfv2":"2000-01-01T00:01:00Z"},"bfd-sessions":[{"local-discriminator":1}]}`)
	f.Add(`{"host":"HOST","suspended":{"ospfv2":"9999-01-01T00:00:00Z"}}`)
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, record string) {
		record = strings.ReplaceAll(record, "HOST", linux.HostIdentity())
		must(t, os.WriteFile(filepath.Join(dir, "0.0.0.1.json"), []byte(`{"version":1,"graceful-restart":`+record+"}"), 0o600))
		synctest.Test(t, func(t *testing.T) {
			a, b := pair(t)
			a.opts.FIB, a.opts.StateDir = nil, dir
			a.start(graceful)
			b.start(v2 + wires)
			b.gets("10.0.0.1/32", ospf.IntraArea)
		})
	})
}
