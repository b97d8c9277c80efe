package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Block types of pcapng.
const (
	blockSection   = 0x0a0d0d0a
	blockInterface = 1
	blockOldPacket = 2
	blockSimple    = 3
	blockEnhanced  = 6

	sectionMagic = 0x1a2b3c4d
	blockFraming = 12 // the type, and the length before and after the body
)

// blockReader hands pcapgo only whole blocks whose lengths agree. By itself,
// pcapgo takes a cut-off file for a complete one and believes any length.
type blockReader struct {
	r      io.Reader
	order  binary.ByteOrder
	links  []linkType // of the current section's interfaces
	block  []byte
	unread []byte
}

func (r *blockReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if err := r.readBlock(); err != nil {
			return 0, err
		}
		if err := r.admit(r.order.Uint32(r.block), r.block[8:len(r.block)-4]); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *blockReader) readBlock() error {
	var head [blockFraming]byte
	if _, err := io.ReadFull(r.r, head[:]); err != nil {
		return err
	}
	if head == [blockFraming]byte{} { // what a file system leaves of the last writes before a power cut
		return io.ErrUnexpectedEOF
	}
	if byteOrder(head[:], blockSection) != nil {
		if r.order, r.links = byteOrder(head[8:], sectionMagic), nil; r.order == nil {
			return errors.New("a section has no byte-order mark: was the file copied as text?")
		}
	}
	n := r.order.Uint32(head[4:])
	if n < blockFraming || n > maxRecord || n%4 != 0 {
		return fmt.Errorf("a block has the impossible length %d", n)
	}
	r.block = slices.Grow(r.block[:0], int(n))[:n]
	if _, err := io.ReadFull(r.r, r.block[copy(r.block, head[:]):]); isEOF(err) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	if after := r.order.Uint32(r.block[n-4:]); after != n {
		return fmt.Errorf("a block has length %d at its start and %d at its end", n, after)
	}
	return nil
}

// admit queues the block if it is sound and matters for reading frames.
func (r *blockReader) admit(typ uint32, body []byte) error {
	var ok bool
	switch typ {
	case blockSection:
		ok = len(body) >= 16 && r.optionsFit(body[16:])
	case blockInterface:
		if ok = len(body) >= 8 && r.optionsFit(body[8:]); ok {
			r.links = append(r.links, linkType(r.order.Uint16(body)))
		}
	case blockEnhanced, blockOldPacket:
		ok = len(body) >= 20 && r.order.Uint32(body[12:]) <= uint32(len(body)-20)
	case blockSimple:
		if ok = len(body) >= 4; ok {
			r.order.PutUint32(body, min(r.order.Uint32(body), uint32(len(body)-4)))
		}
	default:
		return nil
	}
	if !ok {
		return fmt.Errorf("a block of type %#x is too short for its contents", typ)
	}
	r.unread = r.block
	return nil
}

func (r *blockReader) optionsFit(b []byte) bool {
	for len(b) > 0 {
		n := 4 + (int(r.order.Uint16(b[2:]))+3)&^3
		if n > len(b) {
			return false
		}
		b = b[n:]
	}
	return true
}
