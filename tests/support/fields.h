// Computing a field with a method, and measuring its error against the reference.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "particles.h"
#include "physics.h"
#include "solver.h"
#include "support/reference.h"

namespace galsim::test {

// Owns the arrays of a Field. They start as NaN, so that a value never written is noticed.
struct Results {
  Results(int dim, std::size_t count, bool potentials = false, bool tides = false);
  Field field();
  bool operator==(const Results& other) const;

  std::array<std::vector<double>, 3> acceleration;
  std::vector<double> potential, tidal;
};

// Of the relative errors. NaN counts as an infinite error.
struct Errors {
  double median = 0, p99 = 0, largest = 0, largest_in_potential = 0;
  double largest_of_terms = 0;  // relative to the sum of the terms' sizes, which nothing cancels
};

// error / size, where NaN counts as an infinite error.
double relative(double error, double size);

// How far the acceleration of target `i` is from `exact`, and the length of that.
std::pair<double, double> error_and_size(const Results& results, std::size_t i,
                                         const std::array<double, 3>& exact);

// The same for its tidal tensor, in the Frobenius norm.
std::pair<double, double> tidal_error_and_size(const Results& results, std::size_t i,
                                               const reference::Tides& exact);

// Compares the results with the reference on at most `samples` evenly spaced targets: the
// particles themselves, or else `points`.
Errors measure(const Particles& particles, const Physics& physics, const Results& results,
               std::size_t samples = 400, const Particles* points = nullptr);
// The same, with the reference's values at the evenly spaced targets.
Errors measure(const Results& results, const std::vector<reference::Value>& exact);

// On two threads.
SolverOptions options_of(const Physics& physics, Method method = Method::automatic,
                         std::optional<double> theta = {});

// Masses from 0.5 to 1.5 over their count, at rest in the unit square or cube.
Particles cloud(int dim, std::size_t count, std::uint64_t seed = 1);

// position = position * scale + shift, on every axis.
void transform(Particles& particles, double scale, double shift);

}  // namespace galsim::test
