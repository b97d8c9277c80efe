package overlay

import "testing"

func TestStatesAreReadBackFromTheirNames(t *testing.T) {
	for want := Down; want <= Full; want++ {
		var got State
		if text, _ := want.MarshalText(); got.UnmarshalText(text) != nil || got != want {
			t.Errorf("%s was read back as %v", text, got)
		}
	}
	if new(State).UnmarshalText([]byte("half")) == nil {
		t.Error("an unknown name was accepted")
	}
}
