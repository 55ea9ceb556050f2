# shellcheck shell=bash
# Installs the tools that the checks use, unless they are there already.

declare -A go_tools=(
	[golangci-lint]=github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
	[apidiff]=golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
)

# Go tools get a folder of their own, so that a user's other versions stay as they are.
tools=${XDG_CACHE_HOME:-$HOME/.cache}/modeseek-ci

# Debian puts nats-server there.
export PATH=$PATH:/usr/sbin

# need_debian installs those of the packages whose command of the same name is missing.
need_debian() {
	local name missing=()
	for name in "$@"; do
		command -v "$name" >/dev/null || missing+=("$name")
	done
	if [ ${#missing[@]} -gt 0 ]; then
		apt-get update -qq
		DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
	fi
}

# need_go puts the pinned version of one of go_tools in $tools.
need_go() {
	local pinned=${go_tools[$1]} built
	built=$(go version -m "$tools/$1" 2>/dev/null | awk '$1 == "mod" { print $3 }') || true
	if [ "$built" != "${pinned#*@}" ]; then
		GOBIN=$tools go install "$pinned"
	fi
}
