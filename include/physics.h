// What attracts what: the force law and its constants.
#pragma once

#include <cstddef>

namespace galsim {

// A mass m at offset d, with r = |d| and softening e, gives the acceleration G m d f(r).
enum class Law {
  uppsala,  // f = 1 / (r + e)^3
  plummer,  // f = 1 / (r^2 + e^2)^(3/2); Newton's law when e = 0
  // The laws of three more courses, which only the methods `direct` and `classic` serve:
  austin,    // f = 1 / max(r, e)^3
  gatech,    // f = 1 / (r (r^2 + e^2))
  sudparis,  // f = 1 / max(r, e)^2: a force that falls as 1/r; its potential is 0 at r = e > 0
  // Every method serves this one.
  spline,  // GADGET's cubic spline: as deep as Plummer's at r = 0, and Newton's beyond 2.8 e
};

// Whether every method serves the law.
constexpr bool suits_every_method(Law law) {
  return law == Law::uppsala || law == Law::plummer || law == Law::spline;
}

struct Physics {
  Law law = Law::plummer;
  double softening = 0;  // for bodies that have none of their own
  double G = 1;
};

// The physics of the Uppsala course, whose G depends on the number of particles.
inline Physics uppsala_physics(std::size_t count) {
  return {Law::uppsala, 1e-3, 100.0 / static_cast<double>(count > 0 ? count : 1)};
}

}  // namespace galsim
