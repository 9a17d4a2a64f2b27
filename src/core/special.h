// The gamma function and its derivatives, for positive arguments. Unlike R's
// and the C library's, these touch no global state and are safe in threads.
#ifndef SHARECAST_CORE_SPECIAL_H_
#define SHARECAST_CORE_SPECIAL_H_

namespace sharecast {

constexpr double kLogRootTwoPi = 0.91893853320467274178;

struct Polygamma {
  double digamma;
  double trigamma;
};

Polygamma polygamma(double x);

// Log-gamma and digamma are held as departures from Stirling's leading terms.
// A likelihood can then cancel those terms on paper, and lose no digits.
struct GammaTerms {
  explicit GammaTerms(double value);

  [[nodiscard]] double log_gamma() const {
    return (x - 0.5) * log_x - x + kLogRootTwoPi + remainder;
  }
  [[nodiscard]] double digamma() const { return log_x - gap; }

  double x;
  double log_x;
  double remainder = 0;
  double gap = 0;
  double trigamma = 0;
  double tetragamma = 0;
};

// Within about a third, and far closer in both tails (Minka 2000).
double rough_inverse_digamma(double y);

double inverse_digamma(double y);

}  // namespace sharecast

#endif  // SHARECAST_CORE_SPECIAL_H_
