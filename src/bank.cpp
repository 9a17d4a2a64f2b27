// R's binding to the bank of models behind sharecast().
#include <Rcpp.h>

#include <cstring>
#include <string>
#include <vector>

#include "bank_convert.h"
#include "core/bank/batch.h"
#include "core/bank/level/components.h"
#include "core/bank/paths/newcomers.h"

namespace bank = sharecast::bank;

namespace {

// A market's own random numbers follow from its name, and not from its place.
std::uint64_t named_seed(std::uint64_t seed, const std::string& name) {
  for (const unsigned char letter : name) seed = bank::scramble(seed ^ letter);
  return seed;
}

bank::Job job_from_r(const Rcpp::List& input,
                     const std::optional<bank::Pool>& pool,
                     const std::uint64_t seed) {
  const Rcpp::List future = input["future"];
  const sharecast::Vector last = view(future["last"]);
  const Rcpp::IntegerVector end = future["end"];
  return {problem_from_r(input, pool),
          fit_from_r(input["fit"]),
          {{seed, named_seed(seed, future["name"]), end[1]},
           end[0],
           positions_from_r(future["columns"]),
           last.size(),
           view(future["arrivals"])},
          nullptr,
          last,
          view(future["last_volumes"])};
}

// One under another.
Rcpp::NumericMatrix stack_summaries(const std::vector<bank::Outcome>& outcomes,
                                    sharecast::Matrix bank::Outcome::*summary) {
  sharecast::Index rows = 0;
  for (const bank::Outcome& x : outcomes) rows += (x.*summary).rows();
  sharecast::Matrix all(rows, (outcomes[0].*summary).cols());
  rows = 0;
  for (const bank::Outcome& x : outcomes) {
    all.middleRows(rows, (x.*summary).rows()) = x.*summary;
    rows += (x.*summary).rows();
  }
  return to_r(all);
}

// [part, fact]: its periods of absence so far, its chance of being back within
// the steps, the chance that a run begins, how many steps a schedule covers,
// and whether it is on the market.
sharecast::Matrix presence_facts(const bank::Outlook& outlook) {
  const bank::Series& series = outlook.series;
  const sharecast::Index steps = outlook.mean.rows();
  sharecast::Matrix facts(series.market.parts(), 5);
  for (sharecast::Index j = 0; j < facts.rows(); ++j) {
    const bank::Presence& x = series.presence[j];
    const sharecast::Vector& chances = x.schedule.chances;
    const bool gone = !series.market.active(j) && series.dormant[j] == 0;
    facts.row(j) << static_cast<double>(x.run), gone ? 0 : x.back_within(steps),
        x.start,
        chances.size() > 0
            ? (chances.tail(steps).array() > 0.5).cast<double>().sum()
            : 0,
        series.market.active(j) ? 1 : 0;
  }
  return facts;
}

// [driver, part]: see Schedule.
sharecast::Matrix absence_drivers(const bank::Series& series) {
  sharecast::Matrix all = sharecast::Matrix::Zero(
      sharecast::count(series.drivers.columns), series.market.parts());
  for (sharecast::Index j = 0; j < all.cols(); ++j) {
    const sharecast::Vector& own = series.presence[j].schedule.drivers;
    if (own.size() > 0) all.col(j) = own;
  }
  return all;
}

Rcpp::List outlook_to_r(const bank::Outlook& outlook) {
  using Rcpp::Named;
  Rcpp::List strengths;
  for (const sharecast::Matrix& x : outlook.plan.strengths)
    strengths.push_back(to_r(x));
  return Rcpp::List::create(
      Named("mean") = to_r(outlook.series.unit * outlook.mean),
      Named("fitted") = to_r(bank::fitted_values(outlook)),
      Named("findings") = to_r(outlook.blend.findings),
      Named("sampled") = outlook.errors.sampled,
      Named("odd") = vector_to_r(outlook.errors.odd),
      Named("presence") = to_r(presence_facts(outlook)),
      Named("stops") = to_r(absence_drivers(outlook.series)),
      Named("strengths") = strengths);
}

Rcpp::List run_to_r(const bank::Forecast& forecast, SEXP draws,
                    const sharecast::Matrix& totals) {
  return Rcpp::List::create(
      Rcpp::Named("draws") = draws, Rcpp::Named("totals") = to_r(totals),
      Rcpp::Named("strays") = to_r(forecast.strays),
      Rcpp::Named("shares") = outlook_to_r(forecast.shares),
      Rcpp::Named("total") =
          forecast.total ? outlook_to_r(*forecast.total) : Rcpp::List());
}

std::vector<bank::Problem> problems_from_r(
    const Rcpp::List& inputs, const std::optional<bank::Pool>& pool) {
  std::vector<bank::Problem> problems;
  for (SEXP input : inputs) problems.push_back(problem_from_r(input, pool));
  return problems;
}

}  // namespace

// Gives the constants, in the order of their struct, and then sets any
// `values`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bank_constants(const Rcpp::NumericVector& values) {
  Rcpp::NumericVector before(sizeof(bank::Constants) / sizeof(double));
  std::memcpy(before.begin(), &bank::tuned, sizeof(bank::Constants));
  if (values.size() == before.size()) {
    bank::Constants constants;
    std::memcpy(static_cast<void*>(&constants), values.begin(),
                sizeof(bank::Constants));
    bank::retune(constants);
  }
  return before;
}

