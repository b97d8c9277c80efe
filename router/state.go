package router

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

const (
	stateVersion = 1
	// sequenceReserve is how many sequence numbers one write of the state file sets aside.
	sequenceReserve = 1 << 14
	// highestOldBootCount leaves room for more starts after a file whose Sequence had reached its end.
	highestOldBootCount = math.MaxUint32 - 1<<20
)

// stateDir holds what must outlive the process, in a file for each router ID, since
// routers in several network namespaces may share the folder.
type stateDir struct {
	path     string
	troubles *troubles
	files    map[packet.RouterID]*stateFile
}

type stateFile struct {
	Version int `json:"version"`
	// Automatic marks a router ID that the host with these hardware addresses chose for itself.
	Automatic bool     `json:"automatic,omitempty"`
	Hardware  []string `json:"hardware-addresses,omitempty"`
	// Sequence is above each authentication sequence number that has been sent, and wraps with them.
	Sequence uint32 `json:"auth-sequence,omitempty"`
	// BootCount is above the high half of each 64-bit one.
	BootCount uint32         `json:"auth-boot-count,omitempty"`
	Restart   *restartRecord `json:"graceful-restart,omitempty"`

	used uint32 // the highest sequence number of this run
}

func (d *stateDir) name(id packet.RouterID) string { return filepath.Join(d.path, id.String()+".json") }

// saved lists the router IDs that have a file.
func (d *stateDir) saved() (ids []packet.RouterID) {
	entries, _ := os.ReadDir(d.path) // a folder that cannot be read has none
	for _, e := range entries {
		if name, ok := strings.CutSuffix(e.Name(), ".json"); ok {
			if id, err := packet.ParseRouterID(name); err == nil {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

func (d *stateDir) read(id packet.RouterID) (*stateFile, error) {
	f := new(stateFile)
	if d.path == "" {
		return f, nil
	}
	data, err := os.ReadFile(d.name(id))
	if errors.Is(err, fs.ErrNotExist) {
		return f, nil
	}
	if err == nil {
		err = json.Unmarshal(data, f)
	}
	if f.Version > stateVersion {
		return &stateFile{Version: f.Version}, fmt.Errorf("it has version %d, from a later release", f.Version)
	}
	return f, err
}

func (d *stateDir) file(id packet.RouterID) *stateFile {
	if d.files[id] == nil {
		var err error
		if d.files[id], err = d.read(id); err != nil {
			d.troubles.note(CauseState, "", fmt.Errorf("ignoring %s, so sequence numbers start from the clock: %w", d.name(id), err))
		}
	}
	return d.files[id]
}

// firstSequence is where a new engine starts. The clock covers for a file that was lost.
func (d *stateDir) firstSequence(id packet.RouterID) (bootCount, sequence uint32) {
	f := d.file(id)
	if f.BootCount == 0 { // the file is from before there was one, when each start took its high half from Sequence
		f.BootCount = min(f.Sequence, highestOldBootCount)
		if f.Sequence == math.MaxUint32 { // and Sequence stuck here when it wrapped
			f.Sequence = 0
		}
	}
	f.Sequence = max(f.Sequence, uint32(min(max(time.Now().Unix(), 0), math.MaxInt32*3/2)))
	return f.BootCount, f.Sequence
}

// below compares sequence numbers that may have wrapped (RFC 1982).
func below(a, b uint32) bool { return int32(b-a) > 0 }

// reserve is called before a packet with this sequence number is sent.
func (d *stateDir) reserve(id packet.RouterID, bootCount, sequence uint32) {
	f := d.file(id)
	if f.used == 0 || below(f.used, sequence) {
		f.used = sequence
	}
	if bootCount < f.BootCount && below(sequence, f.Sequence) {
		return
	}
	f.BootCount, f.Sequence = max(f.BootCount, bootCount+1), f.used+sequenceReserve
	d.save(id)
}

// settle gives back the numbers that were set aside and not used.
func (d *stateDir) settle() {
	for id, f := range d.files {
		if f.used != 0 && below(f.used, f.Sequence) {
			f.Sequence = f.used + 1
			d.save(id)
		}
	}
}

func (d *stateDir) save(id packet.RouterID) {
	f := d.file(id)
	if d.path == "" || f.Version > stateVersion {
		return
	}
	f.Version = stateVersion
	data, err := json.Marshal(f)
	if err == nil {
		err = replaceFile(d.name(id), append(data, '\n'))
	}
	if err != nil {
		d.troubles.note(CauseState, "", fmt.Errorf(
			"the router ID, sequence numbers and routes may not outlive a restart: %w: make %s writable, or choose another folder", err, d.path))
	}
}

// replaceFile leaves either the old contents or the new, even if the power fails.
func replaceFile(name string, data []byte) error {
	dir := filepath.Dir(name)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	f, err := os.CreateTemp(dir, ".state-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err := cmp.Or(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), name); err != nil {
		return err
	}
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // not every system can sync a folder
		_ = folder.Close()
	}
	return nil
}
