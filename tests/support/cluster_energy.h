// Holding the energy of a star cluster to its promise, by a plain sum. G is 1.
#pragma once

#include "galsim.h"

namespace galsim::test {

class ClusterEnergy {
 public:
  static constexpr double promised_error = 1e-4;

  ClusterEnergy(const Particles& start, ExternalFields fields);

  // The size of the energy at the start, with each binary as one body.
  double own() const { return own_; }
  double crossing_time() const { return crossing_time_; }

  // Call this at most a crossing time after the last call.
  void measure(Simulation& simulation);
  // These are shares of the cluster's own energy.
  double worst_error_in_a_crossing() const { return worst_; }
  double error_so_far() const { return readings_.back().error; }

 private:
  struct Reading {
    double time, error;
  };

  ExternalFields fields_;
  double own_, crossing_time_, start_, start_free_motion_, worst_ = 0;
  std::vector<Reading> readings_{{0, 0}};
};

}  // namespace galsim::test
