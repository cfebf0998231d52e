#!/usr/bin/env bash
# Builds and runs the graded cases, and prints a score sheet. See docs/grading.md.
# It keeps to bash 3.2 and to the tools that both macOS and coreutils have, so no `timeout`.

set -u

# A starter kit has the cases of only one of these.
readonly LAYERS="pf bufmgr rbf ix rm"
# Captures a case's function, number, title and points.
readonly CASE='^[[:space:]]*fn (case_([0-9]+)_([a-z0-9_]+)_([0-9]+)pts?)[(<]'
readonly EXECUTABLE='"executable":"([^"]+)"'
# A filter for the two tests that `src/receipt.rs` runs around a case.
readonly RECEIPT=_receipt_is_
readonly REPORT_LINES=20

readonly case_seconds=${CASE_SECONDS:-25} build_seconds=${BUILD_SECONDS:-600}
readonly total_seconds=${TOTAL_SECONDS:-999999} case_user=${CASE_USER:-}
declare -i score=0 maximum=0
declare json_tests="" running="" secret="" executable=""

usage() {
    cat <<USAGE
usage: test.sh [LAYER...] [--json]

Grades the layers named, or all of them: $LAYERS.
Exits with 0 on full marks, 1 on less, and 2 if it could not grade.

  --json          print the results in Gradescope's form, and the sheet on standard error
  CASE_SECONDS    environment: the time limit for a case (now $case_seconds)
  BUILD_SECONDS   environment: the time limit for building a layer (now $build_seconds)
  TOTAL_SECONDS   environment: no case starts that could run past this time
  CASE_USER       environment: the user who runs the cases, if root runs this script
USAGE
}

give_up() {
    echo "test.sh: $1" >&2
    exit 2
}

# Ends whatever `limited` started. Each job has a process group, so its children go with it.
stop_jobs() {
    local job
    for job in $running; do
        kill -KILL -- "-$job"
        wait "$job"
    done 2>/dev/null
    running=""
}

# limited SECONDS COMMAND...: runs a command into $work/out and $work/err. Gives 124 if time ran out.
# Its input is a new $secret, through a pipe, so that it can be read only once.
limited() {
    local -i seconds=$1 job status
    shift
    rm -f "$work/late"
    secret=$(od -A n -N 16 -t x1 /dev/urandom | tr -d ' ')
    set -m
    "$@" < <(echo "$secret") >"$work/out" 2>"$work/err" &
    job=$!
    (sleep "$seconds" && : >"$work/late" && kill -KILL -- "-$job") </dev/null >/dev/null 2>&1 &
    running="$job $!"
    set +m
    wait "$job"
    status=$?
    stop_jobs
    if [[ -e $work/late ]]; then return 124; fi
    return $((status != 0))
} 2>/dev/null 3>&-

# run_tests ARGUMENT...: runs the layer's binary, as CASE_USER if there is one.
run_tests() {
    local -a command=("$executable" "$@")
    if [[ -n $case_user ]]; then
        command=(setpriv --reuid "$case_user" --regid "$(id -g "$case_user")" --clear-groups "${command[@]}")
    fi
    TMPDIR=$work/tmp RUST_BACKTRACE=0 limited "$case_seconds" "${command[@]}"
}

