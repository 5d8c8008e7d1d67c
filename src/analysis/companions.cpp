#include "analysis/companions.h"

#include <algorithm>
#include <iterator>
#include <optional>

#include "analysis/own_frame.h"
#include "data/radial_order.h"
#include "data/shrinking_spheres.h"

namespace galsim {
namespace {

constexpr std::size_t fewest_in_companion = 16;
// Each companion takes several sums of the potential. The deepest are found first.
constexpr int most_companions = 16;
// The usual line between a minor merger and a major one.
constexpr double heaviest_satellite = 1.0 / 3;
// A companion's well is deeper than the spherical mean by this factor. A flat disc's never is.
constexpr double least_excess_depth = 1.5;

class CompanionSearch {
 public:
  CompanionSearch(const Particles& bodies, Unbinding& unbinding, const ClumpCentre& centre,
                  double G)
      : bodies_(bodies),
        unbinding_(unbinding),
        centre_(centre),
        G_(G),
        system_(unbinding.clump_of(all_rows(bodies.size()), centre.velocity)),
        is_explained_(bodies.size()) {}

  BoundClump finish(bool is_centre_chosen) {
    if (is_centre_chosen) separate(centre_among(bodies_, system_.rows));
    for (int found = 0; found < most_companions; ++found) {
      const std::optional<ClumpCentre> other = next_well();
      if (!other || !separate(*other)) break;
    }
    return std::move(system_);
  }

 private:
  // For each body, the potential that it would have if all the mass were spread over spheres.
  std::vector<double> spherical_potentials() const {
    const RadialOrder order(bodies_.bodies(), system_.rows, centre_.position);
    std::vector<double> potentials(bodies_.size(), -HUGE_VAL);
    double of_outer_shells = 0;
    for (auto at = order.entries().rbegin(); at != order.entries().rend() && at->radius > 0; ++at) {
      potentials[at->row] = -G_ * (at->enclosed / at->radius + of_outer_shells);
      of_outer_shells += bodies_.mass[at->row] / at->radius;
    }
    return potentials;
  }

  // The deepest well beside the centre's own, if it is deep enough to hold the bodies in it.
  std::optional<ClumpCentre> next_well() const {
    const std::vector<double> spherical = spherical_potentials();
    Rows suspects;
    for (std::size_t k = 0; k < system_.rows.size(); ++k) {
      const std::uint32_t row = system_.rows[k];
      if (system_.potentials[k] < least_excess_depth * spherical[row] && !is_explained_[row]) {
        suspects.push_back(row);
      }
    }
    if (suspects.size() < fewest_in_companion / 2) return std::nullopt;
    const CentralSphere sphere = central_sphere(bodies_.bodies(), suspects);
    const ClumpCentre well{sphere.centre, bulk_velocity(bodies_, sphere.rows)};
    const auto is_held = [&](std::uint32_t row) {
      const double excess = system_.potentials[place_in(system_.rows, row)] - spherical[row];
      return unbinding_.kinetic(row, well.velocity) + excess < 0;
    };
    const auto held = std::count_if(sphere.rows.begin(), sphere.rows.end(), is_held);
    if (2 * static_cast<std::size_t>(held) <= sphere.rows.size()) return std::nullopt;
    return well;
  }

  // The bodies within the lighter clump's Jacobi radius, where its mean density is three times that
  // of the heavier within their separation (Binney and Tremaine 2008, section 8.3).
  static Rows jacobi_sphere(const RadialOrder& light, const RadialOrder& heavy, double apart) {
    const double tide = 3 * heavy.mass_within(apart);
    std::size_t count = light.count_within(apart / 2);
    for (; count > 0; --count) {
      const RadialOrder::Entry& last = light.entries()[count - 1];
      const double reach = last.radius / apart;
      if (last.enclosed >= tide * reach * reach * reach) break;
    }
    return light.nearest_rows(count);
  }

  // The lighter clump has the first claim on what it binds within its Jacobi radius. Any other body
  // goes to the clump that binds it more tightly. Returns false unless both clumps are self-bound.
  bool separate(const ClumpCentre& other) {
    const double apart = distance(other.position, centre_.position);
    if (apart == 0) return false;
    const RadialOrder own_order(bodies_.bodies(), system_.rows, centre_.position),
        other_order(bodies_.bodies(), system_.rows, other.position);
    const bool is_other_lighter =
        other_order.mass_within(apart / 2) <= own_order.mass_within(apart / 2);
    const Rows sphere = is_other_lighter ? jacobi_sphere(other_order, own_order, apart)
                                         : jacobi_sphere(own_order, other_order, apart);
    const auto self_bound = [&](const Rows& rows, bool is_other) {
      return unbinding_.self_bound(
          unbinding_.clump_of(rows, (is_other ? other : centre_).velocity));
    };
    const BoundClump light = self_bound(sphere, is_other_lighter);
    if (light.rows.size() < fewest_in_companion) return false;
    const Rows rest = rows_without(system_.rows, light.rows);
    const BoundClump heavy = self_bound(rest, !is_other_lighter);
    if (heavy.rows.size() < fewest_in_companion) return false;

    const Rows of_light = claimed_by(light, heavy, rest);
    const Rows of_heavy = rows_without(heavy.rows, of_light);
    if (is_other_lighter && is_satellite(of_light, {other.position, light.velocity}, heavy)) {
      unbinding_.hold(of_light);
      for (const std::uint32_t row : sphere) is_explained_[row] = true;
    } else {
      system_ = unbinding_.clump_of(
          rows_without(system_.rows, is_other_lighter ? of_light : of_heavy), centre_.velocity);
    }
    return true;
  }

  Rows claimed_by(const BoundClump& light, const BoundClump& heavy, const Rows& rest) {
    std::vector<double> energy_to_beat(bodies_.size());
    for (std::size_t k = 0; k < heavy.rows.size(); ++k) {
      energy_to_beat[heavy.rows[k]] =
          unbinding_.kinetic(heavy.rows[k], heavy.velocity) + heavy.potentials[k];
    }
    const std::vector<double> potentials =
        unbinding_.potentials_at(gravitating_rows(bodies_, rest).bodies(), light.rows);
    Rows claimed = light.rows;
    for (std::size_t k = 0; k < rest.size(); ++k) {
      if (unbinding_.kinetic(rest[k], light.velocity) + potentials[k] < energy_to_beat[rest[k]]) {
        claimed.push_back(rest[k]);
      }
    }
    std::sort(claimed.begin(), claimed.end());
    return claimed;
  }

  bool is_satellite(const Rows& rows, const ClumpCentre& centre, const BoundClump& host) {
    double mass = 0;
    for (const std::uint32_t row : rows) mass += bodies_.mass[row];
    if (mass > heaviest_satellite * host.mass) return false;
    const Vector3 &at = centre.position, velocity = difference(centre.velocity, host.velocity);
    const Points point{bodies_.dim, 1, {&at[0], &at[1], &at[2]}};
    return dot(velocity, velocity) / 2 + unbinding_.potentials_at(point, host.rows)[0] < 0;
  }

  const Particles& bodies_;
  Unbinding& unbinding_;
  ClumpCentre centre_;
  double G_;
  BoundClump system_;               // all that has not been given to a companion
  std::vector<bool> is_explained_;  // for the bodies in the well of a satellite that stays
};

}  // namespace

BoundClump without_companions(const Particles& bodies, Unbinding& unbinding,
                              const ClumpCentre& centre, bool is_centre_chosen, double G) {
  return CompanionSearch(bodies, unbinding, centre, G).finish(is_centre_chosen);
}

}  // namespace galsim
