# The search for a confidence limit along a profile.

# Where `f` first reaches 1 between `from`, where it is 0, and `edge`; or else
# that edge. It is nearly linear, and infinite where there is no fit.
reach_one <- function(f, from, edge, step) {
  tolerance <- 0.005
  room <- abs(edge - from)
  inside <- c(at = 0, f = 0)
  outside <- NULL
  at <- min(max(step, tolerance * room), room)
  for (trial in 1:30) {
    point <- c(at = at, f = f(from + sign(edge - from) * at))
    if (abs(point[["f"]] - 1) < tolerance || (at == room && point[["f"]] < 1)) {
      break
    }
    if (point[["f"]] < 1) inside <- point else outside <- point
    at <- min(next_trial(inside, outside), room)
  }
  if (at == room) edge else from + sign(edge - from) * at
}

next_trial <- function(inside, outside) {
  if (is.null(outside)) {
    return(inside[["at"]] / max(inside[["f"]], 0.25))
  }
  fraction <- (1 - inside[["f"]]) / (outside[["f"]] - inside[["f"]])
  fraction <- if (fraction == 0) 0.5 else min(max(fraction, 0.05), 0.95)
  inside[["at"]] + fraction * (outside[["at"]] - inside[["at"]])
}
