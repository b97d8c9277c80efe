// Package frrimport turns FRR and Quagga configurations into gospf's TOML.
//
// It first reads all files into a model of the router, with a table of commands
// for each kind of block, and then writes that model with FRR's defaults filled in.
package frrimport

import (
	"errors"
	"fmt"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/textfile"
)

// File is a configuration file, as package textfile returns it.
type File struct {
	Name string
	Text []byte
}

// Import converts the files of one router. The notes cover each OSPF line that
// is not carried over as it is, and come with an error too.
func Import(files ...File) (toml []byte, notes []Note, err error) {
	r := newRouter()
	for i, f := range files {
		r.read(i, f)
	}
	if err := r.checkSize(); err != nil {
		return nil, nil, err
	}
	body := r.write()
	notes = r.sortedNotes()
	if len(r.processes) == 0 {
		return nil, notes, errors.New(`found no "router ospf" or "router ospf6" to import: name frr.conf, or ospfd.conf and ospf6d.conf`)
	}
	toml = append(r.header(files, notes), body...)
	if _, err := config.Parse("the result", toml); err != nil {
		return toml, notes, fmt.Errorf("edit the result before use:\n%w", err)
	}
	return toml, notes, nil
}

// checkSize refuses at once what would take very long: the work, and the size of
// the result, can grow with the product of these counts.
func (r *router) checkSize() error {
	const most = 10_000
	interfaces, lines := 0, 0
	for _, i := range r.interfaces.values {
		interfaces += min(len(i.settings), 1)
	}
	for _, p := range r.processes {
		lines += len(p.networks) + len(p.neighbors.keys)
	}
	if lines > most || int64(interfaces)*int64(lines) > 400*most {
		return fmt.Errorf(`too large, with %d interfaces and %d "network" and "neighbor" lines: `+
			`cover the subnets with fewer, shorter prefixes`, interfaces, lines)
	}
	return nil
}

func (r *router) header(files []File, notes []Note) []byte {
	var b []byte
	for _, f := range files {
		b = fmt.Appendf(b, "# Imported from %s\n", textfile.Printable(f.Name))
	}
	if r.hasSecrets {
		b = append(b, "# This file holds keys: let only root read it.\n"...)
	}
	for _, n := range notes {
		b = fmt.Appendf(b, "# %s\n", n)
	}
	return b
}
