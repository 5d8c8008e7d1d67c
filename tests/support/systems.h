// Distributions of particles that are hard on an accuracy promise in different ways.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "particles.h"
#include "physics.h"

namespace galsim::test {

struct System {
  Particles particles;
  Physics physics;
};

const std::vector<std::string>& system_names();
System make_system(const std::string& name, int dim, std::size_t count);

}  // namespace galsim::test
