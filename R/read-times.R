# The times in a file's cells. time-read.R reads them; this file knows which
# cells are times.

file_reading <- function(options, name = NULL) {
  c(options[c("tz", "day_first", "frequency")], list(name = name))
}

# Writes the times that have the user's format as ISO 8601 would, so that the
# rest of the reader knows them. They fill most of a column, or of a row.
respell_times <- function(grid, options) {
  if (is.null(options$format)) {
    return(grid)
  }
  fits <- lapply(grid$columns, function(x) {
    has_format(format_fields(unmark_fractions(levels(x)), options$format))
  })
  filled <- lapply(grid$columns, function(x) grepl("\\d", levels(x))[x])
  down <- mapply(function(x, fits, filled) {
    sum(fits[x]) / max(1, sum(filled))
  }, grid$columns, fits, filled)
  cells <- Map(function(x, fits) fits[x], grid$columns, fits)
  across <- Reduce(`+`, cells, 0)
  if (max(0, down) > 0.5 && !isTRUE(options$across)) {
    cells[-which.max(down)] <- list(FALSE)
  } else if (max(0, across) > 1) {
    cells <- lapply(cells, `&`, seq_along(across) == which.max(across))
  } else {
    abort("time", "No column or row holds times in the {.arg format}
      {.val {options$format}}.")
  }
  text <- unlist(Map(function(x, at) as.character(x[at]), grid$columns, cells))
  spelled <- iso_times(unmark_fractions(text), options)
  for (j in which(vapply(cells, any, TRUE))) {
    own <- as.character(grid$columns[[j]])
    own[cells[[j]]] <- spelled[match(own[cells[[j]]], text)]
    grid$columns[[j]] <- text_column(own, identity)
  }
  grid
}

iso_times <- function(text, options) {
  stamp <- check_time(text, c(file_reading(options), options["format"]))
  times <- calendar_times(stamp)
  if (stamp$unit == "number") {
    return(as.character(times))
  }
  clock <- if (stamp$unit == "second") {
    if (is_utc(stamp$zone) && is.null(options$tz)) " %T" else " %T%z"
  }
  format(times, paste0("%F", clock))
}

# Periods that look like plain numbers, and would lose something as such, in the
# `first` column or one that is named for time. NULL for any others.
spell_periods <- function(text, name, first) {
  named <- is_time_name(name)
  if (!any(named, first)) {
    return(NULL)
  }
  text <- unmark_fractions(text)
  if (all(named, grepl("^\\d\\d$", text), c("99", "00") %in% text)) {
    return(as.character(full_year(text)))
  }
  stamp <- if (is_lossy_period(text, name)) read_time(text, list(name = name))
  dated <- isTRUE(stamp$unit != "number")
  if (dated && (named || count_holes(infer_calendar(stamp)) == 0)) text
}

# Weeks such as 201905, and months such as 2019.10.
is_lossy_period <- function(text, name) {
  all_are <- function(pattern) all(grepl(paste0("^(", pattern, ")$"), text))
  (identical(named_period(name), "week") && all_are("\\d{6}")) ||
    (all_are("\\d{4}[.]\\d\\d?|\\d\\d[.]\\d{4}") && !all_are("\\d{4}[.]\\d"))
}

period_frequencies <- c(year = 1, half = 2, quarter = 4, month = 12, week = 52)

plural <- function(kind) {
  sub("fs$", "ves", paste0(kind, "s"))
}

# The rows of one kind of period, where column `j` has several.
one_frequency <- function(columns, j, frequency) {
  kinds <- period_kinds(levels(columns[[j]]))
  found <- intersect(names(period_frequencies), kinds)
  if (length(found) < 2) {
    return(columns)
  }
  wanted <- found[period_frequencies[found] %in% frequency]
  if (length(wanted) == 0) {
    abort("mixed_frequency", c(
      "Column {quoted(names(columns)[j])} holds both
       {enumerate(plural(found))}.",
      i = "Pick one with
           {.code {paste('frequency =', period_frequencies[found])}}."
    ))
  }
  keep <- (is.na(kinds) | kinds == wanted)[columns[[j]]]
  inform("rows_dropped", "Keeping the {plural(wanted)}, and leaving out
    {sum(!keep)} other row{?s}.")
  lapply(columns, function(x) used_levels(x[keep]))
}

# Dates, or numbers for years. An empty cell is NA. `epoch` is the days that the
# file's serial dates lack.
read_periods <- function(x, name, options, epoch) {
  text <- levels(x)
  given <- !spells_missing(text, options$na)
  reading <- file_reading(options, name)
  # The date of a download is no period, and need not be understood.
  if (length(text) == 1 && is.null(attempt(read_time(text))$value)) {
    return(x)
  }
  serial <- grepl("^\\d{5}$", text)
  if (any(serial) && looks_like_serials(as.numeric(text[serial]))) {
    text[serial] <- format(as_date(as.numeric(text[serial]) + epoch - 25569))
  }
  stamp <- read_time(text[given], reading)
  if (is.null(stamp)) {
    abort_unreadable(
      text[given], reading, paste(", in column", quoted(name)),
      "If the column holds names, give it in {.arg text}."
    )
  }
  calendar_times(report_reading(stamp))[match(seq_along(text), which(given))][x]
}

# Serial numbers count from 1900 everywhere else, so those from 1904 become
# dates.
date_serials <- function(columns, epoch) {
  if (epoch == 0) {
    return(columns)
  }
  time <- time_columns(columns)
  open <- vapply(columns, is_plain_number, TRUE) &
    (is.null(time) | names(columns) %in% time)
  for (j in which(open)) {
    x <- columns[[j]] + epoch
    given <- !is.na(x)
    if (looks_like_serials(x[given]) && (!is.null(time) || runs_like_time(x))) {
      times <- calendar_times(read_time(x[given]))
      columns[[j]] <- times[match(seq_along(x), which(given))]
    }
  }
  columns
}

# The names of the columns of time, judged by some of the rows: runs of them, so
# that their steps show.
time_columns <- function(columns) {
  size <- length(columns[[1]])
  rows <- if (size > 2000) {
    unique(c(1:700, some_rows(size - 1400, 600) + 700, size - 699:0))
  } else {
    seq_len(size)
  }
  some <- lapply(columns, function(x) cell_values(x[rows]))
  attempt(guess_time(new_table(some)))$value %||%
    if (passes_for_time(some[[1]])) names(columns)[1]
}

# A file seldom lacks its time, so a first column needs less to pass for it.
passes_for_time <- function(x) {
  if (!is.numeric(x) || anyNA(x)) {
    return(FALSE)
  }
  steps <- sign(diff(x))
  packed <- all(x > 1e5) && is_dated(x)
  all(x == round(x), length(unique(steps[steps != 0])) == 1) &&
    (packed || all(x >= 1800 & x <= 2100))
}
