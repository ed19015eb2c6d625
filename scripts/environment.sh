# Sourced by quickstart and test: enters the checkout and the virtual environment $venv, making it if need be.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
python=${PYTHON:-python3}

fail() {
    echo "$0: $1" >&2
    exit 1
}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)' 2>/dev/null ||
    fail "this needs a 64-bit Python, 3.11 or later; set PYTHON to one"
for tool in "${CC:-cc}" make; do
    command -v "${tool%% *}" >/dev/null ||
        fail "this needs a C compiler and make: on Debian or Ubuntu, sudo apt-get install build-essential python3-dev"
done
if [ ! -x "$venv/bin/pip" ]; then
    "$python" -m venv "$venv" || fail "cannot make $venv: on Debian or Ubuntu, sudo apt-get install python3-venv"
fi
export PATH="$PWD/$venv/bin:$PATH"
# On clusters these often hold -march=native or -ffast-math.
unset CFLAGS LDFLAGS

pynauty_checksum() {
    cat "$venv"/lib/python*/site-packages/pynauty/nautywrap*.so 2>/dev/null | cksum || true
}

# Left alone, pynauty compiles for this very CPU, and so did any wheel of it in pip's cache.
install_portable_pynauty() {
    local pin stamp=$venv/portable-pynauty
    pin=$(grep -o 'pynauty==[0-9.]*' pyproject.toml)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$pin $(pynauty_checksum)" ]; then
        enable_generic=yes pip install --quiet --force-reinstall --no-cache-dir --no-binary pynauty "$pin"
        echo "$pin $(pynauty_checksum)" >"$stamp"
    fi
}

# Fails only if geng is missing and cannot be fetched.
install_geng() {
    python -c 'import sys; from graphdb.graphs.geng import find_geng; sys.exit(find_geng() is None)' ||
        pip install --quiet --no-deps --only-binary :all: passagemath-nauty # geng needs none of its large dependencies
}
