// The step criterion. A particle is too fast for a step that exceeds eta times its local dynamical
// time (Zemp et al. 2007, MNRAS 376, 273) or the free-fall time of a close pair, or that is too
// long for its flyby of a perturber. A pair makes both its bodies fast.
//
// The first two are judged at the middle of the step, and a flyby over the whole of it. The same
// step taken backwards is then judged alike. A criterion that looked only at the start would give
// infall longer steps than outflow, and the energy would drift (Quinn et al. 1997,
// astro-ph/9710043; Dehnen 2017, MNRAS 472, 1226).
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "force_term.h"
#include "forces/force_method.h"
#include "integrators/block/perturber_rule.h"
#include "parallel/ranks.h"

namespace galsim::block {

struct CriterionOptions {
  Physics physics;
  Isa isa;
  PerturberRule perturbers;
};

struct TrialStep {
  double dt, eta;
  bool kicks_at_ends;   // as well as in the middle
  bool is_shared;       // so that the mean field makes only a few exceptions fast
  int steps_ahead = 1;  // for how many such steps in a row the flybys are judged
  // A shared step with no exceptions is symplectic, and has no drift. So an eta that has been
  // lowered for the energy must not bring back exceptions that this one, the user's, would not
  // have.
  double steady_eta = 0;
};

// So many particles have this dynamical time.
struct DynamicalTime {
  double time, count;
};

class Criterion {
 public:
  virtual ~Criterion() = default;

  // Takes the particles. `scratch` has room for their velocities. Both must be left alone for as
  // long as they are judged.
  virtual void survey(const MovingBodies& bodies, const Field& scratch) = 0;
  // Where the particles are at the start. Those that are too few for a mean field are left out.
  virtual const std::vector<DynamicalTime>& dynamical_times() const = 0;
  // Sets is_fast[i] for each particle that is too fast, and leaves the others as they are. Returns
  // whether that would hold for the steps ahead too, since no pair can be close.
  virtual bool flag(const TrialStep& step, std::uint8_t* is_fast) = 0;
  // Which of the bodies is the k-th in an order in which neighbours are adjacent.
  virtual std::uint32_t place_of(std::size_t k) const = 0;
};

// Each rank tests its own particles against those of all.
std::unique_ptr<Criterion> make_criterion(ThreadPool& pool, int dim,
                                          const CriterionOptions& options, Ranks& ranks);

}  // namespace galsim::block
