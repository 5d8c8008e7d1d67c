// The middle of a swarm's step: the motion under the whole gravity of the star and the planets, and
// the near part of the small bodies'.
//
// The core is the star, the planets, and the small masses that come near them. It is followed
// first, and leaves the track in whose field all the others move.
#pragma once

#include "integrators/encounters/close_groups.h"
#include "integrators/encounters/follow_kernel.h"
#include "integrators/wh/small_body_kernel.h"
#include "integrators/wh/swarm_plan.h"

namespace galsim::wh {

class SwarmDrift {
 public:
  // The three must outlive it.
  SwarmDrift(const StepOptions& options, const MassSplit& split, const SwarmPlan& plan,
             const Particles& particles);

  // These three come in this order. Only commit() changes the particles.
  // Moves every body as if the small ones did not see each other.
  void move_singly(System& system, double dt, bool halts_at_contacts);
  // Moves these pairs of small bodies again, and whatever is near a planet or the star. Returns the
  // first contact that should end the step, if there is one.
  FirstContact move_groups(System& system, const std::vector<RowPair>& pairs);
  // Returns the tracers that fell into a mass.
  std::vector<Contact> commit(System& system);

  // After move_singly(): the pairs of small bodies that may come within a distance, or touch.
  std::vector<RowPair> find_pairs(System& system, double distance);

 private:
  struct Outcome {
    std::vector<Contact> fallen;
    FirstContact halt;
  };

  Member member(const Particles& particles, std::uint32_t row) const;
  Following& following_of(std::size_t worker, const Particles& particles, const Rows& rows);
  void link_pairs(Following& following, std::uint32_t first_place, const CloseGroup& group) const;
  void run(Following& following);
  void follow_core(const Particles& particles, const CloseGroup& small);
  SmallBodyStep describe_step(const Particles& particles) const;
  Sweep sweep_of(const Particles& particles, std::uint32_t row, double distance) const;

  const StepOptions& options_;
  const MassSplit& split_;
  const SwarmPlan& plan_;
  double largest_radius_ = 0, largest_softening_ = 0;  // of the small bodies
  const double* radii_ = nullptr;

  double dt_ = 0;
  bool halts_ = true;
  Vector3 origin_{};          // the star's place at the start; lengths from there keep their digits
  Axes position_, velocity_;  // at the end
  Track track_;
  Following core_;
  std::vector<Following> followings_;  // one for each thread
  std::vector<std::vector<Unresolved>> unresolved_;
  Rows near_;
  std::vector<Contact> fallen_;
  ClosePairs search_;
};

}  // namespace galsim::wh
