package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// state is all that a run has found so far. The sample and the survey are saved once, and each verdict is appended.
type state struct {
	Seed    uint64
	Sites   int // how many the sample was drawn from
	Mutants []*mutant
	Tests   []test
}

func statePath() string    { return filepath.Join(*dir, "state.json") }
func verdictsPath() string { return filepath.Join(*dir, "verdicts.json") }

func (s *state) save() error {
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	if err := os.WriteFile(verdictsPath(), nil, 0o644); err != nil {
		return err
	}
	if err := os.WriteFile(statePath()+".new", text, 0o644); err != nil {
		return err
	}
	return os.Rename(statePath()+".new", statePath())
}

func record(m *mutant) error {
	f, err := os.OpenFile(verdictsPath(), os.O_APPEND|os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(f).Encode(m), f.Close())
}

func resume() (*state, error) {
	text, err := os.ReadFile(statePath())
	if err != nil {
		return nil, err
	}
	s := new(state)
	if err := json.Unmarshal(text, s); err != nil {
		return nil, fmt.Errorf("%s: %w", statePath(), err)
	}
	if text, err = os.ReadFile(verdictsPath()); err != nil {
		return nil, err
	}
	for line := range bytes.Lines(text) {
		m := new(mutant)
		if err := json.Unmarshal(line, m); err != nil || m.ID < 1 || m.ID > len(s.Mutants) {
			return nil, fmt.Errorf("%s: %q is no verdict on a mutant of this sample", verdictsPath(), line)
		}
		s.Mutants[m.ID-1] = m
	}
	fmt.Fprintf(os.Stderr, "Resuming seed %d with the binaries in %s. Remove that folder to test newer code.\n", s.Seed, *dir)
	return s, nil
}
