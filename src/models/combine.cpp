// Two systems on a Keplerian orbit.
#include <algorithm>
#include <cmath>

#include "data/rows.h"
#include "data/vector3.h"
#include "elements.h"
#include "formats/objections.h"
#include "initial_conditions.h"
#include "quantities.h"
#include "text/words.h"

namespace galsim {
namespace {

// The rows of one system among those of both.
class Partner {
 public:
  Partner(Particles& both, std::size_t begin, std::size_t end)
      : both_(both), begin_(begin), end_(end) {
    for (std::size_t i = begin; i < end; ++i) mass += both.mass[i];
    for (std::size_t i = begin; i < end; ++i) {
      // Massless tracers have a centre too.
      const double weight = mass > 0 ? both.mass[i] / mass : 1 / static_cast<double>(end - begin);
      centre.position = plus(centre.position, weight, vector_at(both.position, i));
      centre.velocity = plus(centre.velocity, weight, vector_at(both.velocity, i));
    }
  }

  // A few far particles move the centre of mass, but not this.
  Vector3 median_position() const {
    Vector3 median{};
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(both_.dim); ++axis) {
      median[axis] = value_holding(0.5, [&](std::size_t i) { return both_.position[axis][i]; });
    }
    return median;
  }

  double radius_holding(double share, const Vector3& around) const {
    return value_holding(
        share, [&](std::size_t i) { return distance(vector_at(both_.position, i), around); });
  }

  // Turns it about its centre of mass, and gives that a new place and velocity.
  void move(double tilt, double node, const RelativeState& to) {
    const double c = std::cos(tilt), s = std::sin(tilt), cn = std::cos(node), sn = std::sin(node);
    const auto turn = [&](auto& axes, const Vector3& from, const Vector3& target) {
      for (std::size_t i = begin_; i < end_; ++i) {
        const auto [x, y, z] = difference(vector_at(axes, i), from);
        const double across = c * y - s * z;
        set_vector(axes, i,
                   plus(target, 1, {cn * x - sn * across, sn * x + cn * across, s * y + c * z}));
      }
    };
    turn(both_.position, centre.position, to.position);
    turn(both_.velocity, centre.velocity, to.velocity);
  }

  double mass = 0;
  RelativeState centre;

 private:
  // The least value that this share of the mass does not exceed.
  template <class ValueOf>
  double value_holding(double share, const ValueOf& value_of) const {
    std::vector<std::pair<double, double>> values;
    for (std::size_t i = begin_; i < end_; ++i) {
      values.emplace_back(value_of(i), mass > 0 ? both_.mass[i] : 1);
    }
    std::sort(values.begin(), values.end());
    double missing = share * (mass > 0 ? mass : static_cast<double>(values.size()));
    for (const auto& [value, weight] : values) {
      if ((missing -= weight) <= 0) return value;
    }
    return values.back().first;
  }

