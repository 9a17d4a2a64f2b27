#include "regress_design.h"

#include <algorithm>

namespace sharecast::regress {

Set::Set(const Design& source)
    : design(source),
      parts(source.parts),
      y(Vector::Zero(source.parts)),
      shared(source.parts, source.shared_size()),
      own(source.own_size(), source.parts),
      precision(source.precision.size()),
      eta(source.parts) {}

inline void Set::load_shared(const Index c, const Index row, const Index cell) {
  for (Index k = 0; k < design.shared.size(); ++k) {
    shared(c, k) = design.shared.at(row, k);
  }
  for (Index k = 0; k < design.cellwise.cols(); ++k) {
    shared(c, design.shared.size() + k) = design.cellwise(cell, k);
  }
}

inline void Set::load_own(const Index c, const Index row, const Index set) {
  for (Index k = 0; k < design.own.size(); ++k) {
    own(k, c) = design.own.at(row, k);
  }
  for (Index k = 0; k < design.cross.size(); ++k) {
    own(design.own.size() + k, c) = design.cross.at(set, k);
  }
}

void Set::load(const Index position) {
  const Index set = design.sets[position] - 1;
  const bool wide = design.wide();
  const Index first = wide ? 0 : design.starts[set] - 1;
  const Index first_row = wide ? set : design.rows[first] - 1;
  size = wide ? design.parts : design.starts[set + 1] - 1 - first;
  weight = design.weights.size() > 0 ? design.weights(set) : 1;
  for (Index c = 0; c < size; ++c) {
    const Index row = wide ? set : design.rows[first + c] - 1;
    const Index cell = wide ? set + c * design.own.values.rows() : row;
    parts[c] = wide ? c : design.labels[first + c] - 1;
    if (design.y.size() > 0) y[c] = design.y(cell);
    load_shared(c, row, cell);
    if (wide && c > 0) {
      std::copy_n(own.data(), own.rows(), own.col(c).data());
    } else {
      load_own(c, row, set);
    }
  }
  for (Index k = 0; design.relative && k < design.shared.size(); ++k) {
    for (Index c = size - 1; c >= 0; --c) shared(c, k) -= shared(0, k);
  }
  for (Index k = 0; k < precision.size(); ++k) {
    precision[k] = design.precision.at(first_row, k);
  }
}

void Set::predict(const Vector& parameters) {
  for (Index c = 0; c < size; ++c) {
    const Index at = design.own_at(parts[c]);
    double sum = 0;
    for (Index k = 0; k < shared.cols(); ++k)
      sum += shared(c, k) * parameters[k];
    for (Index k = 0; k < own.rows(); ++k)
      sum += own(k, c) * parameters[at + k];
    eta[c] = sum;
  }
  log_precision = precision.dot(parameters.tail(precision.size()));
}

void Set::add_regressors(const Vector& weights, const double precision_weight,
                         Eigen::Ref<Vector> sum) const {
  for (Index c = 0; c < size; ++c) {
    const Index at = design.own_at(parts[c]);
    for (Index k = 0; k < shared.cols(); ++k)
      sum[k] += weights[c] * shared(c, k);
    for (Index k = 0; k < own.rows(); ++k)
      sum[at + k] += weights[c] * own(k, c);
  }
  sum.tail(precision.size()) += precision_weight * precision;
}

Matrix own_gram(const Design& design) {
  Set set(design);
  Matrix gram = Matrix::Zero(design.own_size(), design.own_size());
  for (Index i = 0; i < design.sets.size(); ++i) {
    poll_interrupt(100 + gram.size());
    set.load(i);
    for (Index k = 0; k < gram.cols(); ++k) {
      gram.col(k) += set.weight * set.own(k, 0) * set.own.col(0);
    }
  }
  return gram;
}

}  // namespace sharecast::regress
