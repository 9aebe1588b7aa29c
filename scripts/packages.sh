# shellcheck shell=bash
# The Debian packages that the project needs, and how to get them. For the scripts beside it.

BUILD_PACKAGES=(
    gcc libc6-dev make cmake pkg-config
    libcairo2-dev libfftw3-dev liblo-dev liblua5.4-dev libreadline-dev librtmidi-dev
    librubberband-dev libsndfile1-dev lua-lpeg-dev portaudio19-dev uthash-dev fonts-dejavu-core
    libasound2-dev libmpg123-dev libpulse-dev
    libjack-jackd2-dev # not JACK 1's, for which apt would remove JACK 2
)

TEST_PACKAGES=(
    check dpkg-dev file git graphviz jackd2 locales lua5.4 sonic-pi-samples
    libasound2-plugins pulseaudio pulseaudio-utils
    python3-numpy python3-pexpect python3-pil python3-pytest python3-scipy python3-soundfile
    python3-pip python3-setuptools python3-wheel
)

LINT_PACKAGES=(clang-format clang-tidy flake8 lua-check mypy shellcheck)

BENCH_PACKAGES=("${TEST_PACKAGES[@]}" time)

export BUILD_PACKAGES TEST_PACKAGES LINT_PACKAGES BENCH_PACKAGES

# One a line, with the names that they provide, since packages get renamed between releases.
installed_packages() {
    dpkg-query --show --showformat='${db:Status-Status} ${Package} ${Provides}\n' |
        sed -n 's/^installed //p' | tr -s ', ' '\n'
}

# Installs those of its arguments that are missing, and says so.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "Without apt, these Debian packages or their equals must be there already: $*" >&2
        return
    fi

    local package installed missing=() as_root=()
    installed=$(installed_packages)
    for package in "$@"; do
        grep -qxF "$package" <<<"$installed" || missing+=("$package")
    done
    if [ ${#missing[@]} -eq 0 ]; then
        return
    fi

    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "Please have these packages installed: ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    # From Debian 13 on, JACK's small tools are a package of their own.
    if [[ " ${missing[*]} " == *" jackd2 "* ]] && apt-cache show jack-example-tools &>/dev/null; then
        missing+=(jack-example-tools)
    fi
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2
}

# build FOLDER [CMAKE OPTION...]
build() {
    local folder=$1
    shift
    cmake -B "$folder" -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "$@" >/dev/null
    cmake --build "$folder" --parallel "$(nproc)" >&2
}
