#!/usr/bin/env bash
# Gradescope runs this once, to make the image in which submissions are marked.
set -euo pipefail
cd "${AUTOGRADER:-/autograder}/source"
PATH=$PATH:~/.cargo/bin

if ! command -v cargo >/dev/null; then
    apt-get update
    apt-get install -y --no-install-recommends build-essential ca-certificates curl
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal
fi
# All but the students' files is built now, so that marking needs no network and little time.
cargo test --no-run --test @LAYER@ --no-default-features --features @LAYER@
