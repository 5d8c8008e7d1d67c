// The binaries among some particles, and the core of a star cluster. Gravity is taken as Newton's,
// without any softening. Bodies without a positive mass are left out of both.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "elements.h"
#include "particles.h"

namespace galsim {

// A bound pair. Its members are particles or, in a triple or a higher multiple, inner binaries.
struct Binary {
  struct Member {
    std::size_t index = 0;  // the row of a particle, or the place of an earlier binary in the list
    bool is_binary = false;
    double mass = 0;
  };

  double mass() const { return members[0].mass + members[1].mass; }
  // This is G m1 m2 / 2a, which is positive.
  double binding_energy() const { return -(kinetic + potential); }
  bool is_hard() const { return hardness > 1; }

  std::array<Member, 2> members{};               // the heavier first
  OsculatingOrbit orbit{};                       // of the second around the first
  std::array<double, 3> position{}, velocity{};  // of the centre of mass
  // The kinetic energy of the relative motion, and -G m1 m2 / r with the members as points.
  double kinetic = 0, potential = 0;
  // The binding energy in kT. The single stars and the outermost binaries have a mean kinetic
  // energy of kT / 2 for each dimension, about their centre of mass. The hardness is infinite if
  // they have none, as when the binary is alone.
  double hardness = 0;
  // The neighbours' tide across the orbit at apocentre, over the pair's own pull there.
  double perturbation = 0;
};

// Two bodies are a binary if they are bound, if each is the other's strongest partner by
// (m1 + m2) / r^3, and if their perturbation is below 0.1. Each binary then counts as one body, and
// the search is repeated, up to 16 times. So an inner binary comes before the outer one that holds
// it. The time grows as N log N, and any number of threads gives the same bits; 0 takes all cores.
std::vector<Binary> find_binaries(const Particles& particles, double G, std::size_t threads = 0);

std::size_t count_hard(const std::vector<Binary>& binaries);

// The means over the bodies, weighted by the density around each, of Casertano and Hut (1985).
struct Core {
  std::array<double, 3> centre{};  // the density centre
  double radius = 0;               // the mean distance from it
};

// Each binary or multiple counts as one body. Throws an Error if that leaves fewer than seven.
Core find_core(const Particles& particles, double G, std::size_t threads = 0);

}  // namespace galsim
