# Sourced by quickstart and test: enters the checkout and its virtual environment, making it if need be.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
python=${PYTHON:-python3}

fail() {
    echo "$0: $1" >&2
    exit 1
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
    fail "this needs Python 3.11 or later; set PYTHON to one"
for tool in "${CC:-cc}" make; do
    command -v "${tool%% *}" >/dev/null ||
        fail "this needs a C compiler and make: on Debian or Ubuntu, sudo apt-get install build-essential python3-dev"
done
if [ ! -x .venv/bin/pip ]; then
    "$python" -m venv .venv || fail "cannot make .venv: on Debian or Ubuntu, sudo apt-get install python3-venv"
fi
export PATH="$PWD/.venv/bin:$PATH"
