package frrimport

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// router is what the files say.
type router struct {
	remarks map[remark]bool

	frrMajor, frrMinor int64 // the release of FRR, or 0 if no line tells
	quagga             bool
	nrl                bool  // it is NRL's Quagga, with OSPF-MDR
	zebraLine          *line // the first that sets an address or a static route

	processes      []*process
	interfaces     ordered[string, iface]
	chains         ordered[string, chain]
	policies       []*policies // of each file
	vrfs           ordered[string, vrf]
	bfdProfiles    ordered[string, bfdProfile]
	importedTables map[int64]mapUse // by "ip import-table"

	// While reading.
	line  *line
	block block

	// While writing.
	zebra      bool // routes go through zebra
	hasSecrets bool
	keyUsed    map[*line]bool
	usedChains ordered[string, []table]
	usedMaps   map[*line]bool
	sources    map[bool]netip.Addr // preferred ones, by whether they are IPv4
	firstBFD   *line
}

func newRouter() *router {
	return &router{
		remarks: map[remark]bool{}, importedTables: map[int64]mapUse{},
		keyUsed: map[*line]bool{}, usedMaps: map[*line]bool{}, sources: map[bool]netip.Addr{},
	}
}

// ordered is a map that remembers the order in which its keys came.
type ordered[K comparable, V any] struct {
	keys   []K
	values map[K]*V
}

// at returns the value for k, adding a zero one if there is none.
func (o *ordered[K, V]) at(k K) *V {
	if o.values == nil {
		o.values = map[K]*V{}
	}
	if o.values[k] == nil {
		o.keys, o.values[k] = append(o.keys, k), new(V)
	}
	return o.values[k]
}

// block is the part of a configuration that a line such as "interface eth0" opens.
// As in FRR, indentation means nothing: a block lasts until "exit" or a top-level command.
type block struct {
	kind     blockKind
	commands []command
	lenient  bool    // a line is carried out without unknown options at its end
	other    func()  // sees the lines that are no command
	refusal  error   // why its OSPF lines are not imported, if none is
	lines    []*line // those understood so far
}

// blockKind decides which of the lines that are no command get reported.
type blockKind int

const (
	topLevel     blockKind = iota // those that look like OSPF's
	sharedBlock                   // the same, in a block that several daemons read
	routerBlock                   // all
	foreignBlock                  // those that mention OSPF, in a block of another daemon
)

