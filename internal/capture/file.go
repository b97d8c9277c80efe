package capture

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/google/gopacket/pcapgo"
)

// The first word of a file.
const (
	pcapMicro = 0xa1b2c3d4
	pcapNano  = 0xa1b23c4d
)

// maxRecord bounds what a damaged length field can make us allocate.
const maxRecord = 16 << 20

type frame struct {
	link linkType
	time time.Time
	data []byte
}

// file gives the frames of either format. Link types are read here because
// pcapgo keeps only their low 8 bits.
type file struct {
	pcap   *pcapgo.Reader
	link   linkType
	ng     *pcapgo.NgReader
	blocks *blockReader
}

func openFile(r io.Reader) (f *file, err error) {
	defer catch(&err)
	br := bufio.NewReader(r)
	if magic, _ := br.Peek(2); string(magic) == "\x1f\x8b" {
		z, err := gzip.NewReader(br)
		if err != nil {
			return nil, fmt.Errorf("damaged gzip file: %w", err)
		}
		br = bufio.NewReader(z)
	}
	const pcapHeaderLen = 24
	head, err := br.Peek(pcapHeaderLen)
	if len(head) == 0 && errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	}
	if err != nil && !isEOF(err) {
		return nil, err
	}
	f = new(file)
	switch order := byteOrder(head, pcapMicro, pcapNano); {
	case order != nil:
		if f.pcap, err = pcapgo.NewReader(br); err == nil {
			f.link = linkType(order.Uint32(head[20:]))
			f.pcap.SetSnaplen(maxRecord) // some writers exceed the length they state
		}
	case byteOrder(head, blockSection) != nil:
		f.blocks = &blockReader{r: br}
		f.ng, err = pcapgo.NewNgReader(f.blocks, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	default:
		return nil, foreign(head)
	}
	if isEOF(err) {
		return nil, fmt.Errorf("%w in its header", ErrCutOff)
	}
	return f, err
}

func isEOF(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// byteOrder returns the order in which b starts with one of the words, or nil.
func byteOrder(b []byte, words ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, w := range words {
			if len(b) >= 4 && order.Uint32(b) == w {
				return order
			}
		}
	}
	return nil
}

// next returns io.EOF only between frames, and io.ErrUnexpectedEOF within one.
func (f *file) next() (_ frame, err error) {
	defer catch(&err)
	if f.pcap != nil {
		data, info, err := f.pcap.ReadPacketData()
		if errors.Is(err, io.EOF) && data != nil {
			err = io.ErrUnexpectedEOF
		}
		if magic := uint32(info.Timestamp.Unix()); err == nil && len(data) == 0 && (magic == pcapMicro || magic == pcapNano) {
			err = errors.New("another pcap file follows: join captures with mergecap, not cat")
		}
		return frame{f.link, info.Timestamp, data}, err
	}
	data, info, err := f.ng.ReadPacketData()
	if err != nil {
		return frame{}, err
	}
	return frame{f.blocks.links[info.InterfaceIndex], info.Timestamp, data}, nil
}

// catch turns a panic into an error. gopacket panics on some malformed input.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("unreadable record: %v", r)
	}
}
