// What pulls on what: the force law and its constants.
#pragma once

#include <cstddef>

namespace galsim {

// A mass m at offset d, with r = |d| and softening e, gives the acceleration G m d f(r).
enum class Law {
  uppsala,  // f = 1 / (r + e)^3
  plummer,  // f = 1 / (r^2 + e^2)^(3/2); Newton's law when e = 0
};

struct Physics {
  Law law = Law::plummer;
  double softening = 0;
  double G = 1;
};

// The physics of the Uppsala course, whose G depends on the number of particles.
inline Physics uppsala_physics(std::size_t count) {
  return {Law::uppsala, 1e-3, 100.0 / static_cast<double>(count > 0 ? count : 1)};
}

}  // namespace galsim
