#include "newton.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sharecast {
namespace {

// The problem near a point, in the variables that can move downhill.
struct Quadratic {
  Indices free;
  Vector gradient;
  Matrix hessian;
  Vector lowest;  // steps, not positions
  Vector highest;
};

Quadratic linearise(const Vector& x, const Vector& gradient, const Box& box) {
  Quadratic model;
  for (Index i = 0; i < x.size(); ++i) {
    if (gradient[i] > 0 ? x[i] > box.lower[i]
                        : gradient[i] < 0 && x[i] < box.upper[i]) {
      model.free.push_back(i);
    }
  }
  model.gradient = model.lowest = model.highest = Vector(count(model.free));
  for (Index a = 0; a < count(model.free); ++a) {
    const Index i = model.free[a];
    model.gradient[a] = gradient[i];
    model.lowest[a] = box.lower[i] - x[i];
    model.highest[a] = box.upper[i] - x[i];
  }
  return model;
}

// By forward differences of the gradient.
Matrix curvature(const Objective& objective, const Quadratic& model, Vector x) {
  constexpr double kNudge = 1e-7;
  const Index size = count(model.free);
  Matrix hessian(size, size);
  Vector slope(x.size());
  for (Index a = 0; a < size; ++a) {
    const double nudge = model.highest[a] > kNudge ? kNudge : -kNudge;
    const double place = x[model.free[a]];
    x[model.free[a]] += nudge;
    objective(x, slope);
    x[model.free[a]] = place;
    for (Index b = 0; b < size; ++b) {
      hessian(b, a) = (slope[model.free[b]] - model.gradient[b]) / nudge;
    }
  }
  return (hessian + hessian.transpose()) / 2;
}

// Heads for the damped model's minimum. A variable that meets a bound on the
// way stays there, and the others go on. False unless that model is convex.
bool damped_step(const Quadratic& model, const double damping, Vector& step) {
  const Index size = model.gradient.size();
  Matrix damped = model.hessian;
  damped.diagonal() += damping * (model.hessian.diagonal().cwiseAbs() +
                                  model.gradient.cwiseAbs());
  Vector slope = model.gradient;
  step.setZero(size);
  for (Index round = 0; round < size; ++round) {
    poll_interrupt(size * size * size);
    const Eigen::LLT<Matrix> factor(damped);
    if (factor.info() != Eigen::Success) return false;
    const Vector direction = -factor.solve(slope);
    double length = 1;
    Index blocked = -1;
    for (Index a = 0; a < size; ++a) {
      const double edge = direction[a] > 0 ? model.highest[a] : model.lowest[a];
      if (direction[a] != 0 && (edge - step[a]) / direction[a] < length) {
        length = (edge - step[a]) / direction[a];
        blocked = a;
      }
    }
    step += length * direction;
    if (blocked < 0) break;
    step[blocked] =
        direction[blocked] > 0 ? model.highest[blocked] : model.lowest[blocked];
    slope *= 1 - length;
    slope[blocked] = 0;
    damped.row(blocked).setZero();
    damped.col(blocked).setZero();
    damped(blocked, blocked) = 1;
  }
  return step.allFinite();
}

Vector take_step(const Quadratic& model, const Vector& step, const Box& box,
                 Vector x) {
  for (Index a = 0; a < step.size(); ++a) {
    const Index i = model.free[a];
    x[i] = std::clamp(x[i] + step[a], box.lower[i], box.upper[i]);
    if (step[a] == model.lowest[a]) x[i] = box.lower[i];
    if (step[a] == model.highest[a]) x[i] = box.upper[i];
  }
  return x;
}

struct Descent {
  Minimum at;
  Vector gradient;
  double damping = 1e-4;
  double gain = kInfinity;
  // Whether the last step went so well that its Hessian will serve again.
  bool smooth = false;
};

// One step of Levenberg and Marquardt's method. False once none gains enough.
bool descend(const Objective& objective, const Quadratic& model, const Box& box,
             const double tolerance, Descent& state) {
  Vector step;
  Vector slope(state.gradient.size());
  double& damping = state.damping;
  for (int attempt = 0; damping < 1e14; ++attempt) {
    if (attempt > 0) damping = std::max(4 * damping, 1e-9);
    if (!damped_step(model, damping, step)) continue;
    const double promised =
        -step.dot(model.gradient + model.hessian.lazyProduct(step) / 2);
    Vector x = take_step(model, step, box, state.at.x);
    const double value = objective(x, slope);
    const double gain = state.at.value - value;
    if (gain > 0 && slope.allFinite()) {
      state.at = {std::move(x), value, false};
      state.gradient = slope;
      state.smooth =
          std::abs(gain / promised - 1) < 0.15 && gain < 0.1 * state.gain;
      state.gain = gain;
      damping *= gain > 0.5 * promised ? 0.05 : 1;
      return std::max(promised, gain) > tolerance;
    }
    if (promised <= tolerance) break;
    damping = std::max(damping, 1e-3);
  }
  return false;
}

}  // namespace

Minimum minimise(const Objective& objective, const Vector& start,
                 const Box& box, const NewtonControl& control) {
  Descent state;
  state.gradient.resize(start.size());
  Minimum& at = state.at;
  at.x = start.cwiseMax(box.lower).cwiseMin(box.upper);
  at.value = objective(at.x, state.gradient);
  if (!std::isfinite(at.value) || !state.gradient.allFinite()) return {at.x};
  Quadratic last;
  for (int i = 0; i < control.iterations && !at.converged; ++i) {
    Quadratic model = linearise(at.x, state.gradient, box);
    model.hessian = state.smooth && model.free == last.free
                        ? std::move(last.hessian)
                        : curvature(objective, model, at.x);
    if (!model.hessian.allFinite()) break;
    const double tolerance = 1e-12 * (std::abs(at.value) + control.floor);
    at.converged =
        model.free.empty() || !descend(objective, model, box, tolerance, state);
    last = std::move(model);
  }
  return at;
}

Matrix hessian_at(const Objective& objective, const Vector& x) {
  constexpr double kNudge = 1e-5;
  Matrix hessian(x.size(), x.size());
  Vector above(x.size());
  Vector below(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const Vector nudge = kNudge * Vector::Unit(x.size(), i);
    objective(x + nudge, above);
    objective(x - nudge, below);
    hessian.col(i) = (above - below) / (2 * kNudge);
  }
  return (hessian + hessian.transpose()) / 2;
}

}  // namespace sharecast
