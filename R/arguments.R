# Checks of arguments at the public boundary. Each returns the checked value.

check_choice <- function(x, choices, arg = rlang::caller_arg(x)) {
  if (!is.character(x) || length(x) != 1 || !x %in% choices) {
    abort_argument(arg, paste("one of", enumerate_choices(choices)), x)
  }
  x
}

# Where a peer's argument may be abbreviated, so may ours.
match_choice <- function(x, choices, arg = rlang::caller_arg(x)) {
  found <- if (rlang::is_string(x)) pmatch(x, choices) else NA
  if (is.na(found)) check_choice(x, choices, arg) else choices[found]
}

enumerate_choices <- function(choices) {
  sub(" and (?!.* and )", " or ", enumerate(dQuote(choices, FALSE), Inf),
    perl = TRUE
  )
}

# Takes missing(x) for each required argument, by its name.
check_given <- function(...) {
  absent <- names(which(c(...)))
  if (length(absent) > 0) {
    abort("argument", "{.arg {absent}} must be given.")
  }
}

check_flag <- function(x, arg = rlang::caller_arg(x)) {
  if (!rlang::is_bool(x)) {
    abort_argument(arg, "TRUE or FALSE", x)
  }
  x
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && is.finite(x)
}

check_count <- function(x, least = 1, arg = rlang::caller_arg(x)) {
  n <- plain_numbers(x)
  if (!is_number(n) || n != round(n) || n < least || n >= 2^31) {
    abort_argument(arg, paste("a whole number of at least", least), n)
  }
  as.integer(n)
}

check_number <- function(x, lower, upper, open = FALSE,
                         arg = rlang::caller_arg(x)) {
  n <- plain_numbers(x)
  if (!is_number(n) || n < lower || n > upper ||
    (open && n %in% c(lower, upper))) {
    span <- if (open) "above %s and below %s" else "from %s to %s"
    abort_argument(arg, paste("a number", sprintf(span, lower, upper)), n)
  }
  as.numeric(n)
}

# Confidence levels in percent. As in package forecast, fractions are accepted.
check_levels <- function(level, arg = rlang::caller_arg(level)) {
  force(arg)
  level <- plain_numbers(level)
  if (!is.numeric(level) || length(level) == 0 || anyNA(level) ||
    any(level <= 0 | level >= 100)) {
    abort_argument(arg, "percentages above 0 and below 100", level)
  }
  sort(unique(if (all(level < 1)) round(100 * level, 10) else level))
}

check_level <- function(level, arg = rlang::caller_arg(level)) {
  if (length(level) != 1) {
    abort_argument(arg, "one percentage", level)
  }
  check_levels(level, arg)
}

# The probabilities below the two limits at a `level` between 0 and 1.
level_tails <- function(level, arg = rlang::caller_arg(level)) {
  (1 + c(-1, 1) * check_number(level, 0, 1, open = TRUE, arg = arg)) / 2
}

check_class <- function(x, class, what, arg = rlang::caller_arg(x)) {
  if (!inherits(x, class)) {
    abort_argument(arg, what, x)
  }
  check_format(x)
}

# The positions of parts, or of other things, given by name or by position.
match_parts <- function(x, parts, arg = rlang::caller_arg(x), noun = "part") {
  if (is.null(x)) {
    return(integer())
  }
  force(arg)
  x <- plain_numbers(x)
  if (is.factor(x)) {
    x <- as.character(x)
  }
  if (!is.character(x) && !is.numeric(x)) {
    abort_argument(arg, paste0("names or positions of ", noun, "s"), x)
  }
  found <- if (is.character(x)) {
    match_labels(x, parts)
  } else {
    match(x, seq_along(parts))
  }
  if (anyNA(found)) {
    abort(paste0("unknown_", noun), c(
      "{.arg {arg}} names no {noun} with {quoted(x[is.na(found)])}.",
      i = "The {noun}s are {quoted(parts)}."
    ))
  }
  found
}

match_base <- function(base, parts, default = length(parts)) {
  if (is.null(base)) {
    return(default)
  }
  if (length(base) != 1) {
    abort_argument("base", "the name or position of one part", base)
  }
  match_parts(base, parts)
}

check_dots_empty <- function(...) {
  if (...length() > 0) check_known(rlang::enexprs(...), character())
}

# `arguments` is a list, each of whose entries must have one of the `known`
# names.
check_known <- function(arguments, known) {
  given <- rlang::names2(arguments)
  unknown <- given[!given %in% known]
  unknown[unknown == ""] <- "(unnamed)"
  if (length(unknown) > 0) {
    abort("unknown_argument", c(
      "Unknown argument{?s} {.arg {unknown}}.",
      i = "Check the spelling against the help page."
    ))
  }
}

abort_argument <- function(arg, expected, x) {
  abort("argument", "{.arg {arg}} must be {expected}, not {describe_value(x)}.")
}

describe_value <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.atomic(x) && !is.object(x) && length(x) %in% 1:4) {
    return(deparse1(as.vector(x)))
  }
  paste("an object of class", class(x)[1], "and length", length(x))
}