var (
	prompt        = regexp.MustCompile(`^[\w.@:~/-]+(\(config[\w-]*\))?[#>$](\s+|$)`)
	pager         = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]| *--More-- *|\x08+ *`)
	looksLikeOSPF = regexp.MustCompile(`(?i)(^| )(ospf\S*|area)( |$)|^(no )?(ip(v6)? o|passive-interface |redistribute |default-information )`)
	deviceName    = regexp.MustCompile(`^[^\s/:]+$`)
	mentionOSPF   = regexp.MustCompile(`(?i)(^| )ospf6?( |$)`)
)

func (r *router) read(index int, f File) {
	r.block, r.policies = block{}, append(r.policies, new(policies))
	top, number := r.topCommands(), 0
	for text := range strings.Lines(string(f.Text)) {
		number++
		text = strings.TrimSpace(strings.ReplaceAll(pager.ReplaceAllString(text, " "), "\u200b", ""))
		if m := prompt.FindStringSubmatch(text); m != nil {
			if m[1] == "" {
				continue // a command of the shell, or "show running-config"
			}
			text = text[len(m[0]):]
		}
		if text == "" || isComment(text) {
			continue
		}
		r.line = &line{index, f.Name, number, strings.Fields(text)}
		if err := r.readLine(top); err != nil {
			r.skip(r.line, "%v", err)
		}
	}
}

func isComment(s string) bool { return s[0] == '!' || s[0] == '#' }

func isMisfit(err error) bool { return errors.Is(err, errUnknown) || errors.As(err, new(valueError)) }

func (r *router) readLine(top []command) error {
	words := r.line.words
	// A comment may follow a command. A word after "key" or the like is a secret, whatever it starts with.
	if i := slices.IndexFunc(words, isComment); i > 0 && !secretFollows.MatchString(words[i-1]+" ") {
		words = words[:i]
		r.line.words = words
	}
	err := run(slices.Concat(r.block.commands, top), words)
	if isMisfit(err) && r.block.lenient {
		err = r.runWithoutRest(r.block.commands, err)
	}
	if !isMisfit(err) {
		r.block.lines = append(r.block.lines, r.line)
		return err
	}
	text := strings.Join(words, " ")
	if r.block.other != nil {
		r.block.other()
	}
	switch kind := r.block.kind; {
	case kind == foreignBlock && mentionOSPF.MatchString(text):
		return errors.New(`it is for another daemon, which sees gospf's routes as OSPF's only with fib = "zebra"`)
	case kind == foreignBlock, kind != routerBlock && !looksLikeOSPF.MatchString(text):
		return nil
	case kind == topLevel:
		return errors.New(`it is outside any "router ospf" or "interface" block`)
	}
	return cmp.Or(r.block.refusal, r.block.undoing(words), err)
}

// undoing explains a line such as "no redistribute static" that takes back an earlier one of the block. Such lines
// are only typed, and FRR's rules for what each takes back vary.
func (b block) undoing(words []string) error {
	const searched = 1000 // keeps the work linear
	if len(words) < 2 || !strings.EqualFold(words[0], "no") {
		return nil
	}
	for _, l := range b.lines[max(len(b.lines)-searched, 0):] {
		if n := len(words) - 1; len(l.words) >= n && slices.EqualFunc(l.words[:n], words[1:], strings.EqualFold) {
			return fmt.Errorf("line %d stays in force: delete both, or import the output of show running-config", l.number)
		}
	}
	return nil
}

func (r *router) topCommands() []command {
	enter := func(kind blockKind) func(args) error {
		return func(args) error { r.block = block{kind: kind}; return nil }
	}
	enterLDP := func(args) error {
		r.block = block{kind: foreignBlock, commands: []command{{"ip? router-id ADDR", accept}}}
		return nil
	}
	return slices.Concat([]command{
		{"interface WORD vrf? WORD?", r.enterInterface},
		{"router ospf|ospf6 1..65535? vrf? WORD?", r.enterProcess},
		{"router bgp|rip|ripng|isis|eigrp|babel|openfabric|pim|pim6|igmp|mfea|zebra ...", enter(foreignBlock)},
		{"router WORD ...", func(args) error { return r.refuseProcess(errOpening) }},
		{"key chain WORD", r.enterChain},
		{"vrf WORD ...", r.enterVRF},
		{"mpls ldp", enterLDP},
		{"pbr-map|nexthop-group|l2vpn|pseudowire WORD ...", enter(foreignBlock)},
		{"bfd", r.enterBFD},
		{"segment-routing|rpki", enter(foreignBlock)},
		{"line vty", enter(topLevel)},
		{"exit|end|quit|exit-vrf", enter(topLevel)},
		{"frr version WORD ...", r.setVersion},
		{"hello, this is frrouting|quagga WORD WORD", func(a args) error { r.quagga = a[0] == "quagga"; return r.setVersion(a[2:]) }},
		{"ip|ipv6 route ...", r.noteZebraLine},
		{"ip|ipv6 import-table 1..4294967295 ...", r.importTable},
		{"debug ospf|ospf6 ...", refuse(`set log.level = "debug", or use gospf decode on a capture`)},
		{"log file WORD ...", func(a args) error { r.quagga = r.quagga || strings.Contains(a[0], "quagga"); return nil }},
		{"hostname|domainname|password|enable|banner|service|log|frr|agentx|debug|bgp|smux|username ...", accept},
		{"no? ip|ipv6 forwarding", accept},
		{"no? ip|ipv6 nht ...", accept},
		{"no log|service|banner|zebra|debug ...", accept},
		{"building|current WORD", accept},
		{"configure|do|show|write ...", accept},
	}, r.vrfCommands(""), r.policyCommands())
}

func (r *router) setVersion(a args) error {
	r.frrMajor, r.frrMinor = 0, 0
	_, _ = fmt.Sscanf(a[0], "%d.%d", &r.frrMajor, &r.frrMinor) // What it cannot read stays unknown.
	return nil
}

// isQuagga reports whether Quagga's defaults apply. FRR often kept its paths, so a version wins.
func (r *router) isQuagga() bool { return r.quagga && r.frrMajor < 2 }

func (r *router) noteZebraLine(args) error {
	if r.zebraLine == nil {
		r.zebraLine = r.line
	}
	return nil
}
