// Which bodies of a swarm are its planets, and the step and the changeover radii that suit it.
#pragma once

#include "data/rows.h"
#include "integrators/encounters/changeover.h"
#include "integrators/wh/scheme.h"

namespace galsim::wh {

struct MassSplit {
  // The planets are the bodies, at most 32, that outweigh all but those 32 tenfold.
  explicit MassSplit(const Particles& particles);

  bool is_major(std::uint32_t row) const {
    return std::binary_search(major_rows.begin(), major_rows.end(), row);
  }

  std::vector<std::uint32_t> majors;  // the star, and then the planets
  Rows major_rows;                    // the same in rising order
  double small_mass = 0, heaviest_small = 0;
  std::size_t small_with_mass = 0;
};

struct SwarmPlan {
  // Whether the small bodies are so light that their gravity needs a kick only now and then.
  bool is_light() const { return interval > dt; }
  // A tight binary gets no kicks from within.
  Changeover between_small_bodies() const { return {changeover / 10, changeover}; }
  // That for a small body's pull on the star or a planet, by its place in MassSplit::majors.
  Changeover on_major(std::size_t k) const {
    return {0.55 * major_changeovers[k], major_changeovers[k]};
  }

  double dt = 0;
  double interval = 0;    // between the kicks by the small bodies' gravity
  double changeover = 0;  // the radius for two small bodies
  double flyby = 0;       // light bodies that pass within this distance deflect each other
  double length = 0;      // a typical distance from the star
  std::vector<double> major_changeovers;
};

// The acceleration of the major body k by the far part of the small bodies' gravity.
Vector3 far_pull_on(const Particles& particles, std::size_t k, const MassSplit& split,
                    const SwarmPlan& plan, const Physics& physics);

// The error that a small body's step may have, as a share of its circular speed.
double small_body_tolerance(const StepOptions& options);

SwarmPlan plan_swarm(const Particles& particles, const MassSplit& split,
                     const StepOptions& options);

// The longest step at which kicks follow these accelerations by other forces, up to `dt`.
double step_for_forces(const Particles& particles, const MassSplit& split,
                       const StepOptions& options, const Axes& accelerations, double dt);

}  // namespace galsim::wh
