# What a worker needs of the user's workspace.
#
# A function travels with its own environments, up to the global one. So only
# what lies from there on must be sent, and there a name has one meaning.

# The `variables` and the attached `packages` that the `functions` use.
workspace_needs <- function(functions) {
  variables <- list()
  packages <- character()
  searched <- list()
  pending <- code_within(functions)
  while (length(pending) > 0) {
    code <- pending[[1]]
    pending <- pending[-1]
    if (any(vapply(searched, identical, TRUE, code))) {
      next
    }
    searched <- c(searched, list(code))
    found <- search_code(code)
    # Of two variables with one name future keeps either, so look each name up.
    fresh <- workspace_values(setdiff(names(found$globals), names(variables)))
    variables <- c(variables, fresh)
    packages <- union(packages, found$packages)
    pending <- c(pending, code_within(c(unclass(found$globals), fresh)))
  }
  # Attached in this order, they mask each other as they do here.
  place <- match(sprintf("package:%s", packages), search())
  list(variables = variables, packages = packages[order(-place)])
}

# The user's functions and formulas in `x`. future does not look inside lists.
code_within <- function(x) {
  if (is.list(x) && !is.data.frame(x)) {
    return(do.call(c, lapply(unname(unclass(x)), code_within)))
  }
  is_code <- rlang::is_closure(x) || inherits(x, "formula")
  home <- if (is_code) environment(x)
  if (!is.null(home) && !isNamespace(home)) list(x)
}

# This also evaluates the arguments of a function's maker, which a worker could
# not.
search_code <- function(code) {
  future::getGlobalsAndPackages(code, environment(code), maxSize = Inf)
}

# Those of the `names` that the workspace has, or something attached that is no
# package.
workspace_values <- function(names) {
  homes <- lapply(rlang::set_names(names), function(name) {
    has_name <- function(place) exists(name, place, inherits = FALSE)
    place <- Find(has_name, seq_along(search()))
    if (!is.null(place) && !startsWith(search()[place], "package:")) place
  })
  homes <- without_nulls(homes)
  Map(get, names(homes), homes)
}
