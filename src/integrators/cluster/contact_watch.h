// Notes the first moment within a step at which two stars touch, or come within a distance. The
// stars pass on as points, and the integrator then takes a shorter step instead.
#pragma once

#include <algorithm>

#include "integrators/cluster/hierarchy.h"
#include "integrators/encounters/contact.h"
#include "orbits/kepler.h"

namespace galsim::cluster {

// A star, as far as contacts go.
struct Ball {
  std::uint32_t row;
  double radius;
};

class ContactWatch {
 public:
  // Stars meet a little inside their distance, by more than the `rounding` of their positions.
  ContactWatch(const ContactRule& rule = {}, double rounding = 0)
      : is_on_(!rule.is_empty()),
        encounter_distance_(rule.encounter_distance),
        rounding_(rounding) {}

  bool is_on() const { return is_on_; }
  double reach(const Ball& a, const Ball& b) const {
    return std::max(encounter_distance_, a.radius + b.radius);
  }

  // Whether two stars could meet, if their distance is r give or take the margin.
  bool is_possible(const Ball& a, const Ball& b, double r, double margin) const {
    return r - margin < a.radius + b.radius || std::abs(r - encounter_distance_) < margin;
  }

  // Two stars are about to follow Kepler's orbit for the time dt, or a straight line if gm is 0.
  // That begins at `start`, and takes up the `length` of the step, both as shares of it.
  void look(const Ball& a, const Ball& b, Phase separation, double gm, double dt, double start,
            double length) {
    if (dt < 0) separation.v = scaled(-1, separation.v);
    const bool is_outside =
        dot(separation.x, separation.x) > encounter_distance_ * encounter_distance_;
    const bool is_encounter = is_outside && encounter_distance_ > a.radius + b.radius;
    const double limit = is_encounter ? encounter_distance_ : a.radius + b.radius;
    if (limit == 0) return;
    const double inside = std::max(limit / 2, limit * (1 - 1e-7) - rounding_);
    const double time = time_to_come_within(inside, separation.x, separation.v, gm);
    if (time > std::abs(dt)) return;
    first.consider(a.row, b.row,
                   Meeting{start + length * time / std::abs(dt),
                           is_encounter ? Contact::encounter : Contact::touch});
  }

  // Keeps the earlier of the two first contacts. Rows settle a tie, so any order gives the same.
  void take_from(const ContactWatch& other) {
    const auto key = [](const FirstContact& of) {
      return std::tuple(of.fraction, of.contact->first, of.contact->second);
    };
    if (other.first.contact && (!first.contact || key(other.first) < key(first)))
      first = other.first;
  }

  FirstContact first;

 private:
  bool is_on_;
  double encounter_distance_, rounding_;
};

}  // namespace galsim::cluster
