// The length of the top-level step, from the particles' dynamical times.
//
// Each change of a particle's step leaves a small error in its energy, which a steady step does
// not. So where the times are too alike for levels to save much, all the particles share one step.
// And the plan changes only when it has become clearly wrong.
#pragma once

#include <cmath>
#include <vector>

#include "integrators/block/criterion.h"
#include "parallel/ranks.h"

namespace galsim::block {

// A level's kick costs as much for a fast particle as for a slow one. So a step is worth taking
// only if the mean field is too fast for it at no more than this share of the particles.
constexpr double most_dense = 0.4;

struct TopStep {
  double timescale = HUGE_VAL;  // the step is eta times this
  bool is_shared = false;
  // A shared step is given up for a longer one only after so many plans in a row have asked for
  // that. The number doubles each time, so the noise of a small system cannot keep changing it.
  double patience = 4, requests = 0;
};

// `times` are those of this rank's particles. A change of step costs next to nothing at order 4.
TopStep plan_top_step(const std::vector<DynamicalTime>& times, const TopStep& previous,
                      bool is_fourth_order, Ranks& ranks);

}  // namespace galsim::block
