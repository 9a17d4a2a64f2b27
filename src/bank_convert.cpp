#include "bank_convert.h"

#include <vector>

namespace bank = sharecast::bank;

namespace {

bank::Drivers drivers_from_r(const Rcpp::List& drivers) {
  bank::Drivers result;
  if (drivers.size() == 0) return result;
  for (SEXP column : Rcpp::List(drivers["columns"])) {
    result.columns.emplace_back(view(column));
  }
  result.common = Rcpp::as<std::vector<bool>>(drivers["common"]);
  result.offset = view(drivers["offset"]);
  return result;
}

bank::Calendar calendar_from_r(const Rcpp::List& season) {
  return {Rcpp::as<int>(season["period"]),
          {},
          view(season["laps"]),
          season["brisk"],
          Rcpp::as<int>(season["rhythm"])};
}

Eigen::MatrixXi ways_from_r(const Rcpp::List& season) {
  const Rcpp::IntegerMatrix ways = season["ways"];
  return Eigen::Map<const Eigen::MatrixXi>(ways.begin(), ways.nrow(),
                                           ways.ncol());
}

bank::Kinship kinship_from_r(const Rcpp::List& kin) {
  if (kin.size() == 0) return {};
  return {nullptr, positions_from_r(kin["labels"]),
          positions_from_r(kin["drivers"]), Rcpp::as<int>(kin["lag"])};
}

}  // namespace

sharecast::Indices positions_from_r(SEXP positions) {
  sharecast::Indices result;
  for (const int position : Rcpp::IntegerVector(positions)) {
    result.push_back(position == NA_INTEGER ? -1 : position - 1);
  }
  return result;
}

bank::Gains gains_from_r(const Rcpp::List& setup) {
  return {Rcpp::as<int>(setup["period"]), Rcpp::as<int>(setup["bins"]),
          Rcpp::as<int>(setup["ages"]), view(setup["gains"]).data()};
}

bank::Problem problem_from_r(const Rcpp::List& input,
                             const bank::Pool* const pool) {
  const Rcpp::List season = input["season"];
  return {view(input["shares"]),         view(input["active"]),
          view(input["totals"]),         view(input["units"]),
          calendar_from_r(season),       ways_from_r(season),
          gains_from_r(season["gains"]), drivers_from_r(input["drivers"]),
          Rcpp::as<int>(input["steps"]), input["volumes"],
          kinship_from_r(input["kin"]),  pool};
}

bank::Frame frame_from_r(const Rcpp::List& frame) {
  const Rcpp::List season = frame["season"];
  return {Rcpp::as<int>(frame["periods"]), Rcpp::as<int>(frame["steps"]),
          Rcpp::as<int>(frame["labels"]),  Rcpp::as<int>(frame["drivers"]),
          calendar_from_r(season),         ways_from_r(season),
          gains_from_r(season["gains"])};
}

bank::Common common_from_r(const Rcpp::List& common) {
  const Rcpp::List past = common["past"];
  return {{view(common["slopes"]), view(common["spreads"])},
          {view(common["values"]),
           {view(past[0]), view(past[1]), view(past[2])},
           view(common["mean"]),
           view(common["findings"])},
          {view(common["paces"]), view(common["pace_variances"])},
          view(common["penalties"])};
}

Rcpp::List common_to_r(const bank::Common& common) {
  using Rcpp::Named;
  const bank::CommonPath& path = common.path;
  return Rcpp::List::create(
      Named("slopes") = to_r(common.slopes.means),
      Named("spreads") = vector_to_r(common.slopes.spreads),
      Named("values") = to_r(path.values),
      Named("past") = Rcpp::List::create(to_r(path.past[0]), to_r(path.past[1]),
                                         to_r(path.past[2])),
      Named("mean") = to_r(path.mean), Named("findings") = to_r(path.findings),
      Named("paces") = to_r(common.paces.means),
      Named("pace_variances") = to_r(common.paces.variances),
      Named("penalties") = to_r(common.penalties));
}