  Particles& both_;
  std::size_t begin_, end_;
};

void require_valid_encounter(const Encounter& encounter, int dim) {
  const auto& [pericentre, eccentricity, separation, tilt, node, is_in_place] = encounter;
  if (!pericentre && (eccentricity || separation)) throw Error("an orbit needs its --pericentre");
  if (pericentre && is_in_place) throw Error("give either --pericentre or --in-place and not both");
  for (const auto& [name, value] : {std::pair{"pericentre", pericentre},
                                    {"eccentricity", eccentricity},
                                    {"separation", separation}}) {
    if (!value || (*value >= 0 && std::isfinite(*value))) continue;
    throw Error(std::string("the ") + name + " must be 0 or more, not " + rounded(*value));
  }
  if (pericentre == 0 && eccentricity.value_or(1) != 1) {
    throw Error("a head-on orbit, with a pericentre of 0, has an eccentricity of 1");
  }
  for (std::size_t k = 0; k < 2; ++k) {
    if (!std::isfinite(tilt[k] + node[k])) throw Error("the angles must be finite");
    if (dim == 2 && std::abs(std::sin(tilt[k])) > 1e-9) {
      throw Error("a system in 2D cannot be tilted, but only turned over by half a circle");
    }
  }
}

// The second's state relative to the first. It goes by the energy and the angular momentum, which
// unlike orbital elements also describe a head-on orbit.
RelativeState approach(const Encounter& encounter, double mu, double reach) {
  constexpr double rounding = 1e-12;
  const double q = encounter.pericentre.value(), e = encounter.eccentricity.value_or(1);
  const double apocentre = e < 1 ? q * (1 + e) / (1 - e) : HUGE_VAL;
  const double r = encounter.separation.value_or(std::min(std::max(reach, 2 * q), apocentre));
  if (r == 0) throw Error("a head-on orbit needs a --separation above 0");
  if (r < q * (1 - rounding) || r > apocentre * (1 + rounding)) {
    throw Error("the orbit never has a separation of " + rounded(r) + "; give one " +
                (e < 1 ? "from the pericentre " + rounded(q) + " to the apocentre " +
                             rounded(apocentre, 15) + ", or a greater eccentricity"
                       : "of at least the pericentre, " + rounded(q)));
  }
  const double p = q * (1 + e), along = std::sqrt(mu * p) / r;
  const double speed2 = mu * (2 / r + (e == 1 ? 0 : (e - 1) / q));
  const double inward = std::sqrt(std::max(0.0, speed2 - along * along));
  const double anomaly = std::atan2(-inward * std::sqrt(p / mu), p / r - 1);
  const double c = e > 0 ? std::cos(anomaly) : 1, s = e > 0 ? std::sin(anomaly) : 0;
  const double outward = e > 0 ? -inward : 0;
  return {{r * c, r * s, 0}, {outward * c - along * s, outward * s + along * c, 0}};
}

// Deep within the heavier system, the speed of a Keplerian orbit would lead to quite another one.
void require_outside(const Partner& heavier, double separation) {
  const double least = heavier.radius_holding(1.0 / 3, heavier.centre.position);
  if (separation >= least) return;
  throw Error(
      "a separation of " + rounded(separation) +
      " leaves over two thirds of the heavier system outside the orbit, which would then be "
      "far from Kepler's; give one well above " +
      rounded(least, 3) +
      ", or make the satellite with --position and --velocity and give no orbit");
}

void require_apart(const Partner& first, const Partner& second) {
  const Vector3 a = first.median_position(), b = second.median_position();
  const double size = std::min(first.radius_holding(0.5, a), second.radius_holding(0.5, b));
  if (distance(a, b) > size / 4) return;
  throw Error(
      "the two systems have nearly the same centre; give them an orbit with --pericentre or join "
      "them as they are with --in-place");
}

// The second's numbers go on from the first's.
void number_systems(Particles& first, Particles& second) {
  double last = 0;
  for (Particles* particles : {&first, &second}) {
    if (particles->text.count("system") > 0) throw Error("rename the text column 'system' first");
    if (particles->size() == 0) throw Error("a system to combine must have some particles");
    std::vector<double>& numbers = particles->extra["system"];
    numbers.resize(particles->size(), 1);
    const double shift = last + 1 - *std::min_element(numbers.begin(), numbers.end());
    for (double& number : numbers) number += shift;
    last = *std::max_element(numbers.begin(), numbers.end());
  }
}

}  // namespace

void parse_orbit(const std::string& pericentre, const std::string& separation,
                 const std::optional<UnitSystem>& units, Encounter& encounter) {
  if (!pericentre.empty()) {
    encounter.pericentre = parse_quantity("--pericentre", pericentre, Quantity::length, units);
  }
  if (!separation.empty()) {
    encounter.separation = parse_quantity("--separation", separation, Quantity::length, units);
  }
}

InitialConditions combine(InitialConditions first, InitialConditions second,
                          const Encounter& encounter) try {
  require_valid_encounter(encounter, first.particles.dim);
  const std::size_t first_count = first.particles.size();
  number_systems(first.particles, second.particles);
  number_rows(first.particles);
  InitialConditions both = concatenate(std::move(first), std::move(second));
  Particles& particles = both.particles;
  std::array partners{Partner(particles, 0, first_count),
                      Partner(particles, first_count, particles.size())};

  std::array centres{partners[0].centre, partners[1].centre};
  if (encounter.pericentre) {
    if (find_objection(both.contents, Objection::units) != nullptr) {
      throw Error("an orbit needs G, which is unknown; read the systems with their --units");
    }
    const double mass = partners[0].mass + partners[1].mass;
    const double mu = both.contents.physics.value_or(Physics{}).G * mass;
    if (!(mu > 0)) throw Error("an orbit needs systems that attract each other");
    double reach = 0;
    for (const Partner& partner : partners) {
      if (!encounter.separation) reach += partner.radius_holding(0.9, partner.centre.position);
    }
    const auto [offset, velocity] = approach(encounter, mu, reach);
    require_outside(partners[partners[1].mass > partners[0].mass ? 1 : 0], length(offset));
    const std::array shares{-partners[1].mass / mass, partners[0].mass / mass};
    for (std::size_t k = 0; k < 2; ++k) {
      centres[k] = {scaled(shares[k], offset), scaled(shares[k], velocity)};
    }
  } else if (!encounter.is_in_place) {
    require_apart(partners[0], partners[1]);
  }
  for (std::size_t k = 0; k < 2; ++k) {
    if (!encounter.pericentre && encounter.tilt[k] == 0 && encounter.node[k] == 0) continue;
    partners[k].move(encounter.tilt[k], encounter.node[k], centres[k]);
  }
  require_finite(particles, "the orbit is out of range: ");
  sort_by_type(particles);
  set_labels(both.contents, particles);
  return both;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the joined particles");
}

}  // namespace galsim
