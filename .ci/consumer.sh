#!/usr/bin/env bash
# Makes a crate that depends on ours without the embedded checker, and runs its specs in each way that the manual gives.
#
#   .ci/consumer.sh CRATE FOLDER
#
# CRATE is our unpacked crate. `.ci/install.sh` runs this with mdtest, mypy, cargo-insta and cargo-nextest on PATH.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
crate=$(realpath "$1")

fail() { echo "error: $1" >&2; exit 1; }

# shows TEXT: the input must hold it.
shows() {
    local printed
    printed=$(cat)
    [[ $printed == *"$1"* ]] || fail "no \`$1\` in: $printed"
}

in_terminal() { script --quiet --return --command "$*" /dev/null; }

mkdir -p "$2/src"
cd "$2"
touch src/lib.rs
cat >Cargo.toml <<TOML
[package]
name = "consumer"
edition = "2024"

[workspace]

# As in the checkout, or no compiled dependency would fit.
[profile.dev]
debug = false
opt-level = 2
package.mdtest.opt-level = 0
TOML
mdtest init
[[ $(cargo tree --quiet) != *"mdtest v"* && ! -e tests ]] || fail "without a source, init should leave the package alone"
mdtest init --path "$crate"
cp "$checkout/Cargo.lock" .
sed -i '/^\[dev-dependencies.mdtest\]/a default-features = false' Cargo.toml
tree=$(cargo tree --quiet --prefix none)
[[ $tree == *"mdtest v"* && $tree != *ty_vendored* ]] || fail "the consumer should have mdtest, and not its stubs"
for dependency in clap_complete indicatif lsp-server mimalloc notify quick-junit; do
    [[ $tree != *"$dependency v"* ]] || fail "the consumer should not have $dependency, which only the command needs"
done
# The optional dependencies turn on features of shared ones, so without them none could be reused.
sed -n '/^libfuzzer/d; /^\[\(build-\)\?dependencies\]/p; s/, optional = true//p' "$checkout/Cargo.toml" >>Cargo.toml

status=0
cargo test --quiet --test mdtest >report.txt 2>&1 || status=$?
grep -q "error: .*builtin" report.txt && ((status == 2)) || fail "it should miss the embedded checker: $(<report.txt)"

export CARGO_TERM_QUIET=true
sed -i 's/\.run()/.named_checker("mypy").baseline("known.txt").run()/' tests/mdtest.rs
touch known.txt
cargo test | shows "2 passed; 0 failed"
NAME=revealed
cargo test "$NAME" | shows "1 passed; 0 failed; 0 ignored; 0 measured; 1 filtered out"

cargo nextest run |& shows "2 tests run: 2 passed"
N=2
for K in 1 2; do
    cargo nextest run --partition "hash:$K/$N" --no-tests pass
done |& grep -c " PASS " | shows 2

# section DIRECTIVE CODE
section() { printf '# Other\n\n<!-- %s -->\n\n```py\n%s\n```\n' "$1" "$2" >mdtest/other.md; }

section "skip: later" "x = 1"
cargo test -- --ignored | shows "1 passed; 0 failed"

section "bare" "reveal_type(id(0))"
cargo test --test mdtest -- --bless | shows "3 passed; 0 failed"
shows "# revealed: int" <mdtest/other.md

section "wrong" "x: int = ''"
cargo test --test mdtest -- --update-baseline | shows "3 passed; 0 failed"
shows "mdtest/other.md" <known.txt

section "snapshot-diagnostics" "x: int = ''  # error: [invalid-assignment]"
mkdir mdtest/snapshots
mdtest >report.txt && fail "a missing snapshot should fail"
printf a | {
    in_terminal cargo insta review | shows "accepted"
}
mdtest | shows "ok: 3 passed"

# What was written against the release still builds without the default features, and the command still runs.
cp "$checkout/tests/released_api.rs" tests/
printf '\n[dev-dependencies.clap]\nversion = "4"\n' >>Cargo.toml
cargo test --test released_api | shows "4 passed; 0 failed"
mkdir examples
echo 'fn main() -> std::process::ExitCode { mdtest::run_command_line() }' >examples/command.rs
cargo run --example command -- mdtest/example.md --checker mypy | shows "ok: 2 passed"
