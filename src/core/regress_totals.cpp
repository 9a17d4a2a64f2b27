#include "regress_totals.h"

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace sharecast::regress {
namespace {

inline void add_scaled(const double factor, const double* from, double* to,
                       const Index size) {
  SHARECAST_SIMD
  for (Index i = 0; i < size; ++i) to[i] += factor * from[i];
}

template <Index kSize>
using Fixed = std::integral_constant<Index, kSize>;

template <Index kSize>
// NOLINTNEXTLINE(readability-non-const-parameter): the map writes to it.
inline void add_scaled(const double factor, const double* from, double* to,
                       Fixed<kSize> /*size*/) {
  using Short = Eigen::Matrix<double, kSize, 1>;
  Eigen::Map<Short>{to} += factor * Eigen::Map<const Short>(from);
}

// Calls `work` with the width, as a constant if it is small. Loops that short
// cost more than their arithmetic unless they are unrolled.
template <Index kMost = 8, typename Work>
void with_width(const Index width, const Work& work) {
  if constexpr (kMost == 0) {
    work(width);
  } else if (width == kMost) {
    work(Fixed<kMost>());
  } else {
    with_width<kMost - 1>(width, work);
  }
}

inline double dot(const double* a, const double* b, const Index size) {
  double sum = 0;
  for (Index i = 0; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

// Adds up a share of the sets. Only the information's lower triangle is right.
class Lane {
 public:
  Lane(const Design& design, const Family& family, const Wanted wanted)
      : design_(design),
        set_(design),
        terms_(family, design.parts),
        weighted_(design.parts) {
    const Index size = wanted.information ? design.size() : 0;
    const Index parts = wanted.scatter ? design.parts : 0;
    totals.score.setZero(design.size());
    totals.information.setZero(size, size);
    totals.scatter.setZero(parts, parts);
  }

  void add(const Index position, const Vector& parameters) {
    set_.load(position);
    set_.predict(parameters);
    if (!terms_.evaluate(set_)) {
      totals.log_lik = -kInfinity;
      return;
    }
    totals.log_lik += terms_.log_lik;
    for (std::size_t i = 0; i < totals.measures.size(); ++i) {
      totals.measures[i] += terms_.measures[i];
    }
    set_.add_regressors(terms_.score, terms_.precision_score, totals.score);
    if (totals.scatter.size() > 0) add_scatter();
    if (totals.information.size() == 0) return;
    with_width(set_.own.rows(), [&](const auto width) {
      for (Index k = 0; k < set_.shared.cols(); ++k) add_shared(k, width);
      if (width > 0) add_own(width);
    });
    if (set_.precision.size() > 0) add_precision();
  }

  Totals totals;

 private:
  // Fills the information's column for shared regressor k.
  template <typename Width>
  void add_shared(const Index k, const Width width) {
    const Index size = set_.size;
    const Index shared = set_.shared.cols();
    const double* const x = set_.shared.col(k).data();
    if (terms_.dense.size() > 0) {
      weighted_.head(size) = terms_.scale * terms_.dense.lazyProduct(
                                                set_.shared.col(k).head(size));
    } else {
      const double on_left = dot(terms_.right.data(), x, size);
      const double on_right = dot(terms_.left.data(), x, size);
      for (Index c = 0; c < size; ++c) {
        weighted_[c] = terms_.diagonal[c] * x[c] + on_left * terms_.left[c] +
                       on_right * terms_.right[c];
      }
    }
    double* const column = totals.information.col(k).data();
    for (Index i = k; i < shared; ++i) {
      column[i] += dot(set_.shared.col(i).data(), weighted_.data(), size);
    }
    for (Index c = 0; c < size; ++c) {
      add_scaled(weighted_[c], set_.own.data() + c * width,
                 column + shared + set_.parts[c] * width, width);
    }
    if (set_.precision.size() == 0) return;
    add_scaled(dot(terms_.between.data(), x, size), set_.precision.data(),
               column + design_.precision_at(), set_.precision.size());
  }

  template <typename Width>
  void add_own(const Width width) {
    const Index stride = totals.information.rows();
    const Index shared = set_.shared.cols();
    const Index* const parts = set_.parts.data();
    const double* const own = set_.own.data();
    double* const weights = weighted_.data();
    for (Index a = 0, size = set_.size; a < size; ++a) {
      terms_.information_below(a, size, weights);
      double* const columns =
          &totals.information(shared, shared + parts[a] * width);
      for (Index b = a; b < size; ++b) {
        double* const block = columns + parts[b] * width;
        for (Index k = 0; k < width; ++k) {
          add_scaled(weights[b] * own[a * width + k], own + b * width,
                     block + k * stride, width);
        }
      }
    }
  }

  void add_precision() {
    const Index width = set_.precision.size();
    const auto add_column = [&](const Index column, const double factor) {
      add_scaled(factor, set_.precision.data(),
                 &totals.information(design_.precision_at(), column), width);
    };
    for (Index c = 0; c < set_.size; ++c) {
      const Index at = design_.own_at(set_.parts[c]);
      for (Index k = 0; k < set_.own.rows(); ++k) {
        add_column(at + k, terms_.between[c] * set_.own(k, c));
      }
    }
    for (Index k = 0; k < width; ++k) {
      add_column(design_.precision_at() + k,
                 terms_.precision_information * set_.precision[k]);
    }
  }

  void add_scatter() {
    const double per_weight = 1 / set_.weight;
    for (Index b = 0; b < set_.size; ++b) {
      terms_.information_below(b, set_.size, weighted_.data());
      for (Index a = b; a < set_.size; ++a) {
        totals.scatter(set_.parts[a], set_.parts[b]) +=
            per_weight * (terms_.score[a] * terms_.score[b] - weighted_[a]);
      }
    }
  }

  const Design& design_;
  Set set_;
  Terms terms_;
  Vector weighted_;
};

}  // namespace

// The sets are dealt to the lanes by the size of the problem alone, so that the
// sums do not depend on the number of threads.
Totals sum_sets(const Design& design, const Family& family,
                const Vector& parameters, const Wanted wanted,
                const Workers& workers) {
  const Index sets = design.sets.size();
  const Index work = 200 * design.parts + design.size() * design.size();
  const Index lanes =
      std::clamp<Index>(sets * work / 400'000, 1, design.size() > 300 ? 2 : 8);
  std::vector<Totals> sums(lanes);
  run_tasks(lanes, sets * work / lanes, workers, [&](const Index lane) {
    // Made here, its memory shares no cache line with another thread's.
    Lane own(design, family, wanted);
    for (Index i = sets * lane / lanes; i < sets * (lane + 1) / lanes; ++i) {
      own.add(i, parameters);
      poll_interrupt(work);
    }
    sums[lane] = std::move(own.totals);
  });

  Totals& totals = sums[0];
  for (Index lane = 1; lane < lanes; ++lane) {
    const Totals& more = sums[lane];
    totals.log_lik += more.log_lik;
    totals.score += more.score;
    totals.information += more.information;
    totals.scatter += more.scatter;
    for (std::size_t i = 0; i < totals.measures.size(); ++i) {
      totals.measures[i] += more.measures[i];
    }
  }
  return {totals.log_lik, totals.measures, totals.score,
          totals.information.selfadjointView<Eigen::Lower>(),
          totals.scatter.selfadjointView<Eigen::Lower>()};
}

Matrix set_scores(const Design& design, const Family& family,
                  const Vector& parameters) {
  Set set(design);
  Terms terms(family, design.parts);
  Matrix scores = Matrix::Zero(design.size(), design.sets.size());
  for (Index i = 0; i < scores.cols(); ++i) {
    poll_interrupt(20 * design.size());
    set.load(i);
    set.predict(parameters);
    terms.evaluate(set);
    set.add_regressors(terms.score, terms.precision_score, scores.col(i));
  }
  return scores;
}

}  // namespace sharecast::regress
