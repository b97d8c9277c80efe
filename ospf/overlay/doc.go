// Package overlay is the contract between the OSPF engine and its plug-ins.
//
// An overlay takes over some of the engine's decisions on an interface. A [Spec] in the interface's configuration
// starts one [Overlay] for the area, which answers with [LinkHooks] and [AreaHooks]. Each hook is a small interface,
// and a nil one leaves its decision to plain OSPF. The overlay sees the engine as an [Area], its [Link] values and
// their [Neighbor] values. docs/writing-an-overlay.md goes through an example.
//
// # The core
//
// These are enough for most overlays. They are in core.go.
//
//   - [HelloWriter] and [HelloReader] carry the overlay's own information between neighbors.
//   - [NeighborWatcher] tells when a neighbor comes, changes state and goes.
//   - [Synchronizer] decides whom to be adjacent with.
//   - [Relayer] decides whether to pass an LSA on.
//   - [Advertiser] and [Coster] decide which links the router-LSA has, and what they cost.
//   - [Waker] is the overlay's timer, and [Reporter] describes it to operators.
//
// # The advanced tier
//
// The rest changes how OSPF stays reliable or computes routes, so a mistake there can leave databases apart or make
// loops. Read on only for the subject that you need.
//
//   - Neighbors and the database exchange (neighbors.go): [Admitter], [KeepAliver], [Exchanger], [Repeater].
//   - Acknowledgments and delayed relays (flooding.go): [FloodRules], [Reconsiderer], [AckExpecter], [Acker],
//     [Overhearer].
//   - When updates go and how far (flooding.go): [Scoper], [InstallWatcher].
//   - The route calculation (routes.go): [GraphEditor], [RouteWatcher], [SPFPacer].
//   - Readings about links (sensing.go): [Measurer], [Sensor], [Shared].
//   - Defaults for the interface: [Defaulter].
//
// # Rules
//
// The engine calls hooks from one goroutine. A hook may call any method of [Area], [Link] and [Neighbor]:
// those that change something only take note, and the engine acts after the hook returns. Slices and pointers
// that the engine passes or returns are valid only until the hook returns. To keep simulations repeatable,
// take time and randomness from [Area], and let no result depend on the order of a map.
package overlay
