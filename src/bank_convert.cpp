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

Eigen::MatrixXi integers_from_r(const Rcpp::IntegerMatrix& x) {
  return Eigen::Map<const Eigen::MatrixXi>(x.begin(), x.nrow(), x.ncol());
}

bank::Kinship kinship_from_r(const Rcpp::List& kin) {
  if (kin.size() == 0) return {};
  return {nullptr, positions_from_r(kin["labels"]),
          positions_from_r(kin["drivers"]), Rcpp::as<int>(kin["lag"])};
}

bank::Weights weights_from_r(SEXP weights) {
  return Eigen::Map<const bank::Weights>(RAW(weights), Rf_nrows(weights),
                                         Rf_ncols(weights));
}

Rcpp::RawMatrix weights_to_r(const bank::Weights& weights) {
  return {static_cast<int>(weights.rows()), static_cast<int>(weights.cols()),
          weights.data()};
}

// Square matrices, side by side.
std::vector<sharecast::Matrix> squares_from_r(SEXP all,
                                              const sharecast::Index count) {
  const sharecast::View cells = view(all);
  std::vector<sharecast::Matrix> result;
  for (sharecast::Index j = 0; j < count; ++j) {
    result.emplace_back(cells.middleCols(j * cells.rows(), cells.rows()));
  }
  return result;
}

Rcpp::NumericMatrix squares_to_r(const std::vector<sharecast::Matrix>& all) {
  const sharecast::Index size = all[0].rows();
  sharecast::Matrix cells(size, size * sharecast::count(all));
  for (sharecast::Index j = 0; j < sharecast::count(all); ++j)
    cells.middleCols(j * size, size) = all[j];
  return to_r(cells);
}

bank::Estimates estimates_from_r(const Rcpp::List& x) {
  bank::Estimates result;
  if (x.size() == 0) return result;
  result.weights = weights_from_r(x["weights"]);
  if (x.size() == 1) return result;
  const sharecast::Index parts = result.weights.cols();
  result.effects = {view(x["slopes"]),
                    view(x["learnt"]),
                    view(x["pooled"]),
                    squares_from_r(x["own"], parts),
                    squares_from_r(x["shared"], parts),
                    view(x["absorbed"]),
                    view(x["shaped"])};
  return result;
}

Rcpp::List estimates_to_r(const bank::Estimates& x) {
  using Rcpp::Named;
  const bank::Effects& effects = x.effects;
  if (x.weights.size() == 0) return {};
  if (effects.own.empty())
    return Rcpp::List::create(Named("weights") = weights_to_r(x.weights));
  return Rcpp::List::create(Named("weights") = weights_to_r(x.weights),
                            Named("slopes") = to_r(effects.slopes),
                            Named("learnt") = vector_to_r(effects.learnt),
                            Named("pooled") = vector_to_r(effects.pooled),
                            Named("own") = squares_to_r(effects.own),
                            Named("shared") = squares_to_r(effects.shared),
                            Named("absorbed") = to_r(effects.absorbed),
                            Named("shaped") = vector_to_r(effects.shaped));
}

bank::Common common_from_r(const Rcpp::List& common) {
  const Rcpp::List past = common["past"];
  const sharecast::View runs = view(common["runs"]);
  const sharecast::View starts = view(common["starts"]);
  return {{view(common["slopes"]), view(common["spreads"])},
          {view(common["values"]),
           {view(past[0]), view(past[1]), view(past[2])},
           view(common["mean"]),
           view(common["plain"]),
           view(common["season"]),
           view(common["findings"])},
          {view(common["paces"]), view(common["pace_variances"])},
          view(common["penalties"]),
          {runs.col(0), runs.col(1), starts(0, 0), starts(1, 0)},
          view(common["active"]),
          weights_from_r(common["weights"])};
}

Rcpp::List common_to_r(const bank::Common& common) {
  using Rcpp::Named;
  const bank::CommonPath& path = common.path;
  sharecast::Matrix runs(bank::kRunClasses, 2);
  runs << common.runs.returns, common.runs.expected;
  return Rcpp::List::create(
      Named("slopes") = to_r(common.slopes.means),
      Named("spreads") = vector_to_r(common.slopes.spreads),
      Named("values") = to_r(path.values),
      Named("past") = Rcpp::List::create(to_r(path.past[0]), to_r(path.past[1]),
                                         to_r(path.past[2])),
      Named("mean") = to_r(path.mean), Named("plain") = to_r(path.plain),
      Named("season") = to_r(path.season),
      Named("findings") = to_r(path.findings),
      Named("paces") = to_r(common.paces.means),
      Named("pace_variances") = to_r(common.paces.variances),
      Named("penalties") = to_r(common.penalties), Named("runs") = to_r(runs),
      Named("starts") =
          Rcpp::NumericVector{common.runs.starts, common.runs.exposure},
      Named("active") = vector_to_r(common.active),
      Named("weights") = weights_to_r(common.weights));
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
          Rcpp::as<int>(setup["ages"]),
          reinterpret_cast<const float*>(RAW(setup["gains"]))};
}

bank::Problem problem_from_r(const Rcpp::List& input,
                             const std::optional<bank::Pool>& pool) {
  const Rcpp::List season = input["season"];
  return {view(input["shares"]),
          view(input["declared"]),
          view(input["totals"]),
          view(input["units"]),
          calendar_from_r(season),
          integers_from_r(season["ways"]),
          integers_from_r(season["slots"]),
          gains_from_r(season["gains"]),
          drivers_from_r(input["drivers"]),
          Rcpp::as<int>(input["steps"]),
          input["volumes"],
          kinship_from_r(input["kin"]),
          pool ? &*pool : nullptr};
}

bank::Frame frame_from_r(const Rcpp::List& frame) {
  const Rcpp::List season = frame["season"];
  return {Rcpp::as<int>(frame["periods"]), Rcpp::as<int>(frame["steps"]),
          Rcpp::as<int>(frame["labels"]),  Rcpp::as<int>(frame["drivers"]),
          calendar_from_r(season),         integers_from_r(season["ways"]),
          gains_from_r(season["gains"])};
}

std::optional<bank::Pool> pool_from_r(const Rcpp::List& pool) {
  if (pool.size() == 0) return {};
  return bank::Pool{common_from_r(pool["shares"]),
                    common_from_r(pool["totals"])};
}

Rcpp::List pool_to_r(const bank::Pool& pool) {
  return Rcpp::List::create(Rcpp::Named("shares") = common_to_r(pool.shares),
                            Rcpp::Named("totals") = common_to_r(pool.totals));
}

bank::Fit fit_from_r(const Rcpp::List& fit) {
  return {estimates_from_r(fit["shares"]), estimates_from_r(fit["total"])};
}

Rcpp::List fit_to_r(const bank::Fit& fit) {
  return Rcpp::List::create(Rcpp::Named("shares") = estimates_to_r(fit.shares),
                            Rcpp::Named("total") = estimates_to_r(fit.total));
}
