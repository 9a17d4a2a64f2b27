#include "absences.h"

#include "replay.h"

namespace sharecast::bank {
namespace {

// A smaller chance in a period is not worth drawing.
constexpr double kNegligible = 2e-4;

// Draws the presence of one series.
class Chain {
 public:
  Chain(const Presence& presence, const Index steps, const Seeds& seeds,
        const std::uint64_t own)
      : presence_(presence),
        joint_(seeds.joint),
        lag_(seeds.lag),
        own_(own),
        scheduled_(Vector::Zero(steps)),
        hazards_(steps + 1),
        present_(steps) {
    if (presence.schedule.chances.size() > 0)
      scheduled_ = presence.schedule.chances.tail(steps);
    double away = presence.run > 0 ? 1 : 0;
    for (Index h = 0; h < steps; ++h) {
      hazards_[h + 1] = presence.hazard(h + 1);
      if (away > 0) away *= 1 - presence.hazard(presence.run + h);
      present_[h] = 1 - away;
    }
  }

  [[nodiscard]] bool always_present() const {
    return presence_.run == 0 && presence_.start < kNegligible &&
           scheduled_.isZero(0);
  }
  [[nodiscard]] bool never_present() const {
    return presence_.run > 0 && present_[0] < kNegligible;
  }

  // Whether the present run outlasts a path.
  [[nodiscard]] bool stays_away(const Index path) const {
    return ending(path) >= present_[present_.size() - 1];
  }

  // Calls absent(step) for those of one path, whose past periods come from
  // pick(step). Runs stand still in periods of scheduled absence.
  template <typename Pick, typename Absent>
  void draw(const Index path, const Pick& pick, const Absent& absent) const {
    std::uint64_t word = scramble(own_ + path);
    const auto next = [](std::uint64_t& x) {
      return as_uniform(x = scramble(x));
    };
    Index length = presence_.run > 0 ? -1 : 0;  // -1 in the present run
    Index elapsed = 0;
    std::uint64_t episode = 0;
    for (Index h = 0; h < scheduled_.size(); ++h) {
      const double schedule = next(word);
      const double own = next(word);
      if (schedule < scheduled_[h]) {
        absent(h);
        continue;
      }
      if (length < 0) {
        if (ending(path) < present_[elapsed++]) length = 0;
      } else if (length > 0) {
        length = next(episode) < hazards_[length] ? 0 : length + 1;
      } else if (const Replay::Pick past = pick(h); begins(past, own)) {
        length = 1;
        episode =
            presence_.began[past.period] == 1 ? shared(past.word, word) : ~word;
      }
      if (length != 0) absent(h);
    }
  }

 private:
  // The uniform number that says when the present run ends.
  [[nodiscard]] double ending(const Index path) const {
    const std::uint64_t joint =
        keyed(joint_, Purpose::kClosures, presence_.since + lag_);
    return as_uniform(scramble(shared(joint + path, own_ + path)));
  }

  // Rare runs that began together have one cause, and so end together.
  [[nodiscard]] std::uint64_t shared(const std::uint64_t joint,
                                     const std::uint64_t own) const {
    return presence_.past_rate < tuned.rare_start ? joint : ~own;
  }

  // The uniform number is a low one if a run began in the period that is
  // picked.
  [[nodiscard]] bool begins(const Replay::Pick& pick, const double own) const {
    const double began = presence_.began[pick.period];
    if (std::isnan(began)) return own < presence_.start;
    return presence_.start >
           (began == 1 ? presence_.past_rate * as_uniform(pick.word)
                       : presence_.past_rate + (1 - presence_.past_rate) * own);
  }

