# shellcheck shell=dash
# Turns /etc/config/gospfd into gospfd's TOML. It needs uci, and network_get_device from /lib/functions/network.sh.
# Every value is written as a string, which gospfd reads as the type that the key needs. gospfd checks the names.

# gospfd_read loads the sections. Section N has type_N, the names of its options in names_N, and for each option its
# text in value_N_NAME and its TOML in toml_N_NAME.
# shellcheck disable=SC2317 # uci's output calls the inner functions
gospfd_read() {
	count=0 sections=
	package() { :; }
	config() {
		count=$((count + 1))
		sections="$sections $count"
		eval "type_$count=\$1 names_$count=' ' value_${count}_section=\${2:-}"
	}
	option() { gospfd_store "$1" "$2" "$(gospfd_quote "$2")"; }
	list() {
		local items
		eval "items=\${toml_${count}_$1:-[}"
		gospfd_store "$1" "$(gospfd_get "$count" "$1") $2" "${items%]}$(gospfd_quote "$2"), ]"
	}
	local exported
	exported=$(uci export gospfd) || return
	eval "$exported"
}

gospfd_store() {
	eval "value_${count}_$1=\$2 toml_${count}_$1=\$3 names_$count=\"\$names_$count\$1 \""
}

# gospfd_quote keeps line breaks, so that gospfd refuses a value that has one.
gospfd_quote() { printf '%s\n' "$1" | sed 's/[\\"]/\\&/g; 1s/^/"/; $s/$/"/'; }

# gospfd_get SECTION OPTION
gospfd_get() { eval "printf %s \"\${value_$1_$2:-}\""; }

# gospfd_sections TYPE [with|without OPTION] lists the sections that are not ignored.
gospfd_sections() {
	local n kind
	for n in $sections; do
		eval "kind=\$type_$n"
		[ "$kind" = "$1" ] || continue
		case $(gospfd_get "$n" ignore) in 1 | true | yes | on | enabled) continue ;; esac
		case ${2:-}:$(gospfd_get "$n" "${3:-}") in with: | without:?*) continue ;; esac
		echo "$n"
	done
}

# gospfd_key gives the key that an option stands for.
gospfd_key() {
	local key="$1" table
	case $key in
	key | key_file | key_id | algorithm | accept_unsigned) key=authentication_$key ;;
	default_route) key=default_route_when ;;
	bfd | dlep) key=${key}_enabled ;;
	esac
	for table in kernel log limits metrics zebra spf default_route authentication bfd dlep; do
		case $key in "$table"_*) key=$table.${key#"$table"_} ;; esac
	done
	echo "$key" | tr _ -
}

# gospfd_keys SECTION... writes the options of the sections. Where several have one, the first counts.
gospfd_keys() {
	local n name names value done=' section ignore ifname instance conf_file state_dir '
	for n; do
		eval "names=\$names_$n"
		for name in $names; do
			case $done in *" $name "*) continue ;; esac
			done="$done$name "
			eval "value=\$toml_${n}_$name"
			printf '%s = %s\n' "$(gospfd_key "$name")" "$value"
		done
	done
}

# gospfd_applies SECTION INSTANCE tells whether a section is for an instance. One that names none is for all.
gospfd_applies() {
	case " $(gospfd_get "$1" instance) " in "  " | *" $2 "*) return 0 ;; esac
	return 1
}

# gospfd_parts INSTANCE writes the areas and interfaces of an instance.
gospfd_parts() {
	local n ifname device defaults='' devices=' '
	for n in $(gospfd_sections area); do
		gospfd_applies "$n" "$1" || continue
		printf '\n[[instance.area]]\n'
		gospfd_keys "$n"
	done
	for n in $(gospfd_sections interface without ifname); do
		if gospfd_applies "$n" "$1"; then defaults="$defaults $n"; fi
	done
	for n in $(gospfd_sections interface with ifname); do
		gospfd_applies "$n" "$1" || continue
		for ifname in $(gospfd_get "$n" ifname); do
			# A logical network has a device only while it is up. Its trigger brings us here again.
			device=
			case $ifname in *[!A-Za-z0-9_]*) ;; *) network_get_device device "$ifname" || true ;; esac
			device=${device:-$ifname}
			case $devices in *" $device "*) continue ;; esac # such as wan and wan6
			devices="$devices$device "
			printf '\n[[instance.interface]]\nname = %s\n' "$(gospfd_quote "$device")"
			# shellcheck disable=SC2086 # a list of numbers
			gospfd_keys "$n" $defaults
		done
	done
}

# gospfd_toml prints the configuration.
# shellcheck disable=SC2046,SC2086 # lists of numbers
gospfd_toml() (
	set -f
	gospfd_read || exit
	for n in $sections; do
		eval "kind=\$type_$n"
		case $kind in general | instance | area | interface) continue ;; esac
		echo "gospfd: unknown section type $kind: use general, instance, area or interface" >&2
		exit 1
	done
	echo '# Made from /etc/config/gospfd. Changes here are lost.'
	gospfd_keys $(gospfd_sections general)
	defaults=$(gospfd_sections instance without version)
	instances=$(gospfd_sections instance with version)
	for n in $instances; do
		printf '\n[[instance]]\n'
		name=$(gospfd_get "$n" section)
		[ -z "$name" ] || [ -n "$(gospfd_get "$n" name)" ] || echo "name = \"$name\""
		gospfd_keys "$n" $defaults
		gospfd_parts "${name:-ospfv$(gospfd_get "$n" version)}"
	done
	[ -z "$instances" ] || exit 0
	for version in 2 3; do
		printf '\n[[instance]]\nversion = %s\n' $version
		gospfd_keys $defaults
		gospfd_parts ospfv$version
	done
)

# gospfd_general OPTION prints an option of the general section.
gospfd_general() (
	gospfd_read || exit
	for n in $(gospfd_sections general with "$1"); do
		gospfd_get "$n" "$1"
		break
	done
)

# gospfd_networks lists the names in ifname that may be logical networks.
gospfd_networks() (
	set -f
	gospfd_read || exit
	for n in $(gospfd_sections interface with ifname); do
		for ifname in $(gospfd_get "$n" ifname); do
			case $ifname in *[!A-Za-z0-9_]*) ;; *) echo "$ifname" ;; esac
		done
	done
)
