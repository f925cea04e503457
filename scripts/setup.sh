# Shared by the scripts beside it, which source it: the build folder and the system packages.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# One build folder for every checkout, because Bevy takes long to compile.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/bevy_kiln/target}

# The Rust that Bevy asks for. It builds on 1.95 too, but only if Cargo is told not to check.
bevy_rust=1.97.1

# For each Cargo command that compiles: empty, unless the toolchain is older than Bevy asks.
old_rust=()
if ! { echo $bevy_rust && rustc --version 2>/dev/null | cut -d ' ' -f 2; } | sort -C -V; then
    old_rust=(--ignore-rust-version)
fi

# Runs a Cargo command that compiles, with the versions of the lock file.
compile() { cargo "$1" --locked ${old_rust[@]+"${old_rust[@]}"} "${@:2}"; }

# The Debian packages that were found missing.
missing=()

need_command() { command -v "$1" >/dev/null || missing+=("${@:2}"); }

need_library() { PATH=$PATH:/sbin ldconfig -p | grep -F "$1" >/dev/null || missing+=("${@:2}"); }

is_linux() { [ "$(uname)" = Linux ]; }

has_display() { ! is_linux || [ -n "${DISPLAY:-}" ]; }

need_compiler() {
    if ! command -v cargo >/dev/null; then
        echo "Rust 1.95 or later is needed: https://rustup.rs" >&2
        exit 1
    fi
    need_command cc gcc libc6-dev
    is_linux || return 0
    # Bevy's remote protocol depends on its audio crate.
    need_command pkg-config pkg-config
    pkg-config --exists alsa 2>/dev/null || missing+=(libasound2-dev)
}

need_graphics() {
    is_linux || return 0
    need_library libvulkan.so.1 libvulkan1
    need_library libxkbcommon-x11.so.0 libxkbcommon-x11-0
    need_library libX11-xcb.so.1 libx11-xcb1
    need_library libXcursor.so.1 libxcursor1
    need_library libXi.so.6 libxi6
    need_library libXrandr.so.2 libxrandr2
    compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || missing+=(mesa-vulkan-drivers)
}

need_virtual_display() {
    need_command xvfb-run xvfb
    need_command xauth xauth
}

# Installs what is missing, asking first unless this is root.
install_missing() {
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "These system packages are missing: ${missing[*]}" >&2
    if ! command -v apt-get >/dev/null; then
        echo "Those are Debian's names. Install your system's equivalents, then run this again." >&2
        exit 1
    fi
    local as_root=()
    if [ "$(id -u)" != 0 ]; then
        read -r -p "Install them with sudo apt-get? [y/N] " answer || answer=
        [[ $answer == [yY]* ]] || exit 1
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
    missing=()
}
