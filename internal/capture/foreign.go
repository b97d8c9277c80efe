package capture

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"
)

// unpackers are the commands that undo other compression than gzip, by how such a file starts.
var unpackers = map[string]string{
	"\x28\xb5\x2f\xfd": "zstd -dc", "\xfd7zXZ": "xz -dc", "BZh": "bzip2 -dc", "\x04\x22\x4d\x18": "lz4 -dc", "PK\x03\x04": "unzip -p",
}

// foreign says what a file that is no capture seems to be, from its first bytes, and how to get a capture.
func foreign(head []byte) error {
	for magic, command := range unpackers {
		if bytes.HasPrefix(head, []byte(magic)) {
			return fmt.Errorf("the file is compressed: use %s FILE | gospf decode -", command)
		}
	}
	starts := func(text string) bool { return bytes.HasPrefix(head, []byte(text)) }
	switch {
	case starts("\xff\xfe"), starts("\xef\xbb\xbf"), starts("\r\n\r\r\r\n"), starts("\r\n\r\r\n"):
		return errors.New("the file was saved as text, which damages a capture: " +
			"write it with tcpdump -w FILE, not through a terminal or PowerShell's >, and copy it in binary mode")
	case starts("tcpdump: "), starts("listening on "), starts("Capturing on "):
		return errors.New("the file starts with the capturing program's messages: leave standard error out of it, and run ssh without -t")
	case utf8.Valid(head) && bytes.IndexByte(head, 0) < 0:
		return errors.New("this is text, not a pcap or pcapng file: make one with tcpdump -w")
	}
	return errors.New("not a pcap or pcapng file: make one with tcpdump -w, or convert it with editcap -F pcapng")
}
