package promises

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// flagLine matches a flag in a command's help: its letter, its name and the word for its value.
var flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S)?`)

// flags lists a command's flags, each as it may be typed.
func flags(help string) (all []string) {
	_, list, _ := strings.Cut(help, "Flags:\n")
	for _, m := range flagLine.FindAllStringSubmatch(list, -1) {
		value := ""
		if m[3] != "" {
			value = " VALUE"
		}
		all = append(all, m[2]+value)
		if m[1] != "" {
			all = append(all, m[1]+" for "+m[2])
		}
	}
	return all
}

func subcommands(t *testing.T, help string) []string {
	_, list, found := strings.Cut(help, "Available Commands:\n")
	if !found {
		return nil
	}
	list, _, _ = strings.Cut(list, "\n\n")
	return matches(t, `(?m)^  (\S+)`, list)
}

func TestEveryCommandAndFlagRemains(t *testing.T) {
	old, now := builds(t)
	var compare func(program string, words ...string)
	compare = func(program string, words ...string) {
		args := append(slices.Clone(words), "--help")
		was, is := old.run(t, program, args...), now.run(t, program, args...)
		if err := lost(append(flags(was), subcommands(t, was)...), append(flags(is), subcommands(t, is)...)); err != nil {
			t.Errorf("%s %s: %v", program, strings.Join(words, " "), err)
		}
		for _, sub := range subcommands(t, was) {
			compare(program, append(slices.Clone(words), sub)...)
		}
	}
	compare("gospfd")
	compare("gospf")
}

func TestSimAndDecodeKeepTheirJSONKeys(t *testing.T) {
	old, now := builds(t)
	for _, profile := range releasedProfiles(t, old) {
		for _, protocol := range []string{"v2", "v3-ipv6"} {
			capture := filepath.Join(t.TempDir(), "old.pcap")
			sim := []string{"sim", "--json", "--nodes", "6", "--area", "400x200", "--duration", "30", "--flows", "2", "--profile", profile, "--protocol", protocol}
			was := old.run(t, "gospf", append(sim, "--pcap", capture)...)
			if err := lost(shape(t, was), shape(t, now.run(t, "gospf", sim...))); err != nil {
				t.Errorf("sim of %s on %s: %v", profile, protocol, err)
			}
			decode := []string{"decode", "--json", capture}
			if err := lost(shape(t, old.run(t, "gospf", decode...)), shape(t, now.run(t, "gospf", decode...))); err != nil {
				t.Errorf("decode of %s on %s: %v", profile, protocol, err)
			}
		}
	}
}

func releasedProfiles(t *testing.T, old build) []string {
	return strings.Split(matches(t, `--profile .*: (.*)`, old.run(t, "gospf", "sim", "--help"))[0], ", ")
}
