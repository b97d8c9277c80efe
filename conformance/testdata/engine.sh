#!/bin/sh
# Stands in for docker, as far as example/container.py uses it. A container is a set of namespaces over this machine's
# own files, and ENGINE_DIR holds the process ID of each.
set -e
verb=$1
shift
while [ "${1#--}" != "$1" ]; do
	case $1 in --name=*) name=${1#*=} ;; esac
	shift
done
case $verb in
run)
	[ "$1" = bird ] || { echo "Unable to find image '$1' locally" >&2; exit 125; }
	shift
	[ -n "$name" ] || exec "$@"
	# The first process of a PID namespace takes the others with it. It reads its outer ID before it mounts anything.
	unshare --net --mount --pid --fork sh -c 'read -r pid _ </proc/self/stat; mount -t tmpfs none /run
		echo $pid >"$0.new"; mv "$0.new" "$0"; exec timeout 600 "$@"' "$ENGINE_DIR/$name" "$@" </dev/null >/dev/null 2>&1 &
	until [ -f "$ENGINE_DIR/$name" ]; do kill -0 $!; sleep 0.1; done
	;;
inspect) cat "$ENGINE_DIR/$1" ;;
exec) exec nsenter --target "$(cat "$ENGINE_DIR/$1")" --net --mount --pid "$2" ;;
kill) kill -9 "$(cat "$ENGINE_DIR/$1")" ;;
rm) rm "$ENGINE_DIR/$1" ;;
esac
