package show

import (
	"fmt"
	"strings"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

// BFD lists the BFD sessions.
var BFD View = bfdSessions.view

var bfdSessions = list[router.BFDSession]{
	name: "bfd-sessions", fetch: (*control.Client).BFDSessions,
	facts: func(s router.BFDSession) facts {
		return facts{sharedBy: s.Instances, interfaces: []string{s.Interface}, state: s.State, router: s.RouterID}
	},
	header: "NEIGHBOR STATE FOR INTERFACE ADDRESS INTERVAL DETECTS-IN INSTANCES DIAGNOSTIC",
	rows: func(t *table, s router.BFDSession) {
		t.row(s.RouterID, s.State, s.InState, s.Interface, s.Addr, milliseconds(s.TxInterval), milliseconds(s.DetectionTime),
			strings.Join(s.Instances, ","), s.Diagnostic)
	},
}

func milliseconds(s ospf.Seconds) string {
	if s == 0 {
		return ""
	}
	return fmt.Sprintf("%.0fms", s*1000)
}

// bfdPatience is how long a session may take to come up, at one packet a second.
const bfdPatience ospf.Seconds = 5

// examineBFD notes the sessions that watch nothing. That is no fault, since Hellos still do.
func examineBFD(sessions []router.BFDSession) (findings []finding) {
	for _, s := range sessions {
		if s.State == "up" || s.Error != "" || s.InState < bfdPatience {
			continue
		}
		why := "the neighbor does not answer: turn BFD on there, and let UDP port 3784 pass both ways"
		switch {
		case s.RemoteState == "admin-down":
			why = "the neighbor has turned its end off"
		case s.State == "init":
			why = "the neighbor does not hear our packets: let UDP port 3784 pass to it"
		}
		findings = append(findings, finding{
			Cause: router.CauseBFD, Interface: s.Interface, Router: s.RouterID,
			Message: fmt.Sprintf("BFD with %s is not up, so only Hellos watch the link; %s", s.Addr, why),
		})
	}
	return findings
}
