// The positions and velocities at the last check that passed, to which a run can go back.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "domain/domain.h"
#include "integrators/stepper.h"

namespace galsim {

// Every rank makes the same calls, with its particles in input order. They may have changed ranks
// meanwhile, but none may have come or gone.
class RestartPoint {
 public:
  RestartPoint(Domain& domain, double time);
  // Nothing if none was saved.
  static std::optional<RestartPoint> restore(StepperMemory& memory, Domain& domain);

  double time() const { return time_; }
  void go_back(Domain& domain);
  void save(StepperMemory& memory, Domain& domain);

 private:
  RestartPoint(Domain& domain, double time, double work, double unkicked_time);
  void follow_migration(Domain& domain);

  double time_, work_of_fields_, unkicked_time_;
  std::map<std::string, std::vector<double>> columns_;
  std::vector<std::uint32_t> indices_;  // of their rows in the input, on ranks
};

}  // namespace galsim
