// How a run keeps its energy within a bound. It measures the drift after each stretch of steps, and
// this class judges the stretch and sets the precision of the next.
//
// - While the potential energy changes violently, as in a collapse, the steps are of order 4.
// - Any other error comes from encounters, which only shorter steps resolve. The steps get shorter
//   each time that the error has used up a part of what was left of the bound.
// - A stretch with a sudden error is taken again.
// - If the error still nears the bound, or if the forces miss their accuracy, the run is tightened:
//   the stretch is taken again, and the steps and the forces stay more accurate from then on.
//
// A star cluster has the bound for each crossing time. Its error is slowly forgiven, and since it
// comes from single encounters, the steps get longer again soon after one.
//
// Nothing here knows the end of the run, so a run that is made longer has the same bits.
#pragma once

#include "integrators/stepper.h"

namespace galsim {

struct EnergyReading {
  // Whether it has under half the kinetic energy that would hold it up.
  bool is_cold() const { return kinetic < -depth / 4; }

  double drift;
  // The potential energy of self-gravity and the internal kinetic energy, over the scale.
  double depth, kinetic;
  // These are given if the bound holds for each crossing time, and not for the whole run.
  double time = 0, crossing_time = 0;
};

class EnergyControl {
 public:
  enum class Verdict { accept, repeat, tighten, give_up };

  // The integrator's steps suit the `usual_bound` as they are. `count` is that of the massive
  // particles.
  EnergyControl(double bound, double usual_bound, std::size_t count);

  double bound() const { return bound_; }
  bool is_for_each_crossing() const { return crossing_time_ > 0; }
  StepPrecision step_precision() const;
  // The accuracy of the forces that suits the bound, and the factor by which it has been tightened.
  double suitable_force_accuracy() const;
  double force_factor() const;

  bool has_begun() const { return has_begun_ != 0; }
  // An earlier run may have drifted further than this bound allows. It then counts from here.
  void begin(const EnergyReading& reading);
  // A stretch `is_whole` unless a record or an event has cut it short.
  Verdict judge(const EnergyReading& reading, bool is_whole);
  Verdict forces_missed() { return tighten(); }

  void save(StepperMemory& memory) const;
  // It starts afresh if the bound has changed.
  void restore(const StepperMemory& memory);

 private:
  template <class Self, class Use>
  static void for_each_number(Self& self, const Use& use);
  void start_stretch() { stretch_error_ = error_, stretch_depth_ = depth_; }
  bool has_used(double share, double before, double now) const;
  void follow_trend();
  void forgive(double time);
  void recover();
  void mark() { marked_error_ = error_, stretches_since_mark_ = 0; }
  Verdict tighten();

  double bound_, usual_bound_;
  // Counts and flags are doubles too, as a checkpoint keeps them. Errors are shares of the bound.
  double count_, for_speed_ = 1;  // the second is a factor on the accuracy of the forces
  double has_begun_ = 0, earlier_drift_ = 0;
  double error_ = 0, depth_ = 0;                        // at the last check that passed
  double stretch_error_ = 0, stretch_depth_ = 0;        // at the start of the whole stretch
  double marked_error_ = 0, stretches_since_mark_ = 0;  // when the steps last changed
  double ceiling_;                                      // the greatest error that passes for now
  double is_violent_ = 0, shortenings_while_violent_ = 0;
  double shortenings_ = 0, tightenings_ = 0;
  double repeats_ = 0;                                   // of the present stretch
  double crossing_time_ = 0, crossings_ = 0, time_ = 0;  // up to the last check that passed
};

}  // namespace galsim
