// One Gauss-Radau step. Within it, each acceleration is the polynomial through its values at eight
// nodes. Those depend on the positions there, which are its integrals, so the two are iterated from
// a prediction. All the nodes are corrected at once, not in turn as in the papers, which lets them
// share a vector.
#pragma once

#include <vector>

#include "integrators/radau/radau_forces.h"

namespace galsim::radau {

// What one step leaves to the next: its acceleration polynomial, from which the next is predicted,
// and the compensation terms of the sums. Arrays hold the axes of one body after another.
struct History {
  History() = default;
  History(std::size_t bodies, std::size_t axes)
      : count(bodies),
        dim(axes),
        series(count * dim),
        position_compensation(count * dim),
        velocity_compensation(count * dim) {}

  std::size_t count = 0, dim = 3;
  // The accelerations as Taylor series in the time since `age` ago, in units of `span`.
  std::vector<Samples> series;
  double span = 0, age = 0;  // the span is 0 before the first step
  std::vector<double> position_compensation, velocity_compensation;
};

class Step {
 public:
  enum class Outcome { converged, diverged, not_finite };

  Step(const Physics& physics, Isa isa) : isa_(isa), forces_(physics, isa) {}

  // Both must stay until the step is taken or given up. Only take() changes them.
  void start_from(System& system, History& history);

  // Iterates until the positions at the nodes change by no more than their rounding.
  Outcome solve(double dt, int max_sweeps);

  // The rest are for a step that has converged.
  double dt() const { return trial_.dt; }
  double first_acceleration(std::size_t coordinate) const {
    return acceleration_[coordinate].at[0];
  }
  const Samples* displacements() const { return displacement_.data(); }
  // The ratio of the step to the shortest of the bodies' timescales. Changes of velocity below
  // `negligible` times the highest speed do not count.
  double step_over_timescale(double accuracy, double negligible);
  double work() { return forces_.work(*system_, trial_); }
  // Moves the particles, and returns whether its series has replaced the history's.
  bool take(bool is_cut_short);

 private:
  void predict_accelerations();
  bool displace_bodies();
  double find_unsettled(bool is_first);
  void expand_series();
  void check_end();
  double size_scale() const;
  double position_rounding(std::size_t i) const;
  template <class Use>
  void for_bodies(const Use& use);
  template <class Part>
  double largest_of(const Part& part);

  Isa isa_;
  NodeForces forces_;
  System* system_ = nullptr;
  History* history_ = nullptr;
  std::size_t count_ = 0;
  Trial trial_;
  double reach_ = 0;  // the farthest that a body moves along an axis
  bool has_series_ = false;
  std::vector<Samples> acceleration_, displacement_, bend_, series_;
  std::vector<Sizes> sizes_;
  std::vector<double> correction_;
  Unsettled unsettled_;
};

}  // namespace galsim::radau
