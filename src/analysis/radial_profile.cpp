// The density and the motions in shells about the centre.
#include <algorithm>
#include <cmath>
#include <functional>

#include "analysis/binary_motion.h"
#include "analysis/own_frame.h"
#include "data/radial_order.h"
#include "data/units.h"
#include "galsim_error.h"
#include "structure.h"

namespace galsim {
namespace {

constexpr std::size_t most_shells = 100'000;

// The first shell is a sphere with enough particles for a dispersion, and the last ends at the
// farthest particle. Without a count, there are ten shells for each factor of ten in the radius.
std::vector<double> logarithmic_edges(const RadialOrder& order, std::size_t count) {
  const std::vector<RadialOrder::Entry>& entries = order.entries();
  const std::size_t enough = std::clamp<std::size_t>(entries.size() / 10, 5, 100);
  const std::size_t in_first = std::max(enough, order.count_within(0) + 1);
  const double last = entries.back().radius;
  if (last == 0 || count == 1) return {0, last};
  const double first =
      in_first < order.count_within(last / 2) ? entries[in_first - 1].radius : last / 2;
  const double decades = std::log10(last) - std::log10(first);
  const double steps = count > 0 ? static_cast<double>(count - 1) : std::ceil(10 * decades);
  std::vector<double> edges{0};
  for (std::size_t step = 0; static_cast<double>(step) < steps; ++step) {
    const double edge = first * std::pow(10, decades * static_cast<double>(step) / steps);
    const std::size_t before = edges.size() > 1 ? order.count_within(edges.back()) : 0;
    const std::size_t inside = order.count_within(edge);
    if (count > 0 || std::min(inside - before, entries.size() - inside) >= enough) {
      edges.push_back(edge);
    }
  }
  edges.push_back(last);
  return edges;
}

// Shells with only their bounds, and a radius that is NaN unless it was asked for.
std::vector<ProfileShell> empty_shells(const RadialOrder& order, const Binning& binning) {
  std::vector<ProfileShell> shells;
  const std::vector<double>& radii = binning.radii;
  for (std::size_t k = 0; k < radii.size(); ++k) {
    double factor = 1.06;  // so thin that the mean density is close to that at the radius
    if (k > 0) factor = std::min(factor, std::sqrt(radii[k] / radii[k - 1]));
    if (k + 1 < radii.size()) factor = std::min(factor, std::sqrt(radii[k + 1] / radii[k]));
    shells.push_back({radii[k], radii[k] / factor, radii[k] * factor});
  }
  const bool is_free = radii.empty() && binning.edges.empty() && !order.entries().empty();
  const std::vector<double> edges =
      is_free ? logarithmic_edges(order, binning.count) : binning.edges;
  for (std::size_t k = 1; k < edges.size(); ++k) shells.push_back({NAN, edges[k - 1], edges[k]});
  return shells;
}

class ShellMeasure {
 public:
  ShellMeasure(const Particles& particles, const SolverOptions& options, const ClumpCentre& centre,
               const Vector3& axis, bool is_disc)
      : particles_(particles),
        // The planets of a star are the system itself, and not a multiple within it.
        merged_(merge_binaries(particles, options, /*greatest_share=*/0.5)),
        centre_(centre),
        axis_(axis),
        is_disc_(is_disc),
        order_(particles.bodies(), all_rows(particles.size()), centre.position,
               is_disc ? axis : Vector3{}) {}

  const RadialOrder& order() const { return order_; }

  void fill(ProfileShell& shell) const {
    const std::size_t begin = shell.inner > 0 ? order_.count_within(shell.inner) : 0;
    const std::size_t end = order_.count_within(shell.outer);
    shell.count = end - begin;
    for (std::size_t k = begin; k < end; ++k)
      shell.mass += particles_.mass[order_.entries()[k].row];
    shell.density = shell.mass / volume_of(shell);
    fill_means(shell, begin, end);
    shell.enclosed_mass = order_.mass_within(shell.radius);
  }

 private:
  double volume_of(const ProfileShell& shell) const {
    const double pi = 180 * degree, a = shell.inner, b = shell.outer;
    if (is_disc_ || particles_.dim == 2) return pi * (b - a) * (b + a);
    return 4 * pi / 3 * (b - a) * (a * a + a * b + b * b);
  }

