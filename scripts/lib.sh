# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# What the scripts share: installing Debian packages and building. Nothing here reads stdin,
# writes to stdout, exports a variable or changes the caller's folder.

AQS_ROOT=$(CDPATH='' cd -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/.." && pwd)

# Automake cannot build beside a source tree that was configured in place, so use that tree.
if [[ -e $AQS_ROOT/config.status ]]; then
	AQS_BUILD=$AQS_ROOT
else
	AQS_BUILD=$AQS_ROOT/build
fi

say() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
	say "$@"
	exit 1
}

have() {
	command -v "$1" >/dev/null
}

# Prints the comment that follows the licence line of the calling script.
usage() {
	sed -n '4,/^[^#]/s/^# \{0,1\}//p' "$0"
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
	local output status=0
	output=$("$@" 2>&1 </dev/null) || status=$?
	((status == 0)) || printf '%s\n' "$output" >&2
	return "$status"
}

# in_folder FOLDER COMMAND...
in_folder() (
	cd -- "$1" && "${@:2}"
)

# shellcheck source=scripts/packages.sh
. "$AQS_ROOT/scripts/packages.sh"

# Changes when configure would find something else than it did.
installed_dependencies() {
	local packages module
	mapfile -t packages < <(packages_of peers)
	missing_packages "${packages[@]}"
	command -v c++ || true
	for module in check libdw jansson; do
		pkg-config --modversion "$module" 2>/dev/null || echo "no $module"
	done
}

bootstrap() {
	[[ -x $AQS_ROOT/configure && -e $AQS_ROOT/Makefile.in ]] ||
		quietly in_folder "$AQS_ROOT" autoreconf -fi
}

# Configures once, and again with the same options when a dependency has come or gone.
configure_build() {
	local stamp=$AQS_BUILD/dependencies.stamp found
	found=$(installed_dependencies)
	if [[ ! -e $AQS_BUILD/Makefile ]]; then
		say "building in $AQS_BUILD"
		bootstrap || return
		# A relative path, since Automake refuses a source path with a space in it.
		quietly in_folder "$AQS_BUILD" \
			"$(realpath --relative-to="$AQS_BUILD" "$AQS_ROOT")/configure" \
			--enable-command=auto || return
	elif [[ ! -e $stamp || $found != "$(<"$stamp")" ]]; then
		quietly in_folder "$AQS_BUILD" ./config.status --recheck || return
		quietly in_folder "$AQS_BUILD" ./config.status || return
	fi
	printf '%s\n' "$found" >"$stamp"
}

# build [TARGET...]: brings the targets up to date in $AQS_BUILD, or exits with make's output.
build() {
	mkdir -p "$AQS_BUILD" || die "cannot create $AQS_BUILD"
	# Both ends of "scripts/run a | scripts/run b" get here at once.
	# shellcheck disable=SC2094 # the folder is opened only to lock it
	{
		flock 9 && configure_build && quietly make -C "$AQS_BUILD" -j"$(nproc)" "$@"
	} 9<"$AQS_BUILD" || die "the build failed"
}

# make_variable NAME...: prints their values in the configured Makefile.
make_variable() {
	make -s --no-print-directory -C "$AQS_BUILD" \
		--eval "print-variables: ; @echo \$(foreach name,$*,\$(\$(name)))" print-variables
}
