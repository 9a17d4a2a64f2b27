// Laplace's approximation to the likelihood of a share regression with random
// effects, and its exact gradient. See docs/methods.md.
#ifndef SHARECAST_CORE_REGRESS_LAPLACE_H_
#define SHARECAST_CORE_REGRESS_LAPLACE_H_

#include "../matrix.h"
#include "../parallel.h"
#include "../sparse_factor.h"
#include "design.h"
#include "family.h"
#include "groups.h"
#include "stored.h"
#include "visit.h"

namespace sharecast::regress {

struct Marginal {
  double log_lik = -kInfinity;
  Vector score;
  Roots root_scores;
  // Each root's part in the derivative of the log determinant: the information
  // that the groups' own data hold, times the root.
  Roots traces;
  Matrix scatter;  // as in Totals
  Vector effects;
  Matrix slopes;  // of the effects, in the parameters
  // About the parameters, with the effects at their mode. It leaves out the
  // curvature of the log determinant.
  Matrix information;
};

class Laplace {
 public:
  Laplace(Design design, Groups groups, Loadings loadings, Workers workers);

  // Starts from the last mode that it found, and ends when no effect would move
  // by `tolerance`. The log-likelihood is not finite if it finds no mode.
  Marginal evaluate(const Family& family, const Vector& parameters,
                    const Roots& roots, double tolerance);

  // Of the information about u at the last mode.
  [[nodiscard]] const SparseFactor& factor() const { return factor_; }

 private:
  // The likelihood given the effects, and its derivatives in them.
  struct Point {
    Vector u;
    Vector effects;
    double value = -kInfinity;  // with the density of u
    Vector score;
    Vector information;  // on the pattern of the meetings

    void add(const Point& lane);
  };

  // Sums over the sets at the mode.
  struct Sums {
    Vector score;  // with the skew
    Vector skew;   // in the effects
    Matrix cross;  // information, [parameter, effect]
    Matrix information;
    Matrix scatter;

    void add(const Sums& lane);
  };

  template <typename Sum, typename Add>
  Sum sum_lanes(const Add& add) const;
  bool revisit(Visit& visit, Index position, const Vector& effects) const;
  [[nodiscard]] Point point_at(const Family& family, const Vector& u) const;
  bool factorise(const Vector& information);
  Vector predict_mode();
  bool find_mode(const Family& family, double tolerance, Point& point,
                 Vector& step);
  [[nodiscard]] Sums sum_at_mode(const Family& family, const Point& mode,
                                 const Vector& covariance) const;

  Design design_;
  Groups groups_;
  Loadings loadings_;
  StoredSets sets_;
  Meetings meetings_;
  SparseFactor factor_;
  Workers workers_;

  Vector parameters_;
  Roots roots_;
  Roots transposes_;

  Point last_;
  Vector last_parameters_;
  Matrix last_cross_;
};

}  // namespace sharecast::regress

#endif  // SHARECAST_CORE_REGRESS_LAPLACE_H_