  const Presence& presence_;
  std::uint64_t joint_;
  Index lag_;
  std::uint64_t own_;
  Vector scheduled_;
  Vector hazards_;  // of a new run, by its length
  Vector present_;  // the chance that the present one has ended, by the step
};

// Calls task(path, pick) for each path. The periods are picked when first
// needed.
template <typename Task>
void for_each_path(const Series& series, const Index paths, const Index steps,
                   const Seeds& seeds, const Workers& workers,
                   const Task& task) {
  const Replay replay(series.market.periods(), seeds);
  run_tasks((paths + kBatch - 1) / kBatch,
            10 * kBatch * steps * series.market.parts(), workers,
            [&](const Index batch) {
              std::vector<Replay::Pick> picks(steps);
              for (Index i = batch * kBatch;
                   i < std::min(paths, (batch + 1) * kBatch); ++i) {
                Index known = 0;
                task(i, [&](const Index h) {
                  for (; known <= h; ++known)
                    picks[known] = replay.pick(i, known);
                  return picks[h];
                });
              }
            });
}

// A part comes back at about the share that it had. The logistic distribution
// needs no stream.
double returning_share(const double share, const std::uint64_t word) {
  const double u = as_uniform(word);
  return share / std::max(1 - share, 0.01) *
         std::pow(u / (1 - u), tuned.size_doubt);
}

// Takes the `absent` [step, part] out of those steps of a path that are flagged
// in `empty`, and leaves the flag where nothing would be left.
void close_path(const Paths& paths, const Indices& columns, const Index path,
                const Matrix& absent, Matrix& empty) {
  const Index steps = absent.rows();
  const auto cell = [&](const Index h, const Index j) -> double& {
    return paths.draws[path + paths.count * (h + steps * columns[j])];
  };
  for (Index h = 0; h < steps; ++h) {
    if (empty(path, h) == 0) continue;
    double sum = 0;
    for (Index j = 0; j < absent.cols(); ++j)
      sum += cell(h, j) * (1 - absent(h, j));
    empty(path, h) = sum > 0 ? 0 : 1;
    for (Index j = 0; j < absent.cols() && sum > 0; ++j)
      cell(h, j) *= (1 - absent(h, j)) / sum;
  }
}

// Whether part `j` is on the market and may be away, or has left and may be
// back.
bool may_change(const Series& series, const Index j, const Chain& chain) {
  return series.market.active(j)
             ? !chain.always_present()
             : series.dormant[j] != 0 && !chain.never_present();
}

}  // namespace

Matrix draw_absences(const Series& series, const Paths& paths,
                     const Indices& columns, const Index steps,
                     const Workers& workers) {
  std::vector<Chain> chains;
  Indices parts;
  for (Index j = 0; j < series.market.parts(); ++j) {
    const Chain chain(series.presence[j], steps, paths.seeds,
                      keyed(paths.seeds.own, Purpose::kAbsences, j));
    if (!may_change(series, j, chain)) continue;
    chains.push_back(chain);
    parts.push_back(j);
  }
  if (parts.empty()) return {};
  Matrix empty = Matrix::Zero(paths.count, steps);
  for_each_path(
      series, paths.count, steps, paths.seeds, workers,
      [&](const Index i, const auto& pick) {
        Matrix absent;
        for (Index k = 0; k < count(parts); ++k) {
          const Index j = parts[k];
          const bool dormant = !series.market.active(j);
          if (dormant && chains[k].stays_away(i)) continue;
          if (absent.size() == 0) absent.setZero(steps, series.market.parts());
          chains[k].draw(i, pick, [&](const Index h) { absent(h, j) = 1; });
          for (Index h = 0; h < steps; ++h) {
            if ((absent(h, j) == 1) == dormant) continue;
            empty(i, h) = 1;
            if (!dormant) continue;
            paths.draws[i + paths.count * (h + steps * columns[j])] =
                returning_share(
                    series.dormant[j],
                    scramble(keyed(paths.seeds.own, Purpose::kDormant, j) + i));
          }
        }
        close_path(paths, columns, i, absent, empty);
      });
  return empty;
}

void draw_closures(const Series& series, const Seeds& seeds,
                   const Workers& workers, Matrix& totals) {
  const Chain chain(series.presence[0], totals.cols(), seeds,
                    keyed(seeds.own, Purpose::kClosures, 0));
  if (chain.always_present()) return;
  for_each_path(series, totals.rows(), totals.cols(), seeds, workers,
                [&](const Index i, const auto& pick) {
                  chain.draw(i, pick, [&](const Index h) { totals(i, h) = 0; });
                });
}

}  // namespace sharecast::bank
