//go:build !linux

package main

import "errors"

func conformElevate() error {
	return errors.New("running the cases needs Linux network namespaces; --list and compare work anywhere")
}
