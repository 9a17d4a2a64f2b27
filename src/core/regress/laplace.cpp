#include "laplace.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "information.h"
#include "skew.h"

namespace sharecast::regress {
namespace {

// A Dirichlet's observed information holds its score, which a high precision
// makes large after the least `move`.
bool at_mode(const Kind kind, const double move, const double tolerance,
             const Vector& slope) {
  constexpr double kFlat = 1e-6;
  constexpr double kLeastMove = 1e-13;
  const bool dirichlet = kind == Kind::kCommon || kind == Kind::kAlternative;
  return move < tolerance && (!dirichlet || move < kLeastMove ||
                              slope.cwiseAbs().maxCoeff() < kFlat);
}

}  // namespace

Laplace::Laplace(Design design, Groups groups, Loadings loadings,
                 const Workers workers)
    : design_(std::move(design)),
      groups_(std::move(groups)),
      loadings_(std::move(loadings)),
      sets_(design_, loadings_.values.cols()),
      meetings_(sets_, groups_, loadings_),
      factor_(meetings_.pattern()),
      workers_(workers) {}

void Laplace::Point::add(const Point& lane) {
  value += lane.value;
  score += lane.score;
  information += lane.information;
}

void Laplace::Sums::add(const Sums& lane) {
  score += lane.score;
  skew += lane.skew;
  cross += lane.cross;
  information += lane.information;
  scatter += lane.scatter;
}

// add(first, end) gives the sum over some sets. They are dealt to the lanes by
// the size of the problem alone, so that sums do not depend on the threads.
template <typename Sum, typename Add>
Sum Laplace::sum_lanes(const Add& add) const {
  constexpr Index kWorthTwoLanes = 8000;
  const Index sets = design_.sets.size();
  const Index work = loadings_.values.size();
  const Index lanes = work < kWorthTwoLanes ? 1 : 2;
  std::vector<Sum> sums(lanes);
  run_tasks(lanes, work, workers_, [&](const Index lane) {
    sums[lane] = add(sets * lane / lanes, sets * (lane + 1) / lanes);
  });
  for (Index lane = 1; lane < lanes; ++lane) sums[0].add(sums[lane]);
  return std::move(sums[0]);
}

bool Laplace::revisit(Visit& visit, const Index position,
                      const Vector& effects) const {
  sets_.load(position, visit.set);
  const Index loads = visit.set.size * loadings_.values.rows();
  poll_interrupt(loads * (loads + 100));
  return visit.evaluate(sets_.first_cell(position), meetings_.pairs(position),
                        effects);
}

Laplace::Point Laplace::point_at(const Family& family, const Vector& u) const {
  const Vector effects = groups_.times(roots_, u);
  auto point = sum_lanes<Point>([&](const Index first, const Index end) {
    Point sum{u, effects, 0, Vector::Zero(u.size()),
              Vector::Zero(meetings_.pattern().nonZeros())};
    Visit visit(design_, family, loadings_);
    for (Index i = first; i < end; ++i) {
      if (!revisit(visit, i, effects)) {
        sum.value = -kInfinity;
        break;
      }
      sum.value += visit.terms.log_lik;
      visit.gather(visit.terms.score, sum.score);
      visit.add_information(sum.information);
    }
    visit.flush(sum.information);
    return sum;
  });
  point.value -= u.squaredNorm() / 2;
  return point;
}

bool Laplace::factorise(const Vector& information) {
  return factor_.factorise(
      meetings_.on_left(transposes_, meetings_.on_right(information, roots_)));
}

// The mode that the likelihood would have if it were as quadratic as at the
// last one.
Vector Laplace::predict_mode() {
  if (last_.u.size() == 0 || !factorise(last_.information)) {
    return Vector::Zero(groups_.effects());
  }
  const Vector pull =
      last_.score + meetings_.times(last_.information, last_.effects) -
      last_cross_.transpose() * (parameters_ - last_parameters_);
  return factor_.solve(groups_.times(transposes_, pull));
}

// Newton's method. It leaves the factor at the `point`, and the last `step`
// untaken. Where the observed information is not positive definite, the
// expected stands in.
bool Laplace::find_mode(const Family& family, const double tolerance,
                        Point& point, Vector& step) {
  constexpr int kMostSteps = 60;
  constexpr int kMostHalvings = 12;
  constexpr double kLongest = 4;  // step, in log-attraction
  constexpr double kRounding = 1e-15;
  Family expected = family;
  expected.expected = true;
  for (int steps = 0; steps < kMostSteps && point.value > -kInfinity; ++steps) {
    const bool curved = factorise(point.information);
    if (!curved && !factorise(point_at(expected, point.u).information)) break;
    const Vector slope = groups_.times(transposes_, point.score) - point.u;
    step = factor_.solve(slope);
    const double noise = kRounding * std::abs(point.value);
    const double move = groups_.times(roots_, step).cwiseAbs().maxCoeff();
    if (at_mode(family.kind, move, tolerance, slope) ||
        slope.dot(step) < noise * noise) {
      return curved;
    }
    const double least = point.value - 1e3 * noise - 1e-9;
    const double fraction =
        family.kind == Kind::kCorrelated ? 1 : std::min(1.0, kLongest / move);
    Point next;
    for (int k = 0; k < kMostHalvings && !(next.value >= least); ++k) {
      next = point_at(family, point.u + std::ldexp(fraction, -k) * step);
    }
    if (!(next.value >= least)) break;
    point = std::move(next);
  }
  return false;
}

Laplace::Sums Laplace::sum_at_mode(const Family& family, const Point& mode,
                                   const Vector& covariance) const {
  const Index errors = family.kind == Kind::kCorrelated ? design_.parts : 0;
  const Index size = groups_.effects();
  return sum_lanes<Sums>([&](const Index first, const Index end) {
    Sums sum{Vector::Zero(design_.size()), Vector::Zero(size),
             Matrix::Zero(design_.size(), size),
             Matrix::Zero(design_.size(), design_.size()),
             Matrix::Zero(errors, errors)};
    Visit visit(design_, family, loadings_);
    Terms& terms = visit.terms;
    Vector scratch(design_.parts);
    Skew skew(family.kind, design_.parts);
    for (Index i = first; i < end; ++i) {
      revisit(visit, i, mode.effects);
      sets_.load_regressors(i, visit.set);
      add_information(visit.set, terms, scratch, sum.information);
      skew.evaluate(visit.set, terms, visit.spread(covariance));
      visit.gather(skew.slope, sum.skew);
      visit.add_cross(sum.cross);
      if (errors > 0) visit.add_scatter(sum.scatter);
      terms.score.head(visit.set.size) += skew.slope.head(visit.set.size);
      visit.set.add_regressors(
          terms.score, terms.precision_score + skew.precision_slope, sum.score);
      poll_interrupt(design_.size() * design_.size());
    }
    return sum;
  });
}

// The mode moves with the parameters, and the log determinant with the mode.
// One more solve, for `v`, allows for that, and for the step left untaken.
Marginal Laplace::evaluate(const Family& family, const Vector& parameters,
                           const Roots& roots, const double tolerance) {
  parameters_ = parameters;
  sets_.predict(parameters);
  roots_ = roots;
  transposes_ = transposed(roots);
  Point mode = point_at(family, predict_mode());
  Vector step;
  if (!find_mode(family, tolerance, mode, step)) {
    mode = point_at(family, Vector::Zero(groups_.effects()));
    if (!find_mode(family, tolerance, mode, step)) return {};
  }
  const Vector half = meetings_.on_left(roots, factor_.select_inverse());
  Sums sums = sum_at_mode(family, mode, meetings_.on_right(half, transposes_));
  const Vector skew = groups_.times(transposes_, sums.skew);
  const Vector slope = groups_.times(transposes_, mode.score) - mode.u;
  const Vector v = step + factor_.solve(skew);
  const Vector shift = groups_.times(roots, v);

  Marginal result;
  result.log_lik =
      mode.value + step.dot(slope / 2 + skew) - factor_.log_determinant() / 2;
  result.score = sums.score - sums.cross * shift;
  result.traces = meetings_.diagonal_sums(mode.information, half);
  result.root_scores = groups_.outer_sums(
      mode.score + sums.skew - meetings_.times(mode.information, shift),
      mode.u);
  const Roots moved = groups_.outer_sums(mode.score, v);
  for (Index term = 0; term < count(roots); ++term) {
    result.root_scores[term] += moved[term] - result.traces[term];
  }
  result.scatter = std::move(sums.scatter);
  result.effects = groups_.times(roots, mode.u + step);
  result.slopes = -groups_.times(
      roots, factor_.solve(groups_.times(transposes_, sums.cross.transpose())));
  result.information = sums.information.selfadjointView<Eigen::Lower>();
  result.information += sums.cross * result.slopes;

  last_ = std::move(mode);
  last_parameters_ = parameters;
  last_cross_ = std::move(sums.cross);
  return result;
}

}  // namespace sharecast::regress
