#!/bin/sh
# meshnet-lab runs this with the host's name and a node's ID, or without an ID to stop all nodes.

# The process ID may have passed to another program since.
running() { tr '\0' ' ' 2>/dev/null <"/proc/$pid/cmdline" | grep -qF "$folder/socket"; }

for folder in "${GOSPF_FOLDER:-/tmp/gospf}"/${2:-*}; do
	[ -e "$folder/pid" ] || continue
	pid=$(cat "$folder/pid")
	if running; then
		kill "$pid"
		while running; do sleep 0.1; done
	fi
	rm -r "$folder"
done
