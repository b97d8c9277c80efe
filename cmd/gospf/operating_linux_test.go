package main

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/daemon"
	"github.com/gospf/gospf/internal/gobgpcmd"
	"github.com/gospf/gospf/internal/netns/netnstest"
	"github.com/gospf/gospf/router/memory"
)

// quoted returns the groups of each match in a page of the manual. There must be a match.
func quoted(t *testing.T, page, pattern string) (found [][]string) {
	t.Helper()
	text, err := os.ReadFile("../../docs/" + page)
	netnstest.Must(t, err)
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
		found = append(found, m[1:])
	}
	if found == nil {
		t.Fatalf("%s has no %s", page, pattern)
	}
	return found
}

func TestOperatingManualsUseRealFlags(t *testing.T) {
	for page, cmd := range map[string]func() *cobra.Command{"operating.md": daemon.Command, "bgp.md": gobgpcmd.Command} {
		for _, m := range quoted(t, page, `(?m)^(?:gospfd|gospf gobgp) ([^#\n]*)`) {
			if err := cmd().ParseFlags(strings.Fields(m[0])); err != nil {
				t.Errorf("%s: %s: %v", page, m[0], err)
			}
		}
		for _, m := range quoted(t, page, "(?m)^\\| `--([a-z-]+)") {
			if cmd().Flag(m[0]) == nil {
				t.Errorf("%s: there is no --%s", page, m[0])
			}
		}
	}
	views := quoted(t, "operating.md", "(?m)^\\| `([a-z][a-z-]*)(?: \\[.*\\])?` \\|.*\\| (?:`(.*)` )?\\|$")
	if want := len(showCommands().Commands()); len(views) != want {
		t.Errorf("%d of %d views are described", len(views), want)
	}
	for _, m := range views {
		view, _, err := showCommands().Find(m[:1])
		for flag := range strings.FieldsSeq(m[1]) {
			if err != nil || view.Flag(strings.TrimPrefix(flag, "--")) == nil {
				t.Errorf("show %s has no %s", m[0], flag)
			}
		}
	}
}

func TestZebraAndOverlayManualsQuoteWhatWorks(t *testing.T) {
	for _, m := range quoted(t, "zebra.md", "(?s)```toml\n(.*?)```") {
		_, err := config.Parse("zebra.md", []byte(m[0]))
		netnstest.Must(t, err)
	}
	source, err := os.ReadFile("../../examples/overlay/battery.go")
	netnstest.Must(t, err)
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	// The first block is a configuration in short.
	for _, m := range quoted(t, "writing-an-overlay.md", "(?s)```go\n(.*?)```")[1:] {
		if !strings.Contains(squeeze(string(source)), squeeze(m[0])) {
			t.Errorf("the example lacks:\n%s", m[0])
		}
	}
}

func TestControlAPIAnswersAsItsManualSays(t *testing.T) {
	t.Parallel()
	var wire memory.Segment
	const radio = controltest.Quick + "network = 'manet'\nprofile = 'mpr-ospf'\n"
	_, socket := controltest.Start(t, 1, &wire, radio)
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true, DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", socket)
	}}}
	ask := func(method, path, body string) string {
		req, err := http.NewRequestWithContext(t.Context(), method, "http://gospfd"+path, strings.NewReader(body))
		netnstest.Must(t, err)
		resp, err := client.Do(req)
		netnstest.Must(t, err)
		defer resp.Body.Close()
		answer, err := io.ReadAll(resp.Body)
		netnstest.Must(t, err)
		return string(answer)
	}
	for _, m := range quoted(t, "control-api.md", "(?m)^\\| `/v1/([a-z-]+)` \\| (?:`\\{(\"[a-z-]+\")|An object)") {
		if answer := ask(http.MethodGet, "/v1/"+m[0], ""); !strings.HasPrefix(answer, "{"+m[1]) {
			t.Errorf("%s: %s", m[0], answer)
		}
	}
	session := quoted(t, "control-api.md", "(?s)```json\n(.*?)```")[0][0]
	if answer := ask(http.MethodPost, "/v1/announcements", session); answer != "{}\n{}\n" {
		t.Errorf("the session: %s", answer)
	}
	if answer := ask(http.MethodPost, "/v1/announcements", strings.ReplaceAll(session, "\n", "")); !strings.Contains(answer, "more follows") {
		t.Errorf("two objects on a line: %s", answer)
	}
}
