// Notes the first moment within a step at which two stars touch, or come within a distance. The
// stars pass on as points, and the integrator then takes a shorter step instead.
#pragma once

#include <algorithm>

#include "integrators/cluster/hierarchy.h"
#include "integrators/encounters/contact.h"
#include "integrators/motion.h"

namespace galsim::cluster {

// A star, as far as contacts go.
struct Ball {
  std::uint32_t row;
  double radius;
};

// A part of the shared step, in shares of it.
struct Window {
  Window part(double from, double share) const { return {start + from * length, share * length}; }

  double start, length;
};

class ContactWatch {
 public:
  ContactWatch() = default;
  // The positions are those at the start of the step, and must outlive it.
  ContactWatch(const ContactRule& rule, const Axes& positions)
      : is_on_(!rule.is_empty()),
        encounter_distance_(rule.encounter_distance),
        positions_(&positions) {}

  bool is_on() const { return is_on_; }
  double reach(const Ball& a, const Ball& b) const {
    return std::max(encounter_distance_, a.radius + b.radius);
  }
  // Whether two stars could meet, if their distance is r give or take the margin.
  bool is_possible(const Ball& a, const Ball& b, double r, double margin) const {
    return r - margin < a.radius + b.radius || std::abs(r - encounter_distance_) < margin;
  }

  // Two stars are about to follow Kepler's orbit for the time dt, which takes up the window.
  void look(const Ball& a, const Ball& b, Phase separation, double gm, double dt, Window window);
  // At the end of a step of length dt, for a meeting that other stars' pulls have brought forward.
  void look_back(const Ball& a, const Ball& b, const Phase& separation, double dt);
  // Keeps the earlier of the two first contacts.
  void take_from(const ContactWatch& other) { keep(other.first_); }

  const FirstContact& first() const { return first_; }

 private:
  struct Limit {
    double distance;
    Contact::Kind kind;
  };

  Limit limit_of(const Ball& a, const Ball& b) const;
  void keep(const FirstContact& other);

  bool is_on_ = false;
  double encounter_distance_ = 0;
  const Axes* positions_ = nullptr;
  FirstContact first_;
};

}  // namespace galsim::cluster