// [[Rcpp::export(rng = false)]]
Rcpp::RawVector cpp_bank_gains(const Rcpp::List& setup, const int threads) {
  const bank::Gains shape = gains_from_r(setup);
  Rcpp::RawVector gains(
      Rcpp::no_init((bank::kLinearBlock + 1) * shape.block_size() *
                    static_cast<R_xlen_t>(sizeof(float))));
  bank::compute_gains(shape, {threads},
                      reinterpret_cast<float*>(gains.begin()));
  return gains;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bank_models() {
  sharecast::Matrix table(sharecast::count(bank::models()), 11);
  for (sharecast::Index k = 0; k < table.rows(); ++k) {
    const bank::Model& m = bank::models()[k];
    table.row(k) << m.roots, m.noise, m.slope, m.damping, m.swing,
        m.persistence, m.season, m.season_drift, m.smoothness, m.limit, m.spill;
  }
  Rcpp::NumericMatrix result = to_r(table);
  Rcpp::colnames(result) = Rcpp::CharacterVector{
      "roots",  "noise",        "slope",      "damping", "swing", "persistence",
      "season", "season_drift", "smoothness", "limit",   "spill"};
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_pool(const Rcpp::List& inputs, const Rcpp::List& frame,
                         const int threads) {
  return pool_to_r(bank::find_pool(problems_from_r(inputs, {}),
                                   frame_from_r(frame), {threads}));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_follow(const Rcpp::List& common, const Rcpp::List& frame,
                           const bool seasons, const int threads) {
  bank::Pool pool = *pool_from_r(common);
  bank::follow_pool(frame_from_r(frame), seasons, {threads}, pool);
  return pool_to_r(pool);
}

// Here and below, `common` is from cpp_bank_pool() or cpp_bank_follow(), or is
// empty.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_fit(const Rcpp::List& inputs, const Rcpp::List& common,
                        const int threads) {
  const std::optional<bank::Pool> pool = pool_from_r(common);
  const std::vector<bank::Problem> problems = problems_from_r(inputs, pool);
  std::vector<bank::Fit> fits(problems.size());
  bank::for_each_market(
      inputs.size(), {threads},
      [&](const sharecast::Index m, const sharecast::Workers& workers) {
        fits[m] = bank::fit_market(problems[m], workers);
      });
  Rcpp::List result(inputs.size());
  for (R_xlen_t m = 0; m < inputs.size(); ++m) result[m] = fit_to_r(fits[m]);
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_components(const Rcpp::List& input,
                               const Rcpp::List& common, const int threads) {
  using Rcpp::Named;
  const std::optional<bank::Pool> pool = pool_from_r(common);
  const bank::Components x = bank::find_components(
      problem_from_r(input, pool), fit_from_r(input["fit"]), {threads});
  return Rcpp::List::create(
      Named("level") = to_r(x.level), Named("lower_95") = to_r(x.lower),
      Named("upper_95") = to_r(x.upper), Named("season") = to_r(x.season),
      Named("drivers") = to_r(x.drivers), Named("growth") = to_r(x.growth));
}

// [[Rcpp::export(rng = false)]]
bool cpp_newcomers_matter(SEXP shares, const int steps) {
  return bank::newcomers_matter(view(shares), steps);
}

// See call_bank().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_forecast(const Rcpp::List& inputs, const Rcpp::List& common,
                             const Rcpp::List& asked, const int threads) {
  const std::optional<bank::Pool> pool = pool_from_r(common);
  const bank::Request request{
      Rcpp::as<int>(asked["paths"]), asked["probabilities"],
      Rcpp::as<bool>(asked["underlying"]) ? bank::Subject::kLevel
                                          : bank::Subject::kValues,
      asked["details"]};
  const std::uint64_t seed = as_seed(asked["seed"]);
  const bool keep = asked["keep"];
  std::vector<bank::Job> jobs;
  Rcpp::List draws(inputs.size());
  for (R_xlen_t m = 0; m < inputs.size(); ++m) {
    const Rcpp::List input = inputs[m];
    bank::Job job = job_from_r(input, pool, seed);
    if (keep) {
      Rcpp::NumericVector room(
          Rcpp::no_init(request.paths * job.problem.steps * job.future.width));
      room.attr("dim") =
          Rcpp::Dimension(request.paths, job.problem.steps, job.future.width);
      room.attr("dimnames") = Rcpp::List(input["future"])["dimnames"];
      job.draws = room.begin();
      draws[m] = room;
    }
    jobs.push_back(std::move(job));
  }
  const std::vector<bank::Outcome> outcomes =
      bank::forecast_batch(jobs, request, {threads});
  Rcpp::List runs(inputs.size());
  for (R_xlen_t m = 0; m < inputs.size(); ++m) {
    const bank::Outcome& outcome = outcomes[m];
    if (!outcome.forecast) continue;
    runs[m] = run_to_r(*outcome.forecast, draws[m], outcome.totals);
  }
  return Rcpp::List::create(Rcpp::Named("runs") = runs,
                            Rcpp::Named("shares") = stack_summaries(
                                outcomes, &bank::Outcome::share_summary),
                            Rcpp::Named("volumes") = stack_summaries(
                                outcomes, &bank::Outcome::volume_summary));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_centre_draws(const Rcpp::NumericMatrix& draws,
                                     const Rcpp::NumericVector& target) {
  Rcpp::NumericMatrix result = Rcpp::clone(draws);
  bank::StepDraws step{{}, result.nrow()};
  for (int j = 0; j < result.ncol(); ++j) {
    // A trace of the target lets even a part that is 0 in every path reach it.
    for (double& value : result.column(j)) value += 1e-12 * target[j];
    step.columns.push_back(&result(0, j));
  }
  bank::centre_draws(step, vector_from_r(target), 1e-13);
  return result;
}
