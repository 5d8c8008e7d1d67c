// The plain scalar direct sum that the engine is judged against. It shares no code with it.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "particles.h"
#include "physics.h"

namespace galsim::reference {

struct Value {
  std::array<double, 3> acceleration{};
  double potential = 0;
  double magnitudes = 0;  // the sum of the sizes of the acceleration's terms
  double depths = 0;      // and of the potential's
};

struct Tides {
  std::array<std::array<double, 3>, 3> tensor{};  // d a_i / d x_j
  double magnitudes = 0;                          // the sum of the norms of its terms
};

constexpr std::size_t nobody = static_cast<std::size_t>(-1);

// The field at `point`, which may have a softening of its own, of all the particles but number
// `skipped`.
Value field_at(const Particles& particles, const Physics& physics,
               const std::array<double, 3>& point, std::size_t skipped = nobody,
               double softening = 0);
Tides tides_at(const Particles& particles, const Physics& physics,
               const std::array<double, 3>& point, std::size_t skipped = nobody,
               double softening = 0);

std::array<double, 3> position_of(const Particles& particles, std::size_t i);
double softening_of(const Particles& particles, std::size_t i);  // 0 if they have none

Value field_at_particle(const Particles& particles, const Physics& physics, std::size_t i);

// Symplectic Euler.
void simulate(Particles& particles, const Physics& physics, int steps, double dt);

}  // namespace galsim::reference
