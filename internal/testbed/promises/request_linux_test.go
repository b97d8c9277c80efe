package promises

import (
	"bufio"
	"context"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/testbed"
)

// request speaks plain HTTP to a daemon, as users' scripts do. It reads a stream of events up to the end of the state.
func request(t *testing.T, r *testbed.Router, method, path, body string) string {
	t.Helper()
	client := http.Client{Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", r.Path(control.DefaultSocket))
		},
	}}
	req, err := http.NewRequestWithContext(t.Context(), method, "http://gospfd"+path, strings.NewReader(body))
	must(t, err)
	resp, err := client.Do(req)
	must(t, err)
	defer resp.Body.Close()
	var text strings.Builder
	for lines := bufio.NewReader(resp.Body); ; {
		line, err := lines.ReadString('\n')
		text.WriteString(line)
		if err != nil || strings.Contains(line, `"synced"`) {
			break
		}
	}
	if resp.StatusCode != http.StatusOK {
		t.Fatalf("%s %s: %s: %s", method, path, resp.Status, &text)
	}
	return text.String()
}
