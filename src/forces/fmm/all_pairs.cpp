#include "forces/fmm/all_pairs.h"

#include <algorithm>
#include <cmath>

#include "forces/direct/direct_sum.h"
#include "forces/units.h"
#include "tree/box.h"

namespace galsim::fmm {
namespace {

// The median on each axis, which no outlier can drag away from the bulk.
template <std::size_t D>
Point<D> middle_of(const Points& points) {
  constexpr std::size_t samples = 63;
  Point<D> middle;
  for (std::size_t axis = 0; axis < D; ++axis) {
    std::array<double, samples> sample;
    for (std::size_t k = 0; k < samples; ++k)
      sample[k] = points.position[axis][k * points.count / samples];
    std::nth_element(sample.begin(), sample.begin() + samples / 2, sample.end());
    middle[axis] = sample[samples / 2];
  }
  return middle;
}

}  // namespace

template <std::size_t D>
AllPairs<D>::AllPairs(Processor& processor, const Physics& physics, double accuracy)
    : processor_(processor),
      physics_(physics),
      accuracy_(accuracy),
      direct_sum_(make_direct_sum(processor, D, physics)) {}

template <std::size_t D>
bool AllPairs<D>::suit(const Bodies& sources) const {
  // The count at which the two take as long, as measured on centred clusters.
  const double at_1e_3 = (processor_.isa == Isa::avx512 ? 6500 : 5000) / (D == 3 ? 1.0 : 3.0);
  if (accuracy_ < 1e-4 ||
      static_cast<double>(sources.count) > at_1e_3 * std::pow(1e-3 / accuracy_, 0.3))
    return false;
  const MassSurvey masses = survey_masses(processor_.pool, sources);
  const bool has_tracers = std::count(sources.mass, sources.mass + sources.count, 0.0) > 0;
  return sources.count > max_exact_count && sources.softening == nullptr && !masses.any_negative &&
         !has_tracers && masses.lightest > 1e-12 * masses.heaviest;
}

template <std::size_t D>
bool AllPairs<D>::evaluate(const Bodies& sources, const Field& field) {
  const std::size_t count = sources.count, padding = list_.padding;
  const MassSurvey masses = survey_masses(processor_.pool, sources);
  const double extent = bounding_box<D>(processor_.pool, sources).longest_side();
  const Units units{power_of_two_below(std::max(extent, physics_.softening)),
                    power_of_two_below(masses.heaviest)};
  const double per_length = 1 / units.length, per_mass = 1 / units.mass;
  const Point<D> origin = middle_of<D>(sources);
  for (std::size_t axis = 0; axis < D; ++axis) {
    float* const position = list_.position[axis].reserve(count);
    for (std::size_t i = 0; i < count; ++i)
      position[i] = static_cast<float>((sources.position[axis][i] - origin[axis]) * per_length);
  }
  float* const mass = list_.mass.reserve(count);
  for (std::size_t i = 0; i < count; ++i) mass[i] = static_cast<float>(sources.mass[i] * per_mass);
  list_.count = count;
  list_.pad();

  // The forces' sizes add up to some tens of times their sum in the core of a cluster.
  const P2pSettings settings{
      physics_.law, physics_.softening * per_length,
      std::min(Precision::single, precision_for(accuracy_ / 40, processor_.isa))};
  std::array<float*, D + 1> sums;
  for (std::size_t n = 0; n <= D; ++n) sums[n] = sums_[n].reserve(round_up(count, padding));
  constexpr std::size_t tile_size = 512;  // two tiles fit the first-level cache
  play_tournament(processor_.pool, count, tile_size, padding, sums, [&](Tile rows, Tile columns) {
    with_isa(processor_.isa,
             [&](auto isa) { add_float_pairs<isa, D>(settings, list_, rows, columns, sums); });
  });

  // With `tides` the sum of m f(r), M^(1/3) tides^(2/3) bounds the sum of the forces' sizes, by
  // Hölder's inequality. The test is cubed to avoid a root.
  constexpr double of_adding = 1e-6, of_a_position = 2e-7, least_offset = 0x1p-32;
  const double of_a_term = rounding_error(settings.precision, processor_.isa) + of_adding;
  const double cubed_per_tides2 = of_a_term * of_a_term * of_a_term * masses.total * per_mass;
  const double unit = units.acceleration(physics_);
  std::vector<std::size_t> doubtful;
  for (std::size_t i = 0; i < count; ++i) {
    const double per_own_mass = 1.0 / mass[i], tides = sums[D][i] * per_own_mass;
    double size2 = 0, farthest = 0;
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double acceleration = sums[axis][i] * per_own_mass;
      field.acceleration[axis][i] = acceleration * unit;
      size2 += acceleration * acceleration;
      farthest = std::max<double>(farthest, std::abs(list_.position[axis][i]));
    }
    const double left =
        accuracy_ * std::sqrt(size2) - (of_a_position * farthest + least_offset) * tides;
    if (!(left * left * left >= cubed_per_tides2 * tides * tides && std::isfinite(left)))
      doubtful.push_back(i);
  }
  if (doubtful.size() > count / 8) return false;
  if (!doubtful.empty()) sum_exactly(sources, doubtful, field);
  return true;
}

template <std::size_t D>
void AllPairs<D>::sum_exactly(const Bodies& sources, const std::vector<std::size_t>& chosen,
                              const Field& field) {
  Particles points(D, chosen.size());
  for (std::size_t axis = 0; axis < D; ++axis) {
    for (std::size_t k = 0; k < chosen.size(); ++k)
      points.position[axis][k] = sources.position[axis][chosen[k]];
  }
  FieldBuffer buffer;
  const Field exact = buffer.field(D, chosen.size());
  direct_sum_->set_sources(sources);
  direct_sum_->field_at(points.bodies(), exact);
  for (std::size_t axis = 0; axis < D; ++axis) {
    for (std::size_t k = 0; k < chosen.size(); ++k)
      field.acceleration[axis][chosen[k]] = exact.acceleration[axis][k];
  }
}

template class AllPairs<2>;
template class AllPairs<3>;

}  // namespace galsim::fmm
