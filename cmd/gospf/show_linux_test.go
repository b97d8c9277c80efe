package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli/operate"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/router/memory"
)

// askDaemon runs a command, and returns its output followed by its error.
func askDaemon(ctx context.Context, socket, line string) string {
	var out strings.Builder
	cmd := &cobra.Command{SilenceUsage: true}
	cmd.AddCommand(operate.Commands(richForms)...)
	cmd.SetArgs(append(strings.Fields(line), "--socket", socket))
	cmd.SetOut(&out)
	cmd.SetErr(io.Discard)
	if err := cmd.ExecuteContext(ctx); err != nil {
		fmt.Fprint(&out, "error: ", err)
	}
	return out.String()
}

func daemonAnswers(t *testing.T, socket, line, pattern string) {
	t.Helper()
	netnstest.Eventually(t, func() error {
		if out := askDaemon(t.Context(), socket, line); !regexp.MustCompile(pattern).MatchString(out) {
			return fmt.Errorf("%s does not match %q:\n%s", line, pattern, out)
		}
		return nil
	})
}

func TestShow(t *testing.T) {
	t.Parallel()
	var wire memory.Segment
	const radio = controltest.Quick + "network = 'manet'\nprofile = 'mpr-ospf'\nauthentication.key = 'hunter2'\n"
	_, socket := controltest.Start(t, 1, &wire, radio)
	controltest.Start(t, 2, &wire, radio+"cost = 7")
	for _, c := range [][2]string{
		{"show neighbors", `^INSTANCE  NEIGHBOR  STATE .*\nospfv2    10.0.0.2  full .* eth0 `},
		{"show neighbors --json --state FULL", `"neighbor-router-id": "10.0.0.2"`},
		{"show neighbors --json --area 1", `"neighbors": \[\]`},
		{"show neighbors --state ful", `error: "ful" is not one of down, `},
		{"show neighbors --instance x", `error: .* use ospfv2`},
		{"show neighbors --interface eht0", `error: OSPF does not run on "eht0"`},
		{"show interfaces --interface eth0", `^[^\n]*\nospfv2 +eth0 +0.0.0.0 +10.1.0.1 +manet [^\n]*\n$`},
		{"show routes 10.0.0.2", `^[^\n]*\nospfv2 +10.0.0.2/32 +intra-area +0.0.0.0 +10 +10.1.0.2 +eth0 +no\n$`},
		{"show database --router 10.0.0.2 --type router", `^[^\n]*\nospfv2 +0.0.0.0 +router +10.0.0.2 +10.0.0.2 +0x8[^\n]*\n$`},
		{"show database --router 10.0.0.2 --detail", `link-id=10.0.0.1 .*metric=7`},
		{"show overlay", `eth0 +relays`},
		{"show status", `ospfv2 +10.0.0.1 `},
		{"show topology", `"0/10.0.0.1" -- "0/10.0.0.2" \[label="10/7"`},
		{"show topology --html", `(?s)<line .*>10/7</text>.*class="self"`},
		{"show topology --netjson", `(?s)"type": "NetworkGraph",.*"version": "2",.*"router_id": "10.0.0.1",.*"source": "10.0.0.1",\s+"target": "10.0.0.2",\s+"cost": 10,`},
		{"show topology --netjson", `"source": "10.0.0.2",\s+"target": "10.0.0.1",\s+"cost": 7,`},
		{"show topology --netjson --json", `error: .*exclude each other`},
		{"doctor", `^No faults found`},
		{"measure --neighbor 10.0.0.2 --cost 33", `^$`},
		{"show routes 10.0.0.2/32 --json", `"metric": 33`},
		{"measure --signal -70", `error: .*neighbor's router ID`},
		{"log-level loud", `error: "loud" is not a log level: use debug, `},
		{"log-level WARN", `^$`},
		{"log-level", `^warn\n$`},
		{"reload", `^error: bad file$`},
	} {
		daemonAnswers(t, socket, c[0], c[1])
	}
	for view, leavesOfRFC9129 := range map[string]string{
		"interfaces": "name interface-type state cost priority hello-interval dead-interval retransmit-interval",
		"neighbors":  "neighbor-router-id address state cost dead-timer",
		"database":   "type lsa-id adv-router seq-num age checksum length raw-data",
		"routes":     "prefix route-type metric next-hops next-hop",
		"status":     "router-id spf-runs-count originate-new-lsa-count rx-new-lsas-count",
	} {
		for name := range strings.FieldsSeq(leavesOfRFC9129) {
			daemonAnswers(t, socket, "show --json "+view, `"`+name+`": `)
		}
	}
	for _, view := range operate.Show(richForms).Commands() {
		if out := askDaemon(t.Context(), socket, "show --json "+view.Name()); !json.Valid([]byte(out)) || strings.Contains(out, "hunter2") {
			t.Errorf("%s: %s", view.Name(), out)
		}
	}
}

func TestDoctorNamesADuplicateRouterID(t *testing.T) {
	t.Parallel()
	var wire memory.Segment
	ours, socket := controltest.Start(t, 1, &wire, controltest.Quick)
	theirs, _ := controltest.Start(t, 2, &wire, controltest.Quick)
	// Both IDs are configured, since a router gives up an automatic one by itself.
	mine, other := ours.Config(), theirs.Config()
	mine.RouterID = ours.Status().Instances[0].RouterID
	other.RouterID = mine.RouterID
	must(t, ours.Reconfigure(mine))
	must(t, theirs.Reconfigure(other))
	daemonAnswers(t, socket, "doctor", `(?s)fault ospfv2 eth0 [^\n]*\(duplicate-router-id\).*error: faults found`)
}

func TestDoctorNamesTheDisagreement(t *testing.T) {
	t.Parallel()
	const wired, radio = controltest.Quick + "network = 'point-to-point'\n", controltest.Quick + "network = 'manet'\n"
	for _, c := range []struct {
		cause        string
		ours, theirs string
	}{
		{"area", wired, wired + "area = 1"},
		{"timers", wired, strings.Replace(wired, "60", "70", 1)},
		{"authentication", wired + "authentication.key = 'a'", wired + "authentication.key = 'b'"},
		{"overlay", radio + "profile = 'mpr-ospf'", radio + "profile = 'cluster'"},
	} {
		var wire memory.Segment
		_, socket := controltest.Start(t, 1, &wire, c.ours)
		daemonAnswers(t, socket, "doctor", `^note ospfv2 eth0 \(no-neighbor\)`)
		controltest.Start(t, 2, &wire, c.theirs)
		daemonAnswers(t, socket, "doctor", `(?s)^fault ospfv2 eth0 .*\(`+c.cause+`\).*error: faults found`)
	}
}
