// From a caller's options to a method.
#pragma once

#include <cstddef>
#include <memory>

#include "forces/force_method.h"
#include "solver.h"

namespace galsim {

class Ranks;

constexpr double default_accuracy = 1e-3, finest_accuracy = 1e-8;
constexpr double default_theta = 0.5;

// Throws an Error if the law has no finite potential with these constants.
void require_potential(const Physics& physics);

// Below this count the direct sum is faster than expansions, as measured on centred clusters.
double crossover(int dim, double accuracy);

// What the choice of a method goes by.
struct Census {
  int dim;
  std::size_t count;
  std::size_t massive;                      // the others are tracers
  std::optional<double> least_softening{};  // if they have their own
};
Census census_of(const Bodies& bodies);

// The same for sources that may have softenings of their own.
void require_potential(Physics physics, const Census& sources);

// The method that such sources get; never Method::automatic.
Method choose_method(const SolverOptions& options, const Census& sources);

// Throws an Error if the particles' own softenings are negative, or the method cannot serve them.
void require_usable_softenings(Method method, double least);

// The options under which the method also gives tidal tensors. Throws an Error if they name one
// that does not.
SolverOptions options_for_tides(SolverOptions options);
// Likewise for the field at these points, which may have softenings of their own.
SolverOptions options_at(const Points& points, const SolverOptions& options);

// The accuracy that this method promises under these options, if it promises one.
std::optional<double> promised_accuracy(const SolverOptions& options, Method method);

// That method, for valid options. `options.threads` is not used: the processor has its threads.
// With `ranks`, each gives its own share of the sources, and gets the field of them all.
std::unique_ptr<ForceMethod> make_method(Processor& processor, const SolverOptions& options,
                                         const Census& sources, Ranks* ranks = nullptr);

// Their names, as "a, b or c".
std::string method_choices();
std::string law_choices();

// The number of threads that the options ask for.
std::size_t thread_count(const SolverOptions& options);

}  // namespace galsim
