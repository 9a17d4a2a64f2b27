# Formulas in backtest(): as its data, and as models.

# As backtest_market(), for the response of a formula.
backtest_formula_market <- function(formula, data, options) {
  data <- gather_variables(data, formula)
  table <- response_table(formula, data, options)
  y <- settle_table(table, options$gone, options$active)
  options[c("gone", "active")] <- NULL
  list(y = y, values = table$values, absent = table[["absent"]], frame = list(
    data = data, rows = table$rows, amounts = hidden_amounts(formula, data),
    time = table$time_columns, options = options, response = formula[[2]]
  ))
}

# In `units * price | week ~ price`, the price is still known ahead.
hidden_amounts <- function(formula, data) {
  left <- if (is_long_formula(formula)) formula[[2]][[2]] else formula[[2]]
  amounts <- intersect(all.vars(left), names(data))
  hidden <- setdiff(amounts, all.vars(formula[[3]]))
  if (length(hidden) > 0) hidden else amounts
}

# The generic sharecast() does not show that it takes `h` and `nsim`.
as_model_functions <- function(models, market) {
  one <- function(model) {
    if (inherits(model, "formula")) {
      return(formula_model(model, market$frame, colnames(market$y)))
    }
    if (identical(model, sharecast)) sharecast.default else model
  }
  if (rlang::is_bare_list(models)) lapply(models, one) else one(models)
}

# `told` are further arguments of sharecast().
formula_model <- function(formula, frame, parts, told = NULL) {
  if (is.null(frame)) {
    abort("model", "For a formula among the {.arg models}, {.arg y} must be a
      data frame that holds its drivers.")
  }
  if (length(formula) == 2) {
    rlang::f_lhs(formula) <- frame$response %||% market_response(frame, parts)
  }
  options <- frame$options[names(frame$options) != "value"]
  options$time <- if (!is_long_formula(formula)) frame$time
  driven_model(detach_formula(formula, frame$data), c(options, told))
}

# Apart from its caller, so that a worker is sent only these two with it.
driven_model <- function(formula, options) {
  arguments <- c(list(formula), options)
  function(y, data, newdata, h, nsim) {
    rlang::inject(sharecast(
      !!!arguments, data = data, newdata = newdata, h = h, nsim = nsim
    ))
  }
}

market_response <- function(frame, parts) {
  if (is.null(frame$options$part)) {
    return(rlang::call2("cbind", !!!rlang::syms(parts)))
  }
  if (is.null(frame$time)) {
    abort("model", "For a formula among the {.arg models}, {.arg time} must name
      columns of the data.")
  }
  time <- join_calls(rlang::syms(frame$time), "+")
  call("|", as.name(frame$amounts), time)
}
