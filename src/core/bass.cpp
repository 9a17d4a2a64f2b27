#include "bass.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "newton.h"

namespace sharecast::bass {
namespace {

// A value of the curve for m = 1, and its log's derivatives.
struct Point {
  double value;
  double by_log_p;
  double by_q;
};

// The density is p b^2 e / (p + q e)^2, with b = p + q and e = exp(-b t). An
// increment of F over a span takes a factor from each end, and cancels nothing.
Point point_at(const Curve curve, const double p, const double q,
               const double t) {
  const double b = p + q;
  const double span = curve == Curve::kIncrements   ? 1
                      : curve == Curve::kCumulative ? t
                                                    : 0;
  const double before = t - span;
  const double first = std::exp(-b * before);
  const double last = std::exp(-b * t);
  const double left = p + q * first;
  const double right = p + q * last;
  const double gain = span > 0 ? -std::expm1(-b * span) : b;
  const double by_gain = span > 0 ? span * (1 - gain) / gain : 1 / b;
  const double by_b = 1 / b + by_gain - before + q * before * first / left +
                      q * t * last / right;
  return {(p / right) * (first / left) * b * gain,
          1 + p * (by_b - 1 / left - 1 / right),
          by_b - first / left - last / right};
}

// The search runs on log p and on q times the number of periods.
class Profile {
 public:
  Profile(const Curve curve, const Vector& values, const double m)
      : curve_(curve), values_(values), fixed_m_(m), points_(values.size()) {}

  double operator()(const Vector& x, Vector& gradient) {
    const auto n = static_cast<double>(values_.size());
    const double p = std::exp(x[0]);
    double squares = 0;
    double products = 0;
    poll_interrupt(50 * values_.size());
    for (Index t = 0; t < values_.size(); ++t) {
      if (std::isnan(values_[t])) continue;
      points_[t] = point_at(curve_, p, x[1] / n, static_cast<double>(t + 1));
      squares += points_[t].value * points_[t].value;
      products += points_[t].value * values_[t];
    }
    m_ = std::isnan(fixed_m_) ? products / squares : fixed_m_;
    double sum = 0;
    gradient.setZero(2);
    poll_interrupt(50 * values_.size());
    for (Index t = 0; t < values_.size(); ++t) {
      if (std::isnan(values_[t])) continue;
      const double mean = m_ * points_[t].value;
      const double error = values_[t] - mean;
      sum += error * error;
      gradient[0] -= 2 * error * mean * points_[t].by_log_p;
      gradient[1] -= 2 * error * mean * points_[t].by_q / n;
    }
    return sum;
  }

  [[nodiscard]] double m() const { return m_; }

 private:
  Curve curve_;
  const Vector& values_;
  double fixed_m_;
  double m_ = 0;
  std::vector<Point> points_;
};

// For each speed of imitation, the best of several times for the peak.
std::vector<Minimum> curve_starts(Profile& profile, const Box& box,
                                  const double n) {
  std::vector<Minimum> starts;
  Vector gradient(2);
  for (const double speed : {0.3, 1.5, 4.0, 8.0, 16.0, 40.0}) {
    Minimum best{box.lower};
    for (const double peak : {-0.3, 0.0, 0.15, 0.3, 0.5, 0.7, 0.9, 1.2, 2.0}) {
      Vector x(2);
      x[1] = std::clamp(speed, box.lower[1], box.upper[1]);
      x[0] = std::clamp(std::log(speed / n) - std::max(x[1], 3.0) * peak,
                        box.lower[0], box.upper[0]);
      const double value = profile(x, gradient);
      if (value < best.value) best = {x, value};
    }
    starts.push_back(best);
  }
  std::stable_sort(
      starts.begin(), starts.end(),
      [](const auto& a, const auto& b) { return a.value < b.value; });
  starts.resize(3);
  return starts;
}

}  // namespace

Matrix trace_curve(const Curve curve, const Parameters& parameters,
                   const Index periods) {
  Matrix trace(periods, 4);
  for (Index t = 0; t < periods; ++t) {
    const Point point = point_at(curve, parameters[1], parameters[2],
                                 static_cast<double>(t + 1));
    trace.row(t) << 1, 1, point.by_log_p, point.by_q;
    trace.row(t) *= parameters[0] * point.value;
  }
  return trace;
}

Fit fit_curve(const Curve curve, const Vector& values,
              const Parameters& fixed) {
  const auto n = static_cast<double>(values.size());
  Box box{Eigen::Vector2d(-100, 0), Eigen::Vector2d(std::log(20), 20 * n)};
  if (!std::isnan(fixed[1])) box.lower[0] = box.upper[0] = std::log(fixed[1]);
  if (!std::isnan(fixed[2])) box.lower[1] = box.upper[1] = fixed[2] * n;
  Profile profile(curve, values, fixed[0]);
  Minimum best{box.lower};
  for (const Minimum& start : curve_starts(profile, box, n)) {
    Minimum found = minimise(std::ref(profile), start.x, box, {1e-16, 500});
    if (found.value < best.value) best = std::move(found);
  }
  Vector gradient(2);
  profile(best.x, gradient);
  const Parameters found(profile.m(), std::exp(best.x[0]), best.x[1] / n);
  return {fixed.array().isNaN().select(found, fixed), best.value,
          best.converged};
}

void draw_paths(const Outlook& outlook, const SeriesRequest& request,
                const Workers& workers) {
  Eigen::Map<Matrix> draws(request.draws, request.paths, request.steps);
  const Index versions = std::min(outlook.versions.cols(), request.paths);
  const Index cells = 20 * request.steps * (request.paths / versions);
  run_tasks(versions, cells, workers, [&](const Index v) {
    const auto version = outlook.versions.col(v);
    const double dispersion = version[3];
    const Vector means = trace_curve(outlook.curve, version.head<3>(),
                                     outlook.past + request.steps)
                             .col(0)
                             .tail(request.steps);
    for (Index i = v; i < request.paths; i += versions) {
      poll_interrupt(100 * request.steps);
      RandomStream stream = request.stream(i);
      for (Index t = 0; t < request.steps; ++t) {
        const double shape = means[t] / dispersion;
        draws(i, t) = shape > 0 && shape < 1e24
                          ? dispersion * std::exp(stream.log_gamma(shape))
                          : means[t];
      }
    }
  });
}

Matrix refit(const Curve curve, const Matrix& sales, const Parameters& fixed,
             const Workers& workers) {
  Matrix fits(3, sales.rows());
  run_tasks(sales.rows(), 2000 * sales.cols(), workers, [&](const Index i) {
    Vector values = sales.row(i);
    if (curve == Curve::kCumulative) {
      double* const first = values.data();
      std::partial_sum(first, first + values.size(), first);
    }
    fits.col(i) = fit_curve(curve, values, fixed).parameters;
  });
  return fits;
}

Vector recursion(const Parameters& parameters, double adopters,
                 const Index periods) {
  const double m = parameters[0];
  Vector path(periods);
  for (Index t = 0; t < periods; ++t) {
    adopters += (parameters[1] + parameters[2] * adopters / m) * (m - adopters);
    path[t] = adopters;
  }
  return path;
}

}  // namespace sharecast::bass
