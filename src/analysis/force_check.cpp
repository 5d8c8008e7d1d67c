#include "analysis/force_check.h"

#include <algorithm>
#include <cmath>

#include "forces/direct/direct_tides.h"
#include "models/random.h"
#include "text/exact_text.h"

namespace galsim {
namespace {

using Places = std::vector<std::optional<std::size_t>>;

// Calls use(that array of each of the results), for all their arrays.
template <class Use, class... Results>
void for_each_array(const Use& use, Results&... results) {
  for (std::size_t axis = 0; axis < 3; ++axis) use(results.acceleration[axis]...);
  use(results.potential...);
  use(results.tidal...);
}

void add(Forces& total, const Forces& part) {
  const auto add_array = [](std::vector<double>& to, const std::vector<double>& from) {
    for (std::size_t k = 0; k < from.size(); ++k) to[k] += from[k];
  };
  for_each_array(add_array, total, part);
}

Points slice(Points points, std::size_t first, std::size_t count) {
  points.count = count;
  for (int axis = 0; axis < points.dim; ++axis) points.position.at(std::size_t(axis)) += first;
  if (points.softening != nullptr) points.softening += first;
  return points;
}

// The part of a field from point `first` on.
Field slice(Field field, std::size_t dim, std::size_t first) {
  for (std::size_t axis = 0; axis < dim; ++axis) field.acceleration[axis] += first;
  if (field.potential != nullptr) field.potential += first;
  if (field.tidal != nullptr) field.tidal += first * dim * dim;
  return field;
}

// The points are few, so it is the sources that are shared out among the threads. They go in by
// pieces that fit the cache. A point that is the source in `selves` does not feel that one.
Forces exact_field(ThreadPool& pool, const Bodies& sources, const Points& points,
                   const Places& selves, const Physics& physics, const Forces& zero) {
  constexpr std::size_t piece_size = 2048, max_slabs = 256;
  const std::size_t slab_size = round_up(divide_up(sources.count + 1, max_slabs), piece_size);
  std::vector<Forces> slabs(divide_up(sources.count, slab_size), zero);
  pool.for_ranges(sources.count, slab_size, [&](std::size_t begin, std::size_t end) {
    Processor alone(1);
    const std::unique_ptr<ForceMethod> direct =
        make_direct_sum_with_tides(alone, points.dim, physics);
    Forces part = zero;
    for (std::size_t first = begin; first < end; first += piece_size) {
      const Bodies piece{slice(sources, first, std::min(piece_size, end - first)),
                         sources.mass + first};
      direct->set_sources(piece);
      direct->field_at(points, part.field());
      for (std::size_t k = 0; k < selves.size(); ++k) {
        const std::size_t self = selves[k].value_or(sources.count) - first;
        if (self >= piece.count) continue;
        std::vector<double> others(piece.mass, piece.mass + piece.count);
        others[self] = 0;
        direct->set_sources({piece, others.data()});
        direct->field_at(slice(points, k, 1), slice(part.field(), std::size_t(points.dim), k));
      }
      add(slabs[begin / slab_size], part);
    }
  });
  Forces total = zero;
  for (const Forces& slab : slabs) add(total, slab);
  return total;
}

// Fills `to`, on every rank, with the `width` values at each of the places that the ranks hold.
void gather(Ranks& ranks, const Places& places, const double* from, std::size_t width,
            std::vector<double>& to) {
  if (to.empty()) return;
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (const std::optional<std::size_t> place = places[k])
      std::copy_n(from + *place * width, width, &to[k * width]);
  }
  ranks.sum(to.data(), to.size());
}

// Of `width` values, as a vector.
template <class Found, class Exact>
double relative_error(std::size_t width, const Found& found, const Exact& exact) {
  double error = 0, size = 0;
  for (std::size_t n = 0; n < width; ++n) {
    error = std::hypot(error, found(n) - exact(n));
    size = std::hypot(size, exact(n));
  }
  const double relative = error == 0 ? 0 : error / size;
  return std::isnan(relative) ? HUGE_VAL : relative;
}

}  // namespace

