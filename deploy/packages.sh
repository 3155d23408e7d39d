# shellcheck shell=bash
# What the scripts of deploy/ and tests/ share. Source it from the project's root.

cache_dir="${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/bdawatch"
export CCACHE_DIR="${CCACHE_DIR:-$cache_dir/ccache}"

# A cross build takes the tools for this machine, and the libraries for the target.
build_tools=(
  g++ cmake ninja-build ccache mold pkg-config dpkg-dev file
  grpc-proto protobuf-compiler protobuf-compiler-grpc libcli11-dev nlohmann-json3-dev
)
agent_libraries=(
  libabsl-dev libboost-dev libcurl4-openssl-dev libfmt-dev libgpiod-dev libgrpc++-dev
  libmodbus-dev libprotobuf-dev libpugixml-dev libsnmp-dev libsodium-dev libspdlog-dev
  libssl-dev libsystemd-dev libunistring-dev libxml2-dev libyaml-cpp-dev zlib1g-dev
)
# shellcheck disable=SC2034  # Used by the scripts that source this.
build_packages=(
  "${build_tools[@]}" "${agent_libraries[@]}"
  libcairo2-dev libglib2.0-dev libhiredis-dev libical-dev liboath-dev libpango1.0-dev libzip-dev
  prometheus-cpp-dev ca-certificates fonts-dejavu-core redis-server tzdata
)

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "This needs root, and there is no sudo. Run it as root, then try again: $*" >&2
    return 1
  fi
}

# Installs those of the named Debian packages that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. It needs the like of: $*" >&2
    return 0
  fi
  local package missing=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]})) || return 0

  echo "Installing: ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"

  # Debian starts a server when it is installed. We run our own copies, and leave none listening.
  [[ -d /run/systemd/system ]] || return 0
  for package in "${missing[@]}"; do
    case $package in
      haproxy | redis-server | snmpd | prometheus | prometheus-alertmanager | prometheus-snmp-exporter)
        as_root systemctl disable --now "$package" || true
        ;;
    esac
  done
}

# Brings node_modules up to date with package-lock.json. A Node.js that is already there is kept.
install_node_modules() {
  command -v npm >/dev/null || install_packages nodejs npm
  cmp --silent package-lock.json node_modules/.installed-lock.json && return 0
  echo "Installing the console's packages from npm"
  npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
  cp package-lock.json node_modules/.installed-lock.json
}

# Builds into build/. Arguments go to cmake.
build() {
  mkdir -p "$cache_dir"
  install_node_modules
  cmake -S . -B build -G Ninja --log-level=WARNING "$@"
  cmake --build build --parallel "$(nproc)"
}
