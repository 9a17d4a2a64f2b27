// R's bindings to the Dirichlet and Gaussian ARMA models. Matrices over time
// have a column per period on both sides, so that a search copies no data.
#include <Rcpp.h>

#include <string>
#include <vector>

#include "convert.h"
#include "core/arma_information.h"
#include "core/arma_model.h"
#include "core/arma_paths.h"

namespace {

namespace model = sharecast::arma;
using Rcpp::as;
using Rcpp::Named;

model::Family as_family(const std::string& name) {
  if (name == "gaussian") return model::Family::kGaussian;
  return name == "dirichlet" ? model::Family::kDirichlet
                             : model::Family::kApproximateDirichlet;
}

model::Problem as_problem(const Rcpp::List& problem) {
  std::vector<sharecast::View> varying;
  for (SEXP covariate : as<Rcpp::List>(problem["varying"])) {
    varying.push_back(view(covariate));
  }
  return {as_family(as<std::string>(problem["family"])),
          view(problem["logs"]),
          view(problem["ratios"]),
          view(problem["centre"]),
          view(problem["common"]),
          varying,
          view(problem["offset"]),
          view(problem["precision"]),
          as<int>(problem["skipped"]),
          as<int>(problem["p"]),
          as<int>(problem["q"]),
          as<bool>(problem["scalar"]),
          as<bool>(problem["tied"]),
          as<bool>(problem["dynamic"])};
}

std::vector<sharecast::Matrix> as_matrices(const Rcpp::List& list) {
  std::vector<sharecast::Matrix> matrices;
  for (SEXP matrix : list) matrices.push_back(from_r(matrix));
  return matrices;
}

model::Process as_process(const Rcpp::List& process) {
  const Rcpp::NumericVector dynamics = process["dynamics"];
  return {as_family(as<std::string>(process["family"])),
          as_matrices(process["phi"]),
          as_matrices(process["theta"]),
          from_r(process["drift"]),
          from_r(process["past"]),
          from_r(process["past_errors"]),
          from_r(process["factor"]),
          vector_from_r(process["log_tau"]),
          dynamics[0],
          dynamics[1],
          as<double>(process["deviation"])};
}

}  // namespace

// Where the log-likelihood is minus infinity, it comes alone.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_arma_point(const Rcpp::List& problem,
                          const Rcpp::NumericVector& parameters,
                          const bool information) {
  const model::Problem parsed = as_problem(problem);
  const model::Point point(parsed, vector_from_r(parameters));
  if (point.errors.log_lik == -sharecast::kInfinity) {
    return Rcpp::List::create(Named("log_lik") = R_NegInf);
  }
  return Rcpp::List::create(
      Named("log_lik") = point.errors.log_lik,
      Named("score") = vector_to_r(point.score()),
      Named("information") = to_r(information ? model::information(point, {})
                                              : sharecast::Matrix()));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_arma_filling(const Rcpp::List& problem,
                                     const Rcpp::NumericVector& parameters,
                                     const Rcpp::NumericMatrix& variances) {
  const model::Problem parsed = as_problem(problem);
  return to_r(model::information({parsed, vector_from_r(parameters)},
                                 from_r(variances)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_arma_track(const Rcpp::List& problem,
                          const Rcpp::NumericVector& parameters) {
  const model::Problem parsed = as_problem(problem);
  const model::Point point(parsed, vector_from_r(parameters));
  const model::Errors& errors = point.errors;
  return Rcpp::List::create(
      Named("log_lik") = errors.log_lik, Named("eta") = to_r(point.eta),
      Named("covariance") = to_r(errors.covariance),
      Named("alpha") = to_r(errors.alpha),
      Named("deviation") =
          errors.deviation.size() > 0 ? errors.deviation[parsed.periods()] : 0);
}

// `active` flags the parts that the processes describe; the rest get 0.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_arma_paths(const Rcpp::List& processes,
                                   const Rcpp::LogicalVector& active,
                                   const int paths, const bool noise,
                                   const bool logs,
                                   const std::vector<double>& seed,
                                   const int threads) {
  std::vector<model::Process> parsed;
  for (SEXP process : processes) parsed.push_back(as_process(process));
  model::PathRequest request{paths, {}, as_seed(seed), noise, logs};
  Rcpp::NumericVector draws = allocate_draws(
      active, request.paths * parsed[0].drift.cols(), request.columns);
  const model::PathFaults faults =
      model::simulate_paths(parsed, request, {threads}, draws.begin());
  draws.attr("faults") = Rcpp::NumericVector::create(
      Named("underflowed") = static_cast<double>(faults.underflowed),
      Named("overflowed") = static_cast<double>(faults.overflowed));
  return draws;
}
