package zebra_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/interop/zebra"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

// A border router hands zebra its routes, and takes FRR's static ones. Here no zebra runs, so it routes
// on and says what is wrong.
func Example() {
	folder, err := os.MkdirTemp("", "frr")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	where := zebra.Config{Socket: filepath.Join(folder, "zserv.api")} // the zero Config finds an installed FRR

	cfg, err := config.Parse("example", []byte(`
fib = "zebra"
[[instance]]
version = 2
redistribute = ["static"]
area = [{ id = 1, ranges = ["10.1.0.0/16"] }]
interface = [{ name = "eth0" }, { name = "eth1", area = 1 }]`))
	if err != nil {
		log.Fatal(err)
	}
	var host memory.Host // leave Transport out to use Linux's interfaces
	host.Attach("eth0", new(memory.Segment), netip.MustParsePrefix("10.0.0.1/24"))
	host.Attach("eth1", new(memory.Segment), netip.MustParsePrefix("10.1.0.1/24"))
	r, err := router.Start(context.Background(), router.Options{
		Config: cfg, Transport: &host, FIB: zebra.NewFIB(where), Routes: zebra.NewSource(where),
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()

	for range 6000 {
		if problems := r.Problems(); len(problems) > 0 {
			fmt.Printf("%s: %.37s\n", problems[0].Cause, problems[0].Message)
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	// Output: fib: no routes are installed without zebra
}
