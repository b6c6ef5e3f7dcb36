# shellcheck shell=bash
# What the scripts in tools/ and .ci/run share. Each sets `root` to the checkout first.
: "${root:?}"

say() {
    printf '%s: %s\n' "$0" "$*" >&2
}

package_table=$root/tools/packages.txt
mapfile -t build_packages < <(awk '$1 == "build" { print $2 }' "$package_table")
# shellcheck disable=SC2034
mapfile -t test_packages < <(awk '$1 == "test" { print $2 }' "$package_table")

# equivalents COLUMN PACKAGE... prints what that column of the table has for these Debian packages, each name once.
equivalents() {
    awk -v column="$1" -v wanted=" ${*:2} " '
        /^#/ || !index(wanted, " " $2 " ") || $column == "-" { next }
        { count = split($column, names, ","); for (i = 1; i <= count; i++) if (!seen[names[i]]++) printf " %s", names[i] }
    ' "$package_table"
}

# Installs the build's packages and the named ones. Without apt it names them, and the build shows what is missing.
need_packages() {
    set -- "${build_packages[@]}" "$@"
    if command -v apt-get >/dev/null; then
        install_packages "$@"
        # Releases after Debian 13 have the library of SPIRV-Tools in a package of its own.
        if [[ " $* " == *" spirv-tools "* ]] && ! pkg-config --exists SPIRV-Tools; then
            install_packages spirv-tools-dev
        fi
        return
    fi
    say "this system has no apt, so nothing is installed. On Debian the packages are: $*"
    say "Fedora (untried): dnf install$(equivalents 3 "$@")"
    say "Arch (untried): pacman -S --needed$(equivalents 4 "$@")"
    say "the build also needs gl.xml, from Khronos's OpenGL-Registry: name its folder in CMAKE_INCLUDE_PATH"
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    local package missing=() as_root=()
    for package; do
        if [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            say "as root, run: apt-get install ${missing[*]}"
            exit 1
        fi
        as_root=(sudo)
    fi
    say "installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq >&2 || say "going on with the package lists that apt has"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -o DPkg::Lock::Timeout=300 -o DPkg::Use-Pty=0 install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# build PRESET [CMAKE OPTION...] builds into build/PRESET. Standard output is left to the caller.
build() {
    local preset=$1
    shift
    cmake -S "$root" --preset "$preset" --log-level=WARNING "$@" >/dev/null
    cmake --build "$root/build/$preset" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >&2
}

# Starts an X server on a free display, for as long as the script runs.
start_xvfb() {
    local number
    exec {xvfb_pipe}< <(exec Xvfb -displayfd 1 -screen 0 1280x1024x24 -nolisten tcp -noreset 2>/dev/null)
    xvfb_pid=$!
    trap 'kill "$xvfb_pid" 2>/dev/null' EXIT
    if ! read -r -t 30 -u "$xvfb_pipe" number; then
        say "Xvfb did not start"
        exit 1
    fi
    export DISPLAY=:$number
    unset WAYLAND_DISPLAY
}
