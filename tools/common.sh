# shellcheck shell=bash
# What tools/run, tools/test and .ci/run share. Each sets `root` to the checkout first.
: "${root:?}"

build_packages=(build-essential cmake ninja-build python3 pkgconf glslang-dev glslang-tools khronos-api
    libvulkan-dev libvulkan-volk-dev libxxhash-dev libegl-dev libgles-dev libglvnd-core-dev libpng-dev
    libjansson-dev libspirv-cross-c-shared-dev libx11-dev libx11-xcb-dev libxcb1-dev libwayland-dev
    spirv-headers file mesa-vulkan-drivers)
# Chromium's package has SwiftShader, the null driver and a newer validation layer. Mesa's GL is the reference.
# shellcheck disable=SC2034
test_packages=(libcmocka-dev spirv-tools vulkan-validationlayers chromium-common xvfb weston libegl-mesa0
    libgl1-mesa-dri git man-db netpbm faketime libsdl2-tests mesa-utils waffle-utils)

say() {
    printf '%s: %s\n' "$0" "$*" >&2
}

# Installs those of the named Debian packages, and of the build's own, that are missing.
need_packages() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null; then
        say "this system has no apt; it needs its equivalents of: ${build_packages[*]} $*"
        return
    fi
    for package in "${build_packages[@]}" "$@"; do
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
