# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# The part of lib.sh that finds which Debian packages are missing, and installs them. Where there
# is no apt, it looks for what each would have brought, and names the rest.

have_apt() {
	have apt-get && have dpkg-query
}

# packages_of GROUP...: prints the packages of those groups of debian-packages.txt.
packages_of() {
	awk -v groups=" $* " 'NF && index(groups, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
		"$AQS_ROOT/scripts/debian-packages.txt"
}

have_header() {
	"${CC:-cc}" -E -include "$1" -x c /dev/null &>/dev/null || [[ -e /usr/include/$1 ]]
}

have_module() {
	pkg-config --exists "$1" 2>/dev/null
}

have_library() { # PATTERN
	local folder
	for folder in /usr/lib/*-linux-gnu /usr/lib64 /usr/lib; do
		! compgen -G "$folder/$1" >/dev/null || return 0
	done
	return 1
}

# seems_installed PACKAGE: judges without dpkg. A package is a command of its name unless listed.
seems_installed() {
	case $1 in
	gcc) have "${CC:-cc}" || have gcc ;;
	g++) have "${CXX:-c++}" || have g++ ;;
	libc6-dev) have_header stdlib.h ;;
	liburcu-dev) have_module liburcu || have_header urcu/list.h ;;
	libdw-dev) have_module libdw || have_header elfutils/libdw.h ;;
	libjansson-dev) have_module jansson || have_header jansson.h ;;
	check) have_module check || have_header check.h ;;
	libtool) have libtoolize ;;
	pkgconf) have pkg-config ;;
	binutils) have readelf ;;
	procps) have ps ;;
	bsdutils) have script ;;
	xz-utils) have xz ;;
	nodejs) have node ;;
	default-jdk-headless) have javac ;;
	libmemcached-tools) have memcslap || have memslap ;;
	rocksdb-tools) have db_bench ;;
	kyotocabinet-utils) have kccachetest ;;
	bash-completion) [[ -e /usr/share/bash-completion/bash_completion ]] ;;
	libfaketime) have_library 'faketime/libfaketime.so*' ;;
	libtcmalloc-minimal4) have_library 'libtcmalloc_minimal.so*' ;;
	lib*) have_library "${1%%[-0-9]*}*.so*" ;;
	*) have "$1" ;;
	esac
}

# missing_packages PACKAGE...: prints those not installed. A renamed one provides its old name.
missing_packages() {
	local package
	if ! have_apt; then
		for package; do
			seems_installed "$package" || echo "$package"
		done | awk '!seen[$0]++'
		return
	fi
	dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' | awk -v wanted="$*" '
		$1 == "installed" {
			seen[$2] = 1
			for (i = 3; i <= NF; i++)
				if (index($2, $i) == 1)
					seen[$i] = 1
		}
		END {
			count = split(wanted, names, " ")
			for (i = 1; i <= count; i++)
				if (!seen[names[i]]++)
					print names[i]
		}'
}

as_root() {
	if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Reads apt's output, and says how far it has come at every fifth of each phase. Prints the rest.
report_progress() {
	local line phase percent
	local -A said=([dlstatus]=0 [pmstatus]=0) doing=([dlstatus]=downloading [pmstatus]=installing)
	while IFS= read -r line; do
		if [[ $line =~ ^(dlstatus|pmstatus):.*:([0-9]+)[.,][0-9]+: ]]; then
			phase=${BASH_REMATCH[1]} percent=$((10#${BASH_REMATCH[2]} / 20 * 20))
			((percent <= said[$phase])) || say "${doing[$phase]}: $percent%"
			((percent <= said[$phase])) || said[$phase]=$percent
		elif [[ $line == 'Need to get '* || $line == *' newly installed, '* ]]; then
			say "$line"
		else
			printf '%s\n' "$line"
		fi
	done
}

apt_get() {
	as_root env DEBIAN_FRONTEND=noninteractive LC_ALL=C \
		apt-get -q -y -o DPkg::Lock::Timeout=600 "$@"
}

# apt_install PACKAGE...: shows its progress, and apt's own output only if it fails.
apt_install() {
	local output
	output=$(
		set -o pipefail
		apt_get -o APT::Status-Fd=1 install --no-install-recommends "$@" 2>&1 </dev/null |
			report_progress
	) || { printf '%s\n' "$output" >&2 && return 1; }
}

# Goes on if the library can be built: what needs the rest will fail or be left out.
name_missing() {
	local essential
	mapfile -t essential < <(packages_of library)
	say "there is no apt here. Please install what Debian calls: $*"
	[[ -z $(missing_packages "${essential[@]}") ]] || exit 1
}

# install_packages PACKAGE...: installs those that are missing, in one round.
install_packages() {
	local missing
	mapfile -t missing < <(missing_packages "$@")
	((${#missing[@]} > 0)) || return 0
	have_apt || { name_missing "${missing[@]}" && return; }
	((EUID == 0)) || have sudo ||
		die "packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"

	say "installing missing Debian packages with apt-get: ${missing[*]}"
	say "updating the package lists"
	# One unreachable source fails the update, yet the others may have all that we need.
	quietly apt_get update || say "apt-get update failed; trying the package lists at hand"
	apt_install "${missing[@]}" || die "could not install: ${missing[*]}"
}

# install_groups GROUP...: the same for groups of debian-packages.txt.
install_groups() {
	local packages
	mapfile -t packages < <(packages_of "$@")
	install_packages "${packages[@]}"
}
