#!/bin/sh
# meshnet-lab runs this with the host's name and a node's ID, or without an ID to stop all nodes.
for folder in "${GOSPF_FOLDER:-/tmp/gospf}"/${2:-*}; do
	[ -e "$folder/pid" ] || continue
	pid=$(cat "$folder/pid")
	# The process ID may have passed to another program since.
	if grep -qsF "$folder/socket" "/proc/$pid/cmdline"; then
		kill "$pid"
		while grep -qsF "$folder/socket" "/proc/$pid/cmdline"; do sleep 0.1; done
	fi
	rm -r "$folder"
done
