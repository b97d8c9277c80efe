// Package bordertest builds the network in which route exchange with BGP is tested:
//
//	        ┌─ border 1 ┐
//	peer ═══┤           ├╌╌ radio 1 ╌╌ radio 2 ╌╌ far
//	        └─ border 2 ┘
//
// The peer is FRR's bgpd, with a wire to each border router. The others share a radio channel, on which
// the far router is three hops in. The border routers are in different ASes, so only tags and communities
// keep routes from looping. Each test brings its own software for them.
package bordertest