  // The components along r, theta and phi.
  Vector3 polar_velocity(std::uint32_t row, const Vector3& offset) const {
    const std::uint32_t body = merged_.body_of[row];
    const Vector3 velocity =
        difference(body == MergedBinaries::massless ? vector_at(particles_.velocity, row)
                                                    : vector_at(merged_.bodies.velocity, body),
                   centre_.velocity);
    Vector3 around = unit_along(cross(axis_, offset));
    if (around == Vector3{}) around = perpendicular_to(axis_);
    const Vector3 outwards =
        is_disc_ || offset == Vector3{} ? cross(around, axis_) : unit_along(offset);
    return {dot(velocity, outwards), dot(velocity, cross(around, outwards)), dot(velocity, around)};
  }

  // The running means and variances are those of West (1979, Communications of the ACM 22, 532),
  // which keep their digits in a cold disc that turns fast.
  void fill_means(ProfileShell& shell, std::size_t begin, std::size_t end) const {
    double weights = 0, radius = 0, squared_height = 0;
    Vector3 mean{}, variance{};
    for (std::size_t k = begin; k < end; ++k) {
      const RadialOrder::Entry& entry = order_.entries()[k];
      const double weight = shell.mass > 0 ? particles_.mass[entry.row] : 1;
      if (weight == 0) continue;
      const double share = weight / (weights += weight);
      const Vector3 offset =
          difference(vector_at(particles_.position, entry.row), centre_.position);
      const Vector3 deviation = difference(polar_velocity(entry.row, offset), mean);
      mean = plus(mean, share, deviation);
      for (std::size_t j = 0; j < 3; ++j) {
        variance[j] = (1 - share) * (variance[j] + share * deviation[j] * deviation[j]);
      }
      radius += share * (entry.radius - radius);
      squared_height += share * (dot(offset, axis_) * dot(offset, axis_) - squared_height);
    }
    if (begin == end) {
      radius = (shell.inner + shell.outer) / 2;
      mean = variance = {NAN, NAN, NAN};
      squared_height = NAN;
    }
    if (std::isnan(shell.radius)) shell.radius = radius;
    shell.v_r = mean[0];
    shell.v_phi = mean[2];
    shell.sigma_r = std::sqrt(variance[0]);
    shell.sigma_theta = std::sqrt(variance[1]);
    shell.sigma_phi = std::sqrt(variance[2]);
    const double tangential = variance[1] + variance[2];
    shell.sigma = std::sqrt((variance[0] + tangential) / particles_.dim);
    shell.anisotropy =
        variance[0] > 0 ? 1 - tangential / ((particles_.dim - 1) * variance[0]) : NAN;
    shell.height = std::sqrt(squared_height);
  }

  const Particles& particles_;
  MergedBinaries merged_;
  ClumpCentre centre_;
  Vector3 axis_;
  bool is_disc_;
  RadialOrder order_;
};

}  // namespace

void require_valid(const Binning& binning) {
  if (int{binning.count > 0} + int{!binning.edges.empty()} + int{!binning.radii.empty()} > 1) {
    throw Error("give only one of the number of shells, their edges and their radii");
  }
  if (std::max({binning.count, binning.edges.size(), binning.radii.size()}) > most_shells) {
    throw Error("a profile has at most " + std::to_string(most_shells) + " shells");
  }
  const auto rise_from_0 = [](const std::vector<double>& values) {
    const auto is_length = [](double value) { return value >= 0 && std::isfinite(value); };
    return std::all_of(values.begin(), values.end(), is_length) &&
           std::adjacent_find(values.begin(), values.end(), std::greater_equal()) == values.end();
  };
  if (binning.edges.size() == 1 || !rise_from_0(binning.edges)) {
    throw Error("the edges of the shells must be two or more rising radii, from 0 on");
  }
  if (!rise_from_0(binning.radii) || (!binning.radii.empty() && binning.radii[0] == 0)) {
    throw Error("the radii of the shells must be above 0, and rise");
  }
}

std::vector<ProfileShell> radial_profile(const Particles& particles, const SolverOptions& options,
                                         const Binning& binning, const GivenFrame& frame) try {
  require_valid(options);
  require_valid(binning);
  const ClumpCentre centre = particles.size() > 0 ? find_centre(particles, frame) : ClumpCentre{};
  const Vector3 axis = disc_axis(particles, centre, frame);
  const ShellMeasure measure(particles, options, centre, axis, binning.is_disc);
  std::vector<ProfileShell> shells = empty_shells(measure.order(), binning);
  std::vector<double> radii;
  for (ProfileShell& shell : shells) {
    measure.fill(shell);
    radii.push_back(shell.radius);
  }
  const std::vector<double> speeds =
      rotation_curve(particles, radii, options, {centre.position, centre.velocity, axis});
  for (std::size_t k = 0; k < shells.size(); ++k) shells[k].circular_speed = speeds[k];
  return shells;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the profile");
}

}  // namespace galsim
