package report

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/sweep"
)

const hostile = `</script><img src=x onerror="alert(1)">`

// page reports on a grid of 3 by 2 routers under two profiles, the first with a hostile name.
func page(t *testing.T) string {
	t.Helper()
	var plan sweep.Plan
	if err := errors.Join(
		plan.Set("profile", "mpr-ospf", "classic"), plan.Set("nodes", "6"), plan.Set("mobility", "grid"),
		plan.Set("area", "300x200"), plan.Set("range", "100"), plan.Set("duration", "60"),
	); err != nil {
		t.Fatal(err)
	}
	cases, err := plan.Cases()
	if err != nil {
		t.Fatal(err)
	}
	cases[0].Varied[0].Value = hostile
	var r Report
	runner := sweep.Runner{Watch: func(i int, o *sim.Options) { r.Record(cases[i], o) }}
	outcomes, err := runner.Run(t.Context(), cases)
	var text strings.Builder
	if err != nil || r.Write(&text, outcomes) != nil {
		t.Fatal("no page: ", err)
	}
	return text.String()
}

func TestPageStandsAloneAndKeepsTextAsText(t *testing.T) {
	text := page(t)
	if found := regexp.MustCompile(`<img|<link|\ssrc="|href=|url\(`).FindString(text); found != "" {
		t.Errorf("the page has %q", found)
	}
	for _, want := range []string{"Control traffic, kbit/s", "by packet type", "hops to the router seen", "&lt;/script&gt;"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

// probe uses the page as a reader would, and leaves what it saw in the title.
const probe = `<script>
const has = (r, g, b) => {
  const pixels = pen.getImageData(0, 0, canvas.width, canvas.height).data;
  return pixels.some((v, i) => i % 4 === 0 && v === r && pixels[i + 1] === g && pixels[i + 2] === b && pixels[i + 3] === 255);
};
const seen = [byId("case").options.length, document.querySelectorAll("svg").length, byId("status").textContent.split(" · ")[1]];
seen.push("relays " + has(230, 159, 0), "advertised " + has(0, 158, 115));
byId("relays").click(), byId("advertised").click(), byId("adjacent").click();
seen.push("relays " + has(230, 159, 0), "advertised " + has(0, 158, 115));
slider.value = 5, slider.dispatchEvent(new Event("input"));
seen.push(byId("status").textContent.split(" · ")[0]);
const box = canvas.getBoundingClientRect();
canvas.dispatchEvent(new MouseEvent("click", { clientX: box.x + places[3][0], clientY: box.y + places[3][1] }));
seen.push(byId("hint").textContent.split(".")[0], "lost " + has(215, 38, 61));
byId("play").click(), animate(lastPaint + 500);
seen.push(byId("play").textContent, byId("status").textContent.split(" · ")[0]);
document.title = seen.join("; ");
</script>`

func TestReplayInChromium(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	// The browser's children may still write here as it exits, which would fail t.TempDir's cleanup.
	dir, err := os.MkdirTemp("", "report")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "report.html")
	if err := os.WriteFile(path, []byte(strings.Replace(page(t), "</body>", probe+"</body>", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir="+dir, "--dump-dom", "file://"+path)
	var log strings.Builder
	cmd.Stderr = &log
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, log.String())
	}
	const want = "<title>2; 8; 100.0% of connected pairs arrive; relays true; advertised false; relays false; advertised true; " +
		"45.4 s; Router 4; lost false; Pause; 47.4 s</title>"
	if got := regexp.MustCompile(`<title>.*?</title>`).Find(dom); string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
