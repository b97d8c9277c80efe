package linux

import (
	"encoding/binary"
	"math"
	"slices"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// Socket filters keep the notices of our own route changes in the kernel, where they cost little.

var (
	drop    = bpf.RetConstant{Val: 0}
	keep    = bpf.RetConstant{Val: math.MaxUint32}
	dropAll = []bpf.Instruction{drop}

	loadKind     = bpf.LoadAbsolute{Off: 4, Size: 2}
	loadPort     = bpf.LoadAbsolute{Off: 12, Size: 4}
	loadProtocol = bpf.LoadAbsolute{Off: unix.NLMSG_HDRLEN + 5, Size: 1}
)

// loaded16 and loaded32 return a netlink field as a filter sees it, for filters load big-endian.
func loaded16(v uint16) uint32 { return uint32(binary.BigEndian.Uint16(native.AppendUint16(nil, v))) }
func loaded32(v uint32) uint32 { return binary.BigEndian.Uint32(native.AppendUint32(nil, v)) }

// routeFilter applies program to notices about routes, and keeps all others.
func routeFilter(program ...bpf.Instruction) []bpf.Instruction {
	return append([]bpf.Instruction{
		loadKind,
		bpf.JumpIf{Val: loaded16(unix.RTM_NEWROUTE), SkipTrue: 2},
		bpf.JumpIf{Val: loaded16(unix.RTM_DELROUTE), SkipTrue: 1},
		keep,
	}, program...)
}

// foreignRoutes drops the routes of a protocol.
func foreignRoutes(own uint8) []bpf.Instruction {
	return routeFilter(loadProtocol, bpf.JumpIf{Val: uint32(own), SkipFalse: 1}, drop, keep)
}

// tampering keeps the route changes that port did not ask for and that have its protocol or its metric.
// Of the notices about neighbors, it keeps only those that tell of the removal of one of that protocol.
func tampering(port uint32, protocol uint8, metric uint32) []bpf.Instruction {
	removedPin := []bpf.Instruction{
		bpf.LoadConstant{Dst: bpf.RegA, Val: unix.NLMSG_HDRLEN + unix.SizeofNdMsg},
		bpf.LoadConstant{Dst: bpf.RegX, Val: ndaProtocol},
		bpf.LoadExtension{Num: bpf.ExtNetlinkAttr}, // finds attribute X from offset A on, or gives 0
		bpf.JumpIf{Val: 0, SkipFalse: 1}, drop,
		bpf.TAX{}, bpf.LoadIndirect{Off: unix.SizeofRtAttr, Size: 1},
		bpf.JumpIf{Val: uint32(protocol), SkipFalse: 1}, keep,
		drop,
	}
	return slices.Concat([]bpf.Instruction{
		loadKind,
		bpf.JumpIf{Val: loaded16(unix.RTM_NEWNEIGH), SkipFalse: 1}, drop,
		bpf.JumpIf{Val: loaded16(unix.RTM_DELNEIGH), SkipFalse: uint8(len(removedPin))},
	}, removedPin, routeFilter(
		loadPort, bpf.JumpIf{Val: loaded32(port), SkipFalse: 1}, drop,
		loadProtocol, bpf.JumpIf{Val: uint32(protocol), SkipFalse: 1}, keep,
		bpf.LoadConstant{Dst: bpf.RegA, Val: unix.NLMSG_HDRLEN + unix.SizeofRtMsg},
		bpf.LoadConstant{Dst: bpf.RegX, Val: unix.RTA_PRIORITY},
		bpf.LoadExtension{Num: bpf.ExtNetlinkAttr},
		bpf.JumpIf{Val: 0, SkipFalse: 1}, drop,
		bpf.TAX{}, bpf.LoadIndirect{Off: unix.SizeofRtAttr, Size: 4},
		bpf.JumpIf{Val: loaded32(metric), SkipFalse: 1}, keep,
		drop,
	))
}
