// What a run finds out about its own forces and its own step. It only looks, so no bit of the run
// depends on it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/force_check.h"
#include "analysis/step_watch.h"
#include "run.h"
#include "runs/evolution.h"

namespace galsim {

class SelfCheck {
 public:
  // For a run of `count` particles that starts, or resumes, at `start`.
  SelfCheck(Evolution& evolution, const Checkpoint& start, std::size_t count);

  // Every rank calls it at each step in turn. Returns what the user should be warned of.
  std::vector<std::string> observe(std::uint64_t step, bool is_last, bool has_snapshot);

  std::optional<ForceErrors> force_errors() const { return forces_.errors(); }
  double seconds() const { return seconds_; }

 private:
  void measure_forces();

  Job& job_;
  bool is_fixed_;  // the step
  Physics physics_;
  std::uint64_t first_step_, check_every_;
  std::optional<double> promise_;  // until a miss has been reported
  ForceCheck forces_;
  StepWatch steps_;
  double seconds_ = 0;
};

}  // namespace galsim
