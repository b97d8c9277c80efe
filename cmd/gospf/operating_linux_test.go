package main

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli/gobgpcmd"
	"github.com/gospf/gospf/internal/cli/operate"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/daemon"
	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/router/memory"
)

func TestOperatingManualsUseRealFlags(t *testing.T) {
	for page, cmd := range map[string]func() *cobra.Command{"operating.md": daemon.Command, "bgp.md": gobgpcmd.Command} {
		for _, m := range manualtest.Matches(t, page, `(?m)^(?:gospfd|gospf gobgp) ([^#\n]*)`) {
			if err := cmd().ParseFlags(strings.Fields(m[0])); err != nil {
				t.Errorf("%s: %s: %v", page, m[0], err)
			}
		}
		for _, m := range manualtest.Matches(t, page, "(?m)^\\| `--([a-z-]+)") {
			if cmd().Flag(m[0]) == nil {
				t.Errorf("%s: there is no --%s", page, m[0])
			}
		}
	}
	views := manualtest.Matches(t, "operating.md", "(?m)^\\| `([a-z][a-z-]*)(?: \\[.*\\])?` \\|.*\\| (?:`(.*)` )?\\|$")
	if want := len(operate.Show(richForms).Commands()); len(views) != want {
		t.Errorf("%d of %d views are described", len(views), want)
	}
	for _, m := range views {
		view, _, err := operate.Show(richForms).Find(m[:1])
		for flag := range strings.FieldsSeq(m[1]) {
			if err != nil || view.Flag(strings.TrimPrefix(flag, "--")) == nil {
				t.Errorf("show %s has no %s", m[0], flag)
			}
		}
	}
}

func TestZebraManualHasAValidConfiguration(t *testing.T) {
	for _, m := range manualtest.Matches(t, "zebra.md", "(?s)```toml\n(.*?)```") {
		_, err := config.Parse("zebra.md", []byte(m[0]))
		must(t, err)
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
		must(t, err)
		resp, err := client.Do(req)
		must(t, err)
		defer resp.Body.Close()
		answer, err := io.ReadAll(resp.Body)
		must(t, err)
		return string(answer)
	}
	for _, m := range manualtest.Matches(t, "control-api.md", "(?m)^\\| `/v1/([a-z-]+)` \\| (?:`\\{(\"[a-z-]+\")|An object)") {
		if answer := ask(http.MethodGet, "/v1/"+m[0], ""); !strings.HasPrefix(answer, "{"+m[1]) {
			t.Errorf("%s: %s", m[0], answer)
		}
	}
	session := manualtest.Matches(t, "control-api.md", "(?s)```json\n(.*?)```")[0][0]
	if answer := ask(http.MethodPost, "/v1/announcements", session); answer != "{}\n{}\n" {
		t.Errorf("the session: %s", answer)
	}
	if answer := ask(http.MethodPost, "/v1/announcements", strings.ReplaceAll(session, "\n", "")); !strings.Contains(answer, "more follows") {
		t.Errorf("two objects on a line: %s", answer)
	}
}
