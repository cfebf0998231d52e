#!/usr/bin/env bash
# Builds and runs the graded cases, and prints a score sheet. See docs/grading.md.
# It keeps to bash 3.2 and to the tools that both macOS and coreutils have, so no `timeout`.

set -u

readonly LAYERS="pf bufmgr rbf ix rm"
# Captures a case's function, number, title and points.
readonly CASE='^[[:space:]]*fn (case_([0-9]+)_([a-z0-9_]+)_([0-9]+)pts?)[(<]'
readonly EXECUTABLE='"executable":"([^"]+)"'
# The exit status is not enough: a case that is ignored, or that exits early, has not passed.
readonly PASSED='test result: ok\. [1-9][0-9]* passed; 0 failed; 0 ignored'
readonly REPORT_LINES=20

readonly case_seconds=${CASE_SECONDS:-25} build_seconds=${BUILD_SECONDS:-600}
declare -i score=0 maximum=0
declare json_tests="" running=""

usage() {
    cat <<USAGE
usage: test.sh [LAYER...] [--json]

Grades the layers named, or all of them: $LAYERS.
Exits with 0 on full marks, 1 on less, and 2 if it could not grade.

  --json          print the results in Gradescope's form, and the sheet on standard error
  CASE_SECONDS    environment: the time limit for a case (now $case_seconds)
  BUILD_SECONDS   environment: the time limit for building a layer (now $build_seconds)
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
limited() {
    local -i seconds=$1 job status
    shift
    rm -f "$work/late"
    set -m
    "$@" </dev/null >"$work/out" 2>"$work/err" &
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
    local layer=$1 executable=$2 line name repeated
    repeated=$(cut -d ' ' -f 1 "$work/cases" | uniq -d)
    [[ -z $repeated ]] || give_up "$layer has more than one case numbered $repeated"
    [[ -n $executable ]] && limited "$case_seconds" "$executable" --list || return 0
    while read -r line; do
        [[ $line == *": test" ]] || continue
        while read -r _ _ name _; do
            [[ ::$line == *"::$name:"* ]] && continue 2
        done <"$work/cases"
        give_up "$layer: ${line%: test} has no points; name it like case_01_its_title_2pts"
    done <"$work/out"
}

# The start of some files, as plain ASCII.
excerpt() {
    cat "$@" | LC_ALL=C tr -cd '\n -~' | tr -s '\n' | head -n "$REPORT_LINES" | cut -c 1-300
}

# Builds a layer's binary with only the layers beneath it, and prints its path.
build() {
    local line
    limited "$build_seconds" cargo test --quiet --color never --no-run --test "$1" \
        --no-default-features --features "$1" --message-format json-render-diagnostics || return
    while read -r line; do
        if [[ $line =~ $EXECUTABLE ]]; then echo "${BASH_REMATCH[1]}"; fi
    done <"$work/out"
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
    local layer=$1 executable="" number points name title
    # Why the whole layer scores 0, if it does.
    local forfeit=""
    local -a verdicts=() reports=()
    local -i at=0 score_before=$score maximum_before=$maximum

    list_cases "$layer" >"$work/cases"
    [[ -s $work/cases ]] || give_up "$layer has no cases"
    build "$layer" >"$work/executable"
    case $? in
        0) executable=$(tail -n 1 "$work/executable") ;;
        124) forfeit="$layer did not build within $build_seconds s" ;;
        *) forfeit="$layer does not compile:"$'\n'$(excerpt "$work/err") ;;
    esac
    check_cases "$layer" "$executable"

    while [[ -z $forfeit ]] && read -r number points name title; do
        TMPDIR=$work/tmp RUST_BACKTRACE=0 limited "$case_seconds" "$executable" --quiet "$name"
        if (($? == 124)); then
            verdicts[at]=TIMEOUT
            forfeit="$layer hangs: case $number did not end within $case_seconds s"
        elif [[ $(tail -n 2 "$work/out") =~ $PASSED ]]; then
            verdicts[at]=pass
        else
            verdicts[at]=FAIL reports[at]=$(excerpt "$work/err" "$work/out")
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
    for argument in "$case_seconds" "$build_seconds"; do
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
    work=$(mktemp -d) && mkdir "$work/tmp" || exit 2
    trap 'stop_jobs; rm -rf "$work"' EXIT
    trap 'exit 130' INT TERM HUP

    # The sheet goes to descriptor 3.
    if $json; then exec 3>&2; else exec 3>&1; fi
    for layer in $LAYERS; do
        if [[ -z $chosen || $chosen == *" $layer "* ]]; then grade_layer "$layer"; fi
    done
    echo "total: $score/$maximum" >&3
    if $json; then
        printf '{\n  "score": %d,\n  "execution_time": %d,\n  "tests": [%s\n  ]\n}\n' \
            "$score" "$SECONDS" "$json_tests"
    fi
    ((score == maximum))
}

main "$@"
