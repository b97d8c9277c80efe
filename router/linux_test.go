package router

import (
	"testing"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
)

func TestRadioMadeAnewUnderItsNameHasRedirectsOff(t *testing.T) {
	off := false
	h := linuxHost{disableRedirects: func(string) (func(), error) {
		off = true
		return func() { off = false }, nil
	}}
	for _, index := range []int{1, 1, 2} {
		radio := ospf.Interface{Index: index, Name: "radio0", Network: ospf.MANET}
		h.tune([]*instance{{settings: settings{cfg: new(config.Instance)}, running: []ospf.Interface{radio}}}, zap.NewNop())
		if !off {
			t.Errorf("redirects are on with index %d", index)
		}
	}
	if h.tune(nil, zap.NewNop()); off {
		t.Error("redirects stay off")
	}
}
