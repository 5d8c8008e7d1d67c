// A single star meets a hard binary, as in Hut and Bahcall (1983, ApJ 268, 319). G, the three
// masses and the binary's semi-major axis are 1.
#pragma once

#include <cstdint>

#include "galsim.h"

namespace galsim::test {

// The single star is the third.
Particles make_scattering(std::uint64_t seed);

struct ScatteringOutcome {
  // A flyby and an exchange are prompt. A resonance holds all three for a while, whoever leaves.
  enum class Kind { flyby, exchange, resonance };

  Kind kind = Kind::resonance;
  bool is_over = false;    // otherwise the resonance outlasted the run, and the rest means nothing
  std::size_t single = 0;  // the row of the star that leaves
  double a = 1, e = 0;     // of the binary that is left
};

// The three stars must be the first particles. Any others only keep them company.
ScatteringOutcome follow_scattering(const Particles& particles, Integrator integrator);

}  // namespace galsim::test
