#!/bin/sh
# Builds Nadir, installs it for this user and registers its Jupyter kernel.
set -eu

usage() {
	echo "usage: ./install.sh [--tour] [--prefix DIR]"
	echo "  --tour        also run notebooks/tour.ipynb into tour.html; needs no Jupyter"
	echo "  --prefix DIR  put the program in DIR/bin instead of ~/.local/bin"
}

fail() {
	printf 'install.sh: %s\n' "$@" >&2
	exit 1
}

tour=false
prefix=
while [ $# -gt 0 ]; do
	case $1 in
	--tour) tour=true ;;
	--prefix=?*) prefix=${1#--prefix=} ;;
	--prefix)
		[ -n "${2-}" ] || { usage >&2 && exit 2; }
		prefix=$2 && shift
		;;
	-h | --help) usage && exit ;;
	*) printf 'install.sh: unknown argument %s\n' "$1" >&2 && usage >&2 && exit 2 ;;
	esac
	shift
done

if ! command -v go >/dev/null 2>&1; then
	[ ! -x /usr/local/go/bin/go ] || fail "Go is not on the PATH, and Nadir needs it to build." \
		"It is in /usr/local/go/bin: add that folder to the PATH and run this again."
	fail "Go is not installed, or not on the PATH, and Nadir needs it to build." \
		"Install Go 1.26 or later from https://go.dev/dl/ and run this again."
fi
[ -n "$prefix${HOME-}" ] || fail "HOME is not set; name a folder with --prefix."

checkout=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
bin=${prefix:-$HOME/.local}/bin
mkdir -p -- "$bin" || fail "cannot create $bin; name another folder with --prefix."
bin=$(CDPATH='' cd -- "$bin" && pwd)

# Building beside the target and renaming leaves running kernels undisturbed, and
# keeps the old program if the build fails.
new=$bin/.nadir-new-$$
trap 'rm -f -- "$new"' EXIT
trap 'exit 1' INT TERM
echo "Building Nadir; the first time takes a few minutes."
(cd -- "$checkout" && CGO_ENABLED=0 go build -buildvcs=false -trimpath -ldflags='-s -w' -o "$new" ./kernel/cmd/nadir) ||
	fail "the build failed, with $(go version). Nadir needs Go 1.26 or later, and the network the first time."
mv -f -- "$new" "$bin/nadir"
printf 'Installed %s\n' "$bin/nadir"
"$bin/nadir" install

if $tour; then
	"$bin/nadir" run "$checkout/notebooks/tour.ipynb" -o "$checkout/tour.html"
	printf 'Wrote %s\n' "$checkout/tour.html"
fi

printf '\nNext:\n'
if $tour; then
	echo "  - Open tour.html in a browser."
fi
if command -v jupyter >/dev/null 2>&1; then
	echo "  - Start Jupyter (jupyter lab, or jupyter notebook) and choose the kernel Nadir."
else
	echo "  - For live notebooks, install Jupyter (pip install jupyterlab), start it and choose the kernel Nadir."
fi
echo "  - Run a script or a notebook without Jupyter: nadir run FILE"
case :$PATH: in
*:"$bin":*) ;;
*) printf '  - The nadir command is not on your PATH yet. Add it: export PATH="%s:%s"\n' "$bin" "\$PATH" ;;
esac
