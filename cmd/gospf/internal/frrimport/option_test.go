package frrimport

import (
	"fmt"
	"strings"
	"testing"
)

func TestUnknownOptionCostsOnlyItselfAndANote(t *testing.T) {
	const start = "frr version 10.3\ninterface e0\n ip ospf area 0\n ip ospf network non-broadcast\nrouter ospf\n"
	for _, line := range []string{ // %s is where the option goes
		"area 1 virtual-link 2.2.2.2 hello-interval 1 %s dead-interval 4",
		"area 1 nssa %s no-summary",
		"area 1 stub no-summary %s",
		"area 1 range 10.0.0.0/8 %s cost 5",
		"redistribute connected %s metric 5",
		"default-information originate always %s",
		"neighbor 10.0.0.2 %s priority 1",
		"network 10.0.0.0/8 area 0 %s",
		"interface e0\n ip ospf cost 5 %s",
	} {
		text := start + fmt.Sprintf(line, "novel 50")
		if got, want := settings(t, text), settings(t, start+fmt.Sprintf(line, "")); got != want || got == settings(t, start) {
			t.Errorf("%q gives:\n%s\nwant:\n%s", line, got, want)
		}
		if _, notes, _ := Import(File{"a.conf", []byte(text)}); len(notes) != 1 || !strings.Contains(notes[0].Message, `without "novel 50"`) {
			t.Errorf("%q: got %v", line, notes)
		}
	}
}

func TestLineIsNotImportedWithoutAMistypedFilterOrKey(t *testing.T) {
	const start = "frr version 10.3\nrouter ospf\n"
	for _, lines := range []string{
		"redistribute connected route-mpa M",
		"area 1 virtual-link 2.2.2.2 keychaim hunter",
		"area 1 virtual-link 2.2.2.2\narea 1 virtual-link 2.2.2.2 message-digest-key 1 sha hunter",
	} {
		_, notes, _ := Import(File{"a.conf", []byte(start + lines)})
		if got := settings(t, start+lines); got != settings(t, start) || len(notes) == 0 || strings.Contains(fmt.Sprint(notes), "hunter") {
			t.Errorf("%q gives %v:\n%s", lines, notes, got)
		}
	}
}
