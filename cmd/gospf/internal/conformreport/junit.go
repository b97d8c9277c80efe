package conformreport

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/gospf/gospf/conformance"
)

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Time     float64     `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string     `xml:"classname,attr"`
	Name    string     `xml:"name,attr"`
	Time    float64    `xml:"time,attr"`
	Failure *junitNote `xml:"failure"`
	Skipped *junitNote `xml:"skipped"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

// JUnit writes a test suite with one test for each case.
func JUnit(w io.Writer, r *conformance.Report) error {
	suite := junitSuite{Name: r.Target + " " + r.Version, Tests: len(r.Cases), Failures: r.Failed, Skipped: r.Skipped, Time: r.Seconds}
	for _, c := range r.Cases {
		suite.Cases = append(suite.Cases, junitCaseOf(c))
	}
	text, err := xml.MarshalIndent(suite, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func junitCaseOf(c conformance.CaseResult) junitCase {
	out := junitCase{Class: fmt.Sprint("rfc", c.RFC), Name: c.ID}
	var messages []string
	for _, run := range c.Runs {
		out.Time = max(out.Time, run.Seconds)
		if run.Result == c.Result {
			messages = append(messages, fmt.Sprintf("v%d: %s", run.Version, run.Message))
		}
	}
	note := &junitNote{Message: strings.Join(messages, "\n")}
	switch c.Result {
	case conformance.Failed:
		var detail strings.Builder
		writeFailure(&detail, c)
		note.Type, note.Text, out.Failure = string(c.Level), detail.String(), note
	case conformance.Skipped:
		out.Skipped = note
	}
	return out
}
