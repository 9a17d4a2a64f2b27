// Newton's method in a box, for the small smooth problems of one series.
#ifndef SHARECAST_CORE_NEWTON_H_
#define SHARECAST_CORE_NEWTON_H_

#include <functional>

#include "matrix.h"

namespace sharecast {

// Gives the value at a point and writes the gradient there. Variables should
// be scaled so that a change of 1 is large and one of 1e-7 small.
using Objective = std::function<double(const Vector& x, Vector& gradient)>;

// A variable whose bounds are equal is fixed.
struct Box {
  Vector lower;
  Vector upper;
};

struct NewtonControl {
  // The search ends when a step would gain less than 1e-12 times the sum of
  // this and the value's size.
  double floor = 0;
  int iterations = 200;
};

struct Minimum {
  Vector x;
  double value = kInfinity;
  bool converged = false;
};

Minimum minimise(const Objective& objective, const Vector& start,
                 const Box& box, const NewtonControl& control);

// By central differences of the gradient.
Matrix hessian_at(const Objective& objective, const Vector& x);

}  // namespace sharecast

#endif  // SHARECAST_CORE_NEWTON_H_