# Prints "number points function title" for each case of a layer. They are read from the source, so
# that a layer that does not compile still has its true maximum.
list_cases() {
    local file line
    for file in "$1"/*.rs; do
        while IFS= read -r line || [[ -n $line ]]; do
            if [[ $line =~ $CASE ]]; then
                local -a part=("${BASH_REMATCH[@]}")
                echo "${part[2]} $((10#${part[4]})) ${part[1]} ${part[3]//_/ }"
            fi
        done <"$file"
    done | sort -n
}

# Refuses a layer in which a slip would lose or double a case's points unseen.
check_cases() {
    local layer=$1 forfeit=$2 line name repeated
    repeated=$(cut -d ' ' -f 1 "$work/cases" | uniq -d)
    [[ -z $repeated ]] || give_up "$layer has more than one case numbered $repeated"
    [[ -z $forfeit ]] || return 0
    run_tests --list || give_up "the cases of $layer cannot be run: $(excerpt "$work/err")"
    mv "$work/out" "$work/listed"
    while read -r line; do
        [[ $line == *": test" && $line != *$RECEIPT* ]] || continue
        while read -r _ _ name _; do
            [[ ::$line == *"::$name:"* ]] && continue 2
        done <"$work/cases"
        give_up "$layer: ${line%: test} has no points; name it like case_01_its_title_2pts"
    done <"$work/listed"
}

# The start of some files, as plain ASCII.
excerpt() {
    cat "$@" | LC_ALL=C tr -cd '\n -~' | tr -s '\n' | head -n "$REPORT_LINES" | cut -c 1-300
}

# failure FUNCTION STATUS: says why a case has failed, without the harness's own lines.
failure() {
    if ! grep -qF "$1:" "$work/listed"; then
        echo "the case is in no module of its layer"
    elif (($2 == 0)); then
        echo "the process ended before the case did"
    else
        grep -a -v -h -E "^(running [0-9]|failures:|note: run with|test result:|    [A-Za-z0-9_:]+$)|--- FAILED$|$secret|^[.F]+( [0-9/]+)?$" \
            "$work/err" "$work/out" | excerpt
    fi
}

# Builds a layer's binary with only the layers beneath it, and sets $executable.
build() {
    local line
    limited "$build_seconds" cargo test --quiet --color never --no-run --test "$1" \
        --no-default-features --features "$1" --message-format json-render-diagnostics || return
    while read -r line; do
        if [[ $line =~ $EXECUTABLE ]]; then executable=${BASH_REMATCH[1]}; fi
    done <"$work/out"
    if [[ -n $case_user ]]; then
        # That user may have no way into the target folder.
        install -m 755 "$executable" "$work/tests" || exit 2
        executable=$work/tests
    fi
}

# Versions of bash differ on a backslash in a replacement, so a control character stands in for it.
json_string() {
    local text=$1 escape=$'\2' quote='"'
    text=${text//\\/$escape$escape}
    text=${text//$quote/$escape$quote}
    printf '"%s"' "${text//$'\n'/${escape}n}" | tr '\2' '\134'
}

# record LAYER NUMBER TITLE POINTS VERDICT REPORT: enters one case on the sheet and in the JSON.
record() {
    local layer=$1 number=$2 title=$3 points=$4 verdict=$5 report=$6 earned=0 status=failed
    if [[ $verdict == pass ]]; then earned=$points status=passed; fi
    score+=earned maximum+=points
    printf '%-6s %s  %-7s %5s  %s\n' "$layer" "$number" "$verdict" "$earned/$points" "$title" >&3
    json_tests+="${json_tests:+,}
    {\"name\": \"$layer $number: $title\", \"score\": $earned, \"max_score\": $points, \
\"status\": \"$status\", \"output\": $(json_string "$report")}"
}

grade_layer() {
    local layer=$1 number points name title
    # Why the whole layer scores 0, if it does.
    local forfeit=""
    local -a verdicts=() reports=()
    local -i at=0 status score_before=$score maximum_before=$maximum

    [[ -d $layer ]] || give_up "the cases of $layer are not here"
    list_cases "$layer" >"$work/cases"
    [[ -s $work/cases ]] || give_up "$layer has no cases"
    build "$layer"
    case $? in
        0) ;;
        124) forfeit="$layer did not build within $build_seconds s" ;;
        *) forfeit="$layer does not compile:"$'\n'$(excerpt "$work/err") ;;
    esac
    check_cases "$layer" "$forfeit"

    while [[ -z $forfeit ]] && read -r number points name title; do
        if ((SECONDS + case_seconds > total_seconds)); then
            verdicts[at]=void reports[at]="the cases before it left too little of $total_seconds s"
            at+=1
            continue
        fi
        run_tests --quiet --include-ignored --test-threads 1 "$RECEIPT" "$name"
        status=$?
        if ((status == 124)); then
            verdicts[at]=TIMEOUT
            forfeit="$layer hangs: case $number did not end within $case_seconds s"
        elif ((status == 0)) && grep -qF "$secret" "$work/out" && grep -qF "$name:" "$work/listed"; then
            verdicts[at]=pass
        else
            verdicts[at]=FAIL reports[at]=$(failure "$name" "$status")
            printf '%s\n' "--- $layer $number: $title" "${reports[at]}" >&2
        fi
        at+=1
    done <"$work/cases"
    [[ -z $forfeit ]] || echo "--- $forfeit" >&2

    at=0
    while read -r number points name title; do
        if [[ -n $forfeit && ${verdicts[at]:-pass} == pass ]]; then verdicts[at]=void; fi
        record "$layer" "$number" "$title" "$points" "${verdicts[at]}" "${reports[at]:-$forfeit}"
        at+=1
    done <"$work/cases"
    echo "$layer: $((score - score_before))/$((maximum - maximum_before))" >&3
}

main() {
    local argument layer chosen="" json=false
    for argument in "$@"; do
        case $argument in
            --json) json=true ;;
            -h | --help) usage && exit 0 ;;
            *)
                if [[ $argument == *" "* || " $LAYERS " != *" $argument "* ]]; then
                    give_up "'$argument' is no layer or option"$'\n'"$(usage)"
                fi
                chosen+=" $argument "
                ;;
        esac
    done
    for argument in "$case_seconds" "$build_seconds" "$total_seconds"; do
        [[ $argument =~ ^[1-9][0-9]{0,5}$ ]] || give_up "'$argument' is no number of seconds"
    done
    command -v cargo >/dev/null || give_up "cargo is not on the PATH; install Rust"

    # Cargo would take a relative folder from where it runs, which is about to change.
    [[ ${CARGO_TARGET_DIR:-/} == /* ]] || export CARGO_TARGET_DIR=$PWD/$CARGO_TARGET_DIR
    # The cases lie beside the script, which may have been called through a link.
    local script=${BASH_SOURCE[0]}
    while CDPATH='' cd -P "$(dirname "$script")" || exit 2; [[ -L ${script##*/} ]]; do
        script=$(readlink "${script##*/}")
    done
    work=$(mktemp -d) && mkdir -m 1777 "$work/tmp" || exit 2
    [[ -z $case_user ]] || chmod 711 "$work"
    trap 'stop_jobs; rm -rf "$work"' EXIT
    trap 'exit 130' INT TERM HUP

    # The sheet goes to descriptor 3.
    if $json; then exec 3>&2; else exec 3>&1; fi
    for layer in $LAYERS; do
        if [[ -z $chosen && -d $layer || $chosen == *" $layer "* ]]; then grade_layer "$layer"; fi
    done
    echo "total: $score/$maximum" >&3
    if $json; then
        printf '{\n  "score": %d,\n  "execution_time": %d,\n  "tests": [%s\n  ]\n}\n' \
            "$score" "$SECONDS" "$json_tests"
    fi
    ((score == maximum))
}

main "$@"
