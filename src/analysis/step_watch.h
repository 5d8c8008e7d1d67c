// Notices a step that is too long for some particle. The total energy cannot show that for a light
// one, so this goes by how much each acceleration changes from step to step.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "domain/domain.h"

namespace galsim {

class StepWatch {
 public:
  StepWatch(double dt, double softening);

  // Every rank calls it at each step in turn. Returns a warning that names the
  // particle, the first time that there is one, and does nothing from then on.
  std::optional<std::string> observe(Domain& domain);
  // Call it after particles were added or removed.
  void forget_accelerations() { previous_ = {}, previous_indices_ = {}; }

 private:
  // A particle whose acceleration changed by a large share of itself.
  struct Jump {
    std::size_t place;
    double change, acceleration;
  };

  std::vector<Jump> find_jumps(Domain& domain, const Field& field);
  std::optional<std::string> worst_of(Domain& domain, const std::vector<Jump>& jumps) const;
  void follow_migration(const std::uint32_t* indices, std::size_t count, const Field& field);

  double dt_, softening_;
  bool has_warned_ = false;
  std::array<std::vector<double>, 3> previous_;  // the accelerations
  std::vector<std::uint32_t> previous_indices_;  // on ranks
};

}  // namespace galsim
