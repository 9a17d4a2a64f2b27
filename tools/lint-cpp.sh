#!/usr/bin/env bash
# Runs clang-format and clang-tidy on the C++ that is not generated. From the
# root, once the package's dependencies are installed:
#   bash tools/lint-cpp.sh
set -euo pipefail

mapfile -t files < <(
  find src -name '*.cpp' -o -name '*.h' | grep -v RcppExports | sort
)
clang-format --dry-run --Werror "${files[@]}"

mapfile -t includes < <(Rscript -e '
  source("tools/setup.R")
  packages <- names(requirements("LinkingTo"))
  folders <- c(R.home("include"), file.path(find.package(packages), "include"))
  writeLines(paste0("-isystem", folders))')
printf '%s\n' "${files[@]}" | grep '[.]cpp$' |
  xargs -P 2 -I {} clang-tidy --quiet {} -- -std=c++17 -DNDEBUG \
    -Wall -Wextra "${includes[@]}" 2> >(grep -v 'warnings* generated' >&2)
