// Package netns builds small networks from anonymous Linux namespaces: hosts, wires, switches and a radio channel.
//
// A namespace is held by one thread of this process and has no name in any file system. The processes started
// in it are children of that thread, so the kernel removes all of it when the process ends, however it ends.
package netns
