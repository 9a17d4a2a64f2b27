#!/usr/bin/env bash
# Runs the tests in two other builds, each in a library of its own: without
# OpenMP, and under AddressSanitizer and UndefinedBehaviorSanitizer. It needs
# GCC on Linux. From the repository's root:
#   bash tools/sanitize.sh [serial | sanitizers] [pattern]
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
builds=${1:-serial sanitizers}
pattern=("${@:2}")

for build in $builds; do (
  echo "== $build"
  mkdir "$scratch/$build"
  export R_LIBS="$scratch/$build${R_LIBS:+:$R_LIBS}"
  export R_MAKEVARS_USER="$scratch/$build.mk"
  if [[ $build == serial ]]; then
    printf '%s\n' 'SHLIB_OPENMP_CXXFLAGS =' 'CXX17FLAGS = -O1 -w' >"$R_MAKEVARS_USER"
  else
    # Eigen's own assertions, which R's -DNDEBUG turns off, check every index.
    flags='-fsanitize=address,undefined,float-cast-overflow'
    printf '%s\n' "CXX17FLAGS = -O1 -g1 -w -UNDEBUG -D_GLIBCXX_ASSERTIONS $flags" \
      "LDFLAGS += $flags" >"$R_MAKEVARS_USER"
    # Reports go to files, since a worker's output is hidden. Of undefined
    # behaviour, GCC's libraries put only the summary there.
    log=log_path=$scratch/report
    # R itself is not instrumented, and never frees all its memory.
    export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:$log
    # The build is slow, so one run must show all undefined behaviour.
    export UBSAN_OPTIONS=print_stacktrace=1:print_summary=1:$log
    preload="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"
    # The compiler and make should not run under the sanitizer.
    Rscript -e 'source("tools/setup.R"); install_sharecast(load = FALSE)'
    export LD_PRELOAD=$preload
  fi
  # R's own frames would fill most of a stack trace.
  trim() { grep --line-buffered -h -v '/libR\.so' "$@"; }
  status=0
  Rscript tools/test.R "${pattern[@]}" 2>&1 | trim || status=$?
  if grep -qs '^SUMMARY' "$scratch"/report.*; then
    trim "$scratch"/report.*
    echo "The sanitizers found faults; see above."
    exit 1
  fi
  exit "$status"
) done
