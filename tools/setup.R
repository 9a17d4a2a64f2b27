# Set-up shared by the scripts in tools/. It needs only R and a compiler, and no
# root: packages go into the first library that can be written to.

use_cran <- function() {
  repos <- getOption("repos")
  if (length(repos) == 0 || "@CRAN@" %in% repos) {
    mirror <- utils::getCRANmirrors(local.only = TRUE)$URL[1]
    repos <- c(repos[repos != "@CRAN@"], CRAN = mirror)
  }
  options(repos = repos)
}

use_writable_library <- function() {
  writable <- Filter(function(path) file.access(path, 2) == 0, .libPaths())
  library <- writable[1]
  if (is.na(library)) {
    personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]]
    library <- path.expand(personal[1])
    dir.create(library, recursive = TRUE, showWarnings = FALSE)
  }
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  library
}

# The least version of each package that DESCRIPTION's `fields` name.
requirements <- function(fields) {
  text <- stats::na.omit(read.dcf("DESCRIPTION", fields)[1, ])
  entries <- trimws(unlist(strsplit(text, ","), use.names = FALSE))
  versions <- ifelse(
    grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0.0"
  )
  stats::setNames(versions, sub("[ (].*", "", entries))
}

lacking <- function(required) {
  met <- vapply(names(required), function(package) {
    nzchar(system.file(package = package)) &&
      utils::packageVersion(package) >= required[[package]]
  }, logical(1))
  names(required)[!met]
}

install_missing <- function(required) {
  wanted <- lacking(required)
  if (length(wanted) == 0) {
    return(invisible())
  }
  use_cran()
  # testthat needs package fs, which takes libuv from the system unless CMake
  # can build its own copy.
  if (nzchar(Sys.which("cmake"))) {
    Sys.setenv(USE_BUNDLED_LIBUV = "1")
  }
  message("Installing ", toString(unique(wanted)), " and what they need.")
  utils::install.packages(wanted, use_writable_library(), Ncpus = 2)
  failed <- lacking(required)
  if (length(failed) > 0) {
    stop("Could not install ", toString(failed), "; see above.", call. = FALSE)
  }
}

# Installs the package from this checkout. The build happens on a copy, so stale
# object files can neither be used nor left behind.
install_sharecast <- function(also = character(), load = TRUE) {
  library <- use_writable_library()
  install_missing(c(
    requirements(c("Imports", "LinkingTo")), requirements("Suggests")[also]
  ))
  sources <- c("DESCRIPTION", "NAMESPACE", "R", "src", "data", "man", "inst")
  files <- c(
    sources[1:2], list.files(sources, recursive = TRUE, full.names = TRUE)
  )
  files <- files[!grepl("[.](o|so|dll)$", files)]
  fingerprint <- paste(tools::md5sum(files), files)
  record <- file.path(library, "sharecast", "sources.md5")
  if (file.exists(record) && identical(readLines(record), fingerprint)) {
    return(invisible())
  }
  copy <- file.path(tempfile(), "sharecast")
  dir.create(copy, recursive = TRUE)
  file.copy(sources, copy, recursive = TRUE)
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) {
    Sys.setenv(MAKEFLAGS = "-j2")
  }
  status <- system2(
    file.path(R.home("bin"), "R"),
    c(
      "CMD", "INSTALL", "--preclean", if (!load) "--no-test-load",
      "-l", shQuote(library), shQuote(copy)
    )
  )
  if (status != 0) {
    stop("Could not install sharecast; see above.", call. = FALSE)
  }
  writeLines(fingerprint, record)
}

# One data set from a CRAN package's sources, without installing the package.
# The sources are kept in `folder`, and fetched only if they are not there.
cran_data <- function(package, file, folder = file.path(tempdir(), "cran")) {
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  tarball <- Sys.glob(file.path(folder, paste0(package, "_*.tar.gz")))[1]
  if (is.na(tarball)) {
    use_cran()
    # A download that breaks off must not be taken for the package next time.
    fetched <- utils::download.packages(package, tempdir(), type = "source")
    if (nrow(fetched) == 0) {
      stop("Could not fetch ", package, "; see above.", call. = FALSE)
    }
    tarball <- fetched[1, 2]
    file.copy(tarball, folder)
  }
  path <- file.path(package, "data", file)
  unpacked <- tempfile()
  on.exit(unlink(unpacked, recursive = TRUE))
  utils::untar(tarball, path, exdir = unpacked)
  contents <- new.env()
  contents[[load(file.path(unpacked, path), contents)[1]]]
}
