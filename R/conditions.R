# Classed conditions. `text` is a cli template: the user's own strings go in
# through braces, never by pasting, so that they are not evaluated.

abort <- function(cause, text, env = parent.frame()) {
  cli::cli_abort(
    text,
    class = condition_classes("error", cause),
    call = entry_call(),
    .envir = env
  )
}

warn <- function(cause, text, env = parent.frame()) {
  cli::cli_warn(text, class = condition_classes("warning", cause), .envir = env)
}

inform <- function(cause, text, env = parent.frame()) {
  if (is.null(process$causes)) {
    cli::cli_inform(
      text,
      class = condition_classes("message", cause), .envir = env
    )
  } else {
    add_notes(cause[1])
  }
}

# For text that needs no markup, beside work that is quicker than the tens of
# milliseconds which cli takes to format it. `...` are the lines.
warn_plainly <- function(cause, ...) {
  rlang::warn(c(...), condition_classes("warning", cause))
}

inform_plainly <- function(cause, ...) {
  rlang::inform(c(...), condition_classes("message", cause))
}

add_notes <- function(causes) {
  process$causes <- c(process$causes, causes)
}

# The list that `code` gives, with the causes of its messages as `notes`. They
# are not put into words, which would take longer than a small forecast.
with_notes <- function(code) {
  before <- process$causes
  process$causes <- character()
  on.exit(process$causes <- before)
  c(code, list(notes = unique(process$causes)))
}

# The `value` of `code`, or the text of its `error`; and the text of its
# `warnings`. Its messages are dropped.
attempt <- function(code) {
  warnings <- character()
  result <- withCallingHandlers(
    tryCatch(
      list(value = code),
      error = function(e) list(error = condition_text(e))
    ),
    warning = function(w) {
      warnings <<- c(warnings, condition_text(w))
      tryInvokeRestart("muffleWarning")
    },
    message = function(m) tryInvokeRestart("muffleMessage")
  )
  c(result, list(warnings = warnings))
}

# On one line, where the bullets of its hints would stray.
condition_text <- function(x) {
  bullets <- sprintf("([.?])\n[%s%s] ", cli::symbol$info, cli::symbol$cross)
  gsub("\\s+", " ", gsub(bullets, "\\1 ", cli::ansi_strip(conditionMessage(x))))
}

condition_classes <- function(kind, cause) {
  paste0("sharecast_", c(paste0(kind, "_", cause), kind))
}

# The frame through which the user entered the package.
entry_call <- function() {
  package <- environment(entry_call)
  for (i in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(i)), package)) {
      return(sys.frame(i))
    }
  }
}

# At most `most` items, and a count of the rest.
enumerate <- function(items, most = 6) {
  rest <- length(items) - most
  if (rest > 1) {
    items <- c(items[seq_len(most)], paste(rest, "more"))
  }
  last <- length(items)
  if (last < 2) {
    return(as.character(items))
  }
  paste(paste(items[-last], collapse = ", "), "and", items[last])
}

quoted <- function(names) {
  enumerate(paste0("\"", valid_text(names), "\""))
}

process <- new.env(parent = emptyenv())
