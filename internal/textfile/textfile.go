// Package textfile reads text files as people save them.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxSize is the size of the largest file accepted, in bytes.
const MaxSize = 64 << 20

const bom = "\ufeff"

// Read returns the text of a file, as [Decode] does. Errors name the file.
func Read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a directory: name a file in it", path)
	}
	return ReadFrom(f, path)
}

// ReadFrom is Read for a stream, such as standard input. Errors begin with name.
func ReadFrom(r io.Reader, name string) ([]byte, error) {
	b, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err == nil {
		b, err = Decode(b)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return b, nil
}

// Decode returns b as UTF-8 with LF line ends and no byte-order mark. It accepts
// UTF-8 and UTF-16, with LF, CRLF or CR. Bytes of a legacy code page have no
// certain meaning, so they are an error unless they are in a comment.
func Decode(b []byte) ([]byte, error) {
	if len(b) > MaxSize {
		return nil, fmt.Errorf("larger than the limit of %d MiB", MaxSize>>20)
	}
	if bytes.HasPrefix(b, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(b, []byte("\x00\x00\xfe\xff")) {
		return nil, errors.New("this is UTF-32: save it as UTF-8")
	}
	if order := utf16Order(b); order != nil {
		var err error
		if b, err = fromUTF16(b, order); err != nil {
			return nil, err
		}
	}
	b = bytes.TrimSuffix(b, []byte{0x1a}) // the end-of-file mark of DOS tools
	b = bytes.ReplaceAll(b, []byte("\r\r\n"), []byte("\n"))
	b = bytes.ReplaceAll(b, []byte("\r\n"), []byte("\n"))
	b = bytes.ReplaceAll(b, []byte("\r"), []byte("\n"))
	return cleanLines(b)
}

// utf16Order recognizes UTF-16 by its mark, or by two ASCII characters at the start.
func utf16Order(b []byte) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		ascii := func(i int) bool { return len(b) >= i+2 && order.Uint16(b[i:]) >= '\t' && order.Uint16(b[i:]) <= '~' }
		if len(b) >= 2 && order.Uint16(b) == 0xfeff || ascii(0) && ascii(2) {
			return order
		}
	}
	return nil
}

func fromUTF16(b []byte, order binary.ByteOrder) ([]byte, error) {
	if len(b)%2 != 0 {
		return nil, errors.New("this is UTF-16 that stops in the middle of a character: save it again as UTF-8")
	}
	units := make([]uint16, len(b)/2)
	for i := range units {
		units[i] = order.Uint16(b[2*i:])
	}
	return []byte(string(utf16.Decode(units))), nil
}

func cleanLines(b []byte) ([]byte, error) {
	out := make([]byte, 0, len(b))
	n := 0
	for line := range bytes.Lines(b) {
		n++
		line = bytes.TrimLeft(line, bom) // files joined with cat have a mark in the middle
		if bytes.IndexByte(line, 0) >= 0 {
			return nil, fmt.Errorf("line %d has a zero byte: this is not a text file", n)
		}
		if !utf8.Valid(line) {
			if !utf8.Valid(line[:commentStart(line)]) {
				return nil, fmt.Errorf("line %d is not UTF-8, and may be in a legacy code page: save the file as UTF-8", n)
			}
			line = bytes.ToValidUTF8(line, []byte("?"))
		}
		out = append(out, line...)
	}
	return out, nil
}

var frrComment = regexp.MustCompile(`(?i)^\s*(!|description\s+[^=\s])`)

// commentStart returns where the line's comment begins, or its length. A comment
// is a line of FRR's that starts with "!" or "description", or begins at a "#"
// outside quotes and words.
func commentStart(line []byte) int {
	if frrComment.Match(line) {
		return 0
	}
	var quote byte
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case quote == '"' && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t'):
			return i
		}
	}
	return len(line)
}
