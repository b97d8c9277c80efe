package conformreport

import (
	"encoding/xml"
	"regexp"
	"strings"
	"testing"

	"github.com/gospf/gospf/conformance"
)

const markup = `<script>alert("x")</script>`

func result(id string, overall conformance.Result, runs ...conformance.RunResult) conformance.CaseResult {
	return conformance.CaseResult{Result: overall, Runs: runs,
		Case: conformance.Case{ID: id, RFC: 2328, Section: "13", Level: conformance.Must, Rule: "A rule."}}
}

func reports() []*conformance.Report {
	pass := conformance.RunResult{Version: 2, Result: conformance.Passed}
	return []*conformance.Report{
		{Target: "one", Version: markup, Passed: 1, Failed: 1, Skipped: 1, Cases: []conformance.CaseResult{
			result("good", conformance.Passed, pass),
			result("bad", conformance.Failed, pass, conformance.RunResult{Version: 3, Result: conformance.Failed, Message: "saw " + markup, Pcap: "bad.pcap"}),
			result("absent", conformance.Skipped, conformance.RunResult{Version: 2, Result: conformance.Skipped, Message: "no NBMA"}),
		}},
		{Target: "other", Version: "1.0", Passed: 1, Cases: []conformance.CaseResult{result("bad", conformance.Passed, pass)}},
	}
}

func wantText(t *testing.T, err error, text string, patterns ...string) {
	t.Helper()
	for _, p := range patterns {
		if err != nil || !regexp.MustCompile(p).MatchString(text) {
			t.Errorf("want %s, got %v and\n%s", p, err, text)
		}
	}
}

func TestText(t *testing.T) {
	var out strings.Builder
	err := Text(&out, reports()[0])
	wantText(t, err, out.String(), `^FAIL bad \(MUST, RFC 2328 §13\)\n  A rule.\n  v3: saw .*\n +bad.pcap`, `SKIP +1: no NBMA`, `1 passed, 1 failed \(1 MUST\), 1 skipped`)
}

func TestCompareShowsWhatDiffers(t *testing.T) {
	var out strings.Builder
	err := Compare(&out, reports())
	wantText(t, err, out.String(), `other\nbad +MUST +v2 pass, v3 fail +pass\nabsent +MUST +skip +not run\n`)
}

func TestJUnitReadsBack(t *testing.T) {
	var out strings.Builder
	var suite junitSuite
	if err := JUnit(&out, reports()[0]); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(out.String()), &suite); err != nil || suite.Tests != 3 || suite.Failures != 1 {
		t.Fatalf("got %+v, %v", suite, err)
	}
	good, bad, absent := suite.Cases[0], suite.Cases[1], suite.Cases[2]
	if good.Failure != nil || good.Skipped != nil || bad.Failure.Message != "v3: saw "+markup || absent.Skipped.Message != "v2: no NBMA" {
		t.Errorf("got\n%s", out.String())
	}
}

func TestHTMLKeepsTextAsText(t *testing.T) {
	var out strings.Builder
	err := HTML(&out, reports())
	wantText(t, err, out.String(), `<th>one<th>other`, `v2 pass, v3 fail`, `saw &lt;script&gt;`, `id="good" class="same"`)
	if strings.Contains(out.String(), "<script") {
		t.Error("a router's text became markup")
	}
}
