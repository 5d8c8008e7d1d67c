// Without self-gravity there are no kicks, and a step is one drift through the external fields. Its
// length changes no accuracy. It only decides how often the run can stop.
#pragma once

#include <optional>

#include "integrators/block/sharing.h"
#include "integrators/field_drift/field_drift.h"
#include "integrators/stepper.h"

namespace galsim::block {

class TracerSteps {
 public:
  // Moves all the particles by `longest`, or by a part of it, and returns by how much. Throws a
  // StepUnderflow if one falls into the centre of a field.
  double advance(System& system, const StepOptions& options, Sharing& sharing, double longest);

  void save(StepperMemory& memory) const;
  void restore(const StepperMemory& memory);

 private:
  std::optional<FieldDrift> drift_;
  double planned_ = 0;  // the next step's length; 0 before the first
};

}  // namespace galsim::block