void ForceCheck::choose_sample(std::size_t samples, std::size_t count) {
  samples = std::min(samples, count);
  sample_.clear();
  Random random(1);
  for (std::size_t k = 0; k < samples; ++k) {
    const std::size_t begin = k * count / samples, length = (k + 1) * count / samples - begin;
    sample_.push_back(begin + static_cast<std::size_t>(random.uniform() * 0x1p52) % length);
  }
}

void ForceCheck::measure(Domain& domain, const Physics& physics) {
  if (!sample_.empty()) measure(domain, physics, domain.system().field(), nullptr);
}

void ForceCheck::measure(Domain& domain, const Physics& physics, const Field& field,
                         const Points* points) {
  if (sample_.empty()) return;
  Ranks& ranks = domain.ranks();
  const Bodies sources = domain.system().particles().bodies();
  const Points& targets = points != nullptr ? *points : sources;
  const auto dim = static_cast<std::size_t>(targets.dim);
  Places places;
  for (const std::size_t index : sample_) places.push_back(domain.row_of(index));

  const Forces zero(targets.dim, sample_.size(), field.potential != nullptr,
                    field.tidal != nullptr);
  Forces found = zero, exact;
  Particles sampled(targets.dim, sample_.size());
  if (ranks.any(targets.softening != nullptr)) sampled.softening.resize(sample_.size());
  gather(ranks, places, targets.softening, 1, sampled.softening);
  for (std::size_t axis = 0; axis < dim; ++axis) {
    gather(ranks, places, targets.position[axis], 1, sampled.position[axis]);
    gather(ranks, places, field.acceleration[axis], 1, found.acceleration[axis]);
  }
  gather(ranks, places, field.potential, 1, found.potential);
  gather(ranks, places, field.tidal, dim * dim, found.tidal);

  // A particle's own mass adds nothing to its acceleration, but would to the rest.
  const bool has_selves =
      points == nullptr && (field.potential != nullptr || field.tidal != nullptr);
  ranks.together([&] {
    exact = exact_field(domain.system().pool(), sources, sampled.bodies(),
                        has_selves ? places : Places(), physics, zero);
  });
  for_each_array(
      [&](std::vector<double>& values) {
        if (!values.empty()) ranks.sum(values.data(), values.size());
      },
      exact);

  for (std::size_t k = 0; k < sample_.size(); ++k) {
    errors_[accelerations].push_back(relative_error(
        dim, [&](auto axis) { return found.acceleration[axis][k]; },
        [&](auto axis) { return exact.acceleration[axis][k]; }));
    const auto compare = [&](Quantity quantity, std::vector<double> Forces::*values,
                             std::size_t width) {
      if ((found.*values).empty()) return;
      errors_[quantity].push_back(relative_error(
          width, [&](auto n) { return (found.*values)[k * width + n]; },
          [&](auto n) { return (exact.*values)[k * width + n]; }));
    };
    compare(potentials, &Forces::potential, 1);
    compare(tides, &Forces::tidal, dim * dim);
  }
}

std::optional<ForceErrors> ForceCheck::errors(Quantity quantity) const {
  std::vector<double> sorted = errors_[quantity];
  if (sorted.empty()) return std::nullopt;
  std::sort(sorted.begin(), sorted.end());
  const auto percentile = [&](std::size_t p) {
    return sorted[divide_up(sorted.size() * p, 100) - 1];
  };
  return ForceErrors{sorted.size(), percentile(50), percentile(99), sorted.back()};
}

std::optional<std::string> ForceCheck::miss(double accuracy) const {
  constexpr const char* names[] = {"forces on", "potentials at", "tidal tensors at"};
  for (const Quantity quantity : {accelerations, potentials, tides}) {
    if (errors_[quantity].empty()) continue;
    const double* const end = errors_[quantity].data() + errors_[quantity].size();
    const auto misses = static_cast<std::size_t>(
        std::count_if(end - sample_.size(), end, [&](double error) { return error > accuracy; }));
    // However small the sample, it may hold one of the 1% that the promise leaves out.
    if (misses <= std::max<std::size_t>(1, sample_.size() / 100)) continue;
    return std::string("the ") + names[quantity] + " " + std::to_string(misses) + " of " +
           std::to_string(sample_.size()) + " sampled particles miss the accuracy of " +
           exact_text(accuracy);
  }
  return std::nullopt;
}

}  // namespace galsim
