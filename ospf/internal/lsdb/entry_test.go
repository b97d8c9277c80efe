package lsdb

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/packet"
)

func TestRFC2328_13_2_WhatCountsAsAChange(t *testing.T) {
	entry := func(age uint16, options packet.Options, body byte) *Entry {
		h := packet.LSAHeader{Age: age, Options: options}
		return &Entry{LSAHeader: h, LSA: packet.NewLSA(packet.V2, h, []byte{body})}
	}
	live, flushed := entry(1, 0, 0), entry(packet.MaxAge, 0, 0)
	for name, c := range map[string]struct {
		old, next *Entry
		want      bool
	}{
		"a refresh": {live, entry(0, 0, 0), false}, "options": {live, entry(0, 1, 0), true}, "the body": {live, entry(0, 0, 1), true},
		"a flush": {live, flushed, true}, "its return": {flushed, live, true}, "a second flush": {flushed, flushed, false}, "a flush of nothing": {nil, flushed, false},
	} {
		host.Want(t, name, c.next.Differs(c.old), c.want)
	}
	live.Installed = time.Minute
	host.Want(t, "it ages", fmt.Sprint(live.HeaderAt(2*time.Minute).Age, live.HeaderAt(2*time.Hour).Age, live.Reaches(61)), "61 3600 2m0s")
}
