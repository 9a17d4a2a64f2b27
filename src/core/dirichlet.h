// The Dirichlet distribution, on log shares so that none can underflow.
#ifndef SHARECAST_CORE_DIRICHLET_H_
#define SHARECAST_CORE_DIRICHLET_H_

#include <vector>

#include "matrix.h"
#include "random.h"
#include "special.h"

namespace sharecast {

// Takes the log of their exponentials' sum off `logs`.
void close_logs(Eigen::Ref<Vector> logs);

class Dirichlet {
 public:
  // The derivatives of one observation's log density, and the expected
  // information, in the log-attractions and in the log of tau.
  struct Slopes {
    Vector score;
    double tau_score;
    double tau_information;
    // An alpha moves by `response` times its own attraction's change, less the
    // mean change weighted by `response`. Its information is then `weight`.
    Vector response;
    Vector weight;
  };

  // The squared Mahalanobis length of the errors in logs, per log-ratio, and
  // its derivatives.
  struct Surprise {
    double size;
    Vector slope;
    double tau_slope;
  };

  explicit Dirichlet(Index parts);

  // May hold fewer parts than the object was made for. One object is set
  // either in this way throughout, or by its link.
  void set_alpha(const Eigen::Ref<const Vector>& alpha);

  // Finds the alphas that add up to `tau` and whose digammas are `eta` plus a
  // constant. If not `exact`, their logs take the place of their digammas.
  void set_link(const Eigen::Ref<const Vector>& eta, double tau, bool exact);

  [[nodiscard]] const Vector& alpha() const { return alpha_; }

  void draw(RandomStream& stream, Eigen::Ref<Vector> logs) const;

  // The log density of closed log shares, which the rest then describe.
  double observe(const Eigen::Ref<const Vector>& logs);
  void differentiate(Slopes& slopes) const;
  void measure(Surprise& surprise) const;

  // A log share less its mean, which is also the score in that part's alpha.
  [[nodiscard]] double log_error(const Index i) const {
    return excess_[i] + terms_[i].gap - tau_terms_.gap;
  }
  [[nodiscard]] double trigamma(const Index i) const {
    return terms_[i].trigamma;
  }
  [[nodiscard]] double total_trigamma() const { return tau_terms_.trigamma; }

 private:
  void invert_digamma(const Eigen::Ref<const Vector>& eta);
  [[nodiscard]] double response(Index i) const;

  Vector alpha_;
  double tau_ = 1;
  bool exact_ = true;
  // What the logs of the alphas lack, where those had to be kept off zero.
  Vector underflow_;
  Vector scratch_;
  Vector weights_;

  GammaTerms tau_terms_{1};
  std::vector<GammaTerms> terms_;
  Vector excess_;          // log of each share over its mean
  double divergence_ = 0;  // tau times the Kullback-Leibler divergence
};

}  // namespace sharecast

#endif  // SHARECAST_CORE_DIRICHLET_H_
