#include "integrators/block/top_step.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace galsim::block {
namespace {

// How many of all ranks' particles have each dynamical time, in bins of equal ratio.
class Histogram {
 public:
  Histogram(const std::vector<DynamicalTime>& times, Ranks& ranks) {
    for (const DynamicalTime& some : times) shortest_ = std::min(shortest_, some.time);
    shortest_ = ranks.reduce(shortest_, [](double& a, double b) { a = std::min(a, b); });
    if (is_empty()) return;
    for (const auto [time, count] : times) {
      const double bin = std::min(per_octave * std::log2(time / shortest_), bins - 1.0);
      counts_[static_cast<std::size_t>(bin)] += count;
    }
    ranks.sum(counts_.data(), bins);
    total_ = std::accumulate(counts_.begin(), counts_.end(), 0.0);
  }

  double total() const { return total_; }
  bool is_empty() const { return !std::isnormal(shortest_); }

  // No more than this share of the particles has a shorter time.
  double quantile(double share) const {
    std::size_t bin = 0;
    for (double left = share * total_; counts_[bin] <= left; ++bin) left -= counts_[bin];
    return time_of(bin);
  }

  // The time whose steps cost as much as if each particle had its own, up to `longest`.
  double harmonic_mean(double longest) const {
    double sum = 0;
    for (std::size_t bin = 0; bin < bins; ++bin)
      sum += counts_[bin] / std::min(time_of(bin), longest);
    return total_ / sum;
  }

 private:
  static constexpr std::size_t bins = 256;
  static constexpr double per_octave = 8;

  double time_of(std::size_t bin) const {
    return shortest_ * std::exp2(static_cast<double>(bin) / per_octave);
  }

  double shortest_ = HUGE_VAL, total_ = 0;
  std::array<double, bins> counts_{};
};

}  // namespace

TopStep plan_top_step(const std::vector<DynamicalTime>& times, const TopStep& previous,
                      bool is_fourth_order, Ranks& ranks) {
  // A steady step may be this much longer than the criterion asks at the densest particles.
  constexpr double steady_allowance = 1.35, densest = 0.02;
  constexpr double reluctance = 1.5;     // to give up a shared step
  constexpr double dense_at_top = 0.25;  // well below most_dense, so that the step is not halved
  const Histogram histogram(times, ranks);
  if (histogram.is_empty()) return {};
  // Levels cost more than their ideal steps, since those are rounded down and must be found. Among
  // a few hundred particles, finding them is most of the work.
  const double cost_of_levels = 2 + 2000 / std::max(histogram.total(), 250.0);
  const double shared = steady_allowance * histogram.quantile(densest);
  const double longest = histogram.quantile(dense_at_top);
  const bool is_shared = shared * cost_of_levels * (previous.is_shared ? reluctance : 1) >
                         histogram.harmonic_mean(longest);
  const double timescale = is_shared ? shared : longest;
  const double leeway = is_shared && !is_fourth_order ? 1.7 : 1.2;
  const double change = std::max(timescale / previous.timescale, previous.timescale / timescale);
  TopStep next = previous;
  next.requests = 0;
  if (is_shared == previous.is_shared && change < leeway) return next;
  if (previous.is_shared && !is_fourth_order && timescale > previous.timescale) {
    next.requests = previous.requests + 1;
    if (next.requests < previous.patience) return next;
    next.patience *= 2;
  }
  return {timescale, is_shared, next.patience};
}

}  // namespace galsim::block
