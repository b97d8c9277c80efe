//go:build !linux

package linux

// WiFi needs Linux.
type WiFi struct{}

// OpenWiFi fails.
func OpenWiFi() (*WiFi, error) { return nil, ErrNotWireless }

// Stations fails.
func (*WiFi) Stations(int) ([]Station, error) { return nil, ErrNotWireless }

// AwaitDeparture fails.
func (*WiFi) AwaitDeparture() error { return ErrNotWireless }

// Close does nothing.
func (*WiFi) Close() {}
