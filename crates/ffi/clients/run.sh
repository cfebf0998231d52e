#!/usr/bin/env bash
# Builds the library, checks its headers, and runs the C++ clients: each case in a process of its own.
#
#   run.sh [--valgrind] [CLIENT...]     Naming clients, such as cs222_indexes, skips the header checks.
#
# With PROFILE=dev it uses a debug library, which builds sooner.
set -euo pipefail

clients=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$clients/../../.." && pwd)
include=$root/crates/ffi/include
target=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")
build=$target/clients
profile=${PROFILE:-release}
library=$target/${profile/dev/debug}/libpagewood_ffi.a
compile=("${CXX:-g++}" -Wall -Wextra -Werror)

runner=()
if [[ ${1:-} == --valgrind ]]; then
    shift
    # What the singletons and vanishing processes still point to is no leak.
    runner=(valgrind --quiet --error-exitcode=9 --leak-check=full
        --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect)
    export WORKLOAD_DIVISOR=100
fi

declare -A folders=(
    [cs222]="cs222/rbf cs222/rm cs222/ix cs222/qe"
    [cs222-2019]="cs222-2019/rbf cs222-2019/rm cs222-2019/ix cs222-2019/qe"
    [peterdb]=peterdb
    [redbase]=redbase
    [badgerdb]=badgerdb
    [badgerdb-pool]=badgerdb-pool
)

# Sets `search` to the options that find the headers of a course, or of a client's course.
search_for() {
    search=()
    for folder in ${folders[${1%%_*}]}; do search+=("-I$include/$folder"); done
}

# `start` runs a command on a free core. `finish [N]` waits until at most N are left running.
running=()
start() {
    finish $(($(nproc) - 1))
    "$@" &
    running+=($!)
}
finish() {
    while ((${#running[@]} > ${1:-0})); do
        wait "${running[0]}"
        running=("${running[@]:1}")
    done
}

# Each header alone, then all of them forwards, backwards and shuffled.
check_headers() {
    local course=$1 sources=$build/headers/$1 lines
    mkdir -p "$sources"
    lines=$(find "$include/$course" -name '*.h' -printf '#include "%p"\n' | sort)
    split --lines=1 --additional-suffix=.cc - "$sources/alone-" <<<"$lines"
    printf '%s\n' "$lines" "$lines" >"$sources/forwards-twice.cc"
    tac <<<"$lines" >"$sources/backwards.cc"
    for seed in 1 2 3; do
        shuf --random-source=<(yes "$seed") <<<"$lines" >"$sources/shuffled-$seed.cc"
    done
    search_for "$course"
    for standard in c++11 c++17; do
        start "${compile[@]}" -std=$standard -pedantic -fsyntax-only "${search[@]}" "$sources"/*.cc
        # Some warnings come only from the optimiser.
        start "${compile[@]}" -std=$standard -pedantic -O2 -S -o /dev/null "${search[@]}" \
            "$clients/names/$course.cc"
    done
}

# Builds a CMake project that is laid out as PeterDB's, with a link to our folder for its `src`.
check_cmake() {
    local project=$build/work/cmake
    mkdir -p "$project"
    cp "$clients/names/CMakeLists.txt" "$clients/names/peterdb.cc" "$project"
    ln -s "$include/peterdb/src" "$project/src"
    cmake -S "$project" -B "$project/build" -DPAGEWOOD_LIBRARY="$library" >/dev/null
    cmake --build "$project/build" >/dev/null
    "$project/build/program"
}

run_client() {
    local client=$1 folder=$build/work/$1 name began
    mkdir -p "$folder"
    for name in $("$build/$client"); do
        began=$(date +%s%N)
        if ! (cd "$folder" && "${runner[@]}" "$build/$client" "$name"); then
            echo "FAILED  $client $name"
            failures=$((failures + 1))
        elif [[ $name == workload* && ${#runner[@]} == 0 ]]; then
            echo "ok      $client $name: $((($(date +%s%N) - began) / 1000000)) ms"
        else
            echo "ok      $client $name"
        fi
    done
}

cargo build --quiet --profile "$profile" --manifest-path "$root/Cargo.toml" -p pagewood-ffi
rm -rf "$build/headers" "$build/work"
mkdir -p "$build"

if (($# == 0)); then
    mapfile -t all < <(basename -s .cc "$clients"/*.cc)
    set -- "${all[@]}"
    if ((${#runner[@]} == 0)); then
        for course in "${!folders[@]}"; do check_headers "$course"; done
        finish
        echo "ok      the headers, alone and in any order, as C++11 and C++17"
        check_cmake
        echo "ok      PeterDB's CMake project"
    fi
fi

for client in "$@"; do
    program=$build/$client
    if [[ ! -x $program || -n $(find "$clients" "$include" "$library" -newer "$program") ]]; then
        search_for "$client"
        start "${compile[@]}" -std=c++11 -O1 -g1 "${search[@]}" "$clients/$client.cc" \
            "$library" -lpthread -ldl -o "$program"
    fi
done
finish

failures=0
for client in "$@"; do run_client "$client"; done
if ((failures > 0)); then
    echo "$failures cases failed; their files are in $build/work"
    exit 1
fi
rm -rf "$build/work"
