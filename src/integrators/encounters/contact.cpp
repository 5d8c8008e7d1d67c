#include "integrators/encounters/contact.h"

#include <algorithm>
#include <cmath>

#include "integrators/radau/radau_nodes.h"

namespace galsim {
namespace {

// The polynomial through a vector's values at the nodes, in powers of t - 1.
class Path {
 public:
  explicit Path(const Samples* values) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double* const at = values[axis].at;
      for (std::size_t j = 1; j < Samples::count; ++j) {
        for (std::size_t k = 0; k < Samples::count; ++k)
          terms_[k][axis] += radau::nodes().taylor[j].at[k] * (at[j] - at[0]);
      }
      terms_[0][axis] += at[0];
    }
    for (std::size_t k = 2; k < Samples::count; ++k)
      most_acceleration_ += static_cast<double>(k * (k - 1)) * length(terms_[k]);
  }

  // By conservative advancement (Mirtich 1996, thesis, Berkeley): each move is too short for the
  // gap to close even at the greatest acceleration, so no dip can be missed.
  std::optional<double> first_time_within(double distance, double rounding) const {
    const double margin = std::min(distance / 2, 1e-9 * distance + rounding);
    for (double t = 0; t < 1;) {
      Vector3 x{}, v{};
      for (std::size_t k = Samples::count; k-- > 0;) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
          v[axis] = v[axis] * (t - 1) + x[axis];
          x[axis] = x[axis] * (t - 1) + terms_[k][axis];
        }
      }
      const double r = length(x), gap = r - (distance - margin);
      if (gap <= margin / 2) return t;
      const double closing = -dot(x, v) / r;
      const double rate = closing + std::sqrt(closing * closing + 2 * most_acceleration_ * gap);
      if (!(rate > 0)) break;
      const double next = t + 2 * gap / rate;
      if (next == t) return t;
      t = next;
    }
    return std::nullopt;
  }

 private:
  Vector3 terms_[Samples::count] = {};
  double most_acceleration_ = 0;
};

// A bound on how far a vector strays from `from` in the step, which lasts a little beyond the last
// node.
double farthest_from(const Vector3& from, const Samples* values, std::size_t dim) {
  double most2 = 0;
  for (std::size_t node = 0; node < Samples::count; ++node) {
    double move2 = 0;
    for (std::size_t axis = 0; axis < dim; ++axis)
      move2 += (values[axis].at[node] - from[axis]) * (values[axis].at[node] - from[axis]);
    most2 = std::max(most2, move2);
  }
  return 1.2 * std::sqrt(most2);
}

}  // namespace

const double* radii_of(const Particles& particles, const ContactRule& rule) {
  const auto found = particles.extra.find("radius");
  return rule.has_sizes && found != particles.extra.end() ? found->second.data() : nullptr;
}

std::optional<Meeting> first_meeting(const Samples* separation, double sum_of_radii,
                                     double encounter_distance, double rounding) {
  const Vector3 start{separation[0].at[0], separation[1].at[0], separation[2].at[0]};
  const double r = distance(start, {});
  if (r < sum_of_radii) return Meeting{0, Contact::touch};
  const bool may_enter = r > encounter_distance && encounter_distance > sum_of_radii;
  const double wanted = may_enter ? encounter_distance : sum_of_radii;
  if (wanted == 0 || r - farthest_from(start, separation, 3) > wanted) return std::nullopt;
  const std::optional<double> time = Path(separation).first_time_within(wanted, rounding);
  if (!time) return std::nullopt;
  return Meeting{*time, may_enter ? Contact::encounter : Contact::touch};
}

FirstContact first_contact(const Particles& particles, const Samples* displacement,
                           const ContactRule& rule) {
  const auto dim = static_cast<std::size_t>(particles.dim);
  const double* const radii = radii_of(particles, rule);
  std::vector<double> reach(particles.size());
  for (std::size_t i = 0; i < reach.size(); ++i) {
    reach[i] = farthest_from({}, displacement + i * dim, dim) + (radii != nullptr ? radii[i] : 0) +
               rule.encounter_distance / 2;
  }
  FirstContact first;
  for (std::uint32_t i = 0; i < reach.size(); ++i) {
    if (particles.mass[i] == 0) continue;
    const Vector3 here = vector_at(particles.position, i);
    for (std::uint32_t j = 0; j < reach.size(); ++j) {
      if (j <= i && particles.mass[j] != 0) continue;
      const Vector3 start = difference(vector_at(particles.position, j), here);
      if (dot(start, start) > (reach[i] + reach[j]) * (reach[i] + reach[j])) continue;
      Samples separation[3] = {};
      for (std::size_t axis = 0; axis < dim; ++axis) {
        const Samples &own = displacement[i * dim + axis], &other = displacement[j * dim + axis];
        for (std::size_t node = 0; node < Samples::count; ++node)
          separation[axis].at[node] = start[axis] + (other.at[node] - own.at[node]);
      }
      first.consider(i, j,
                     first_meeting(separation, radii != nullptr ? radii[i] + radii[j] : 0,
                                   rule.encounter_distance, rounding_at(here)));
    }
  }
  return first;
}

std::optional<Contact> first_overlap(const Particles& particles, const ContactRule& rule) {
  if (radii_of(particles, rule) == nullptr) return std::nullopt;
  const std::vector<Samples> at_rest(particles.size() * static_cast<std::size_t>(particles.dim));
  return first_contact(particles, at_rest.data(), rule).contact;
}

}  // namespace galsim
