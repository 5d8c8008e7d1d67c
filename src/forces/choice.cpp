#include "forces/choice.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include "forces/barnes_hut/barnes_hut.h"
#include "forces/classic/classic.h"
#include "forces/direct/direct_sum.h"
#include "forces/direct/direct_tides.h"
#include "forces/fmm/fmm.h"
#include "forces/round_robin.h"
#include "forces/units.h"
#include "galsim_error.h"

namespace galsim {
namespace {

void require(bool holds, const char* rule, double value) {
  if (holds) return;
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%g", value);
  throw Error(std::string(rule) + ", not " + text.data());
}

void require_consistent(const SolverOptions& options) {
  const std::string method = name_of(options.method);
  if (options.accuracy && options.theta) throw Error("give an accuracy or a theta, but not both");
  const bool goes_by_theta = options.method == Method::tree || options.method == Method::classic;
  if (goes_by_theta && options.accuracy) {
    throw Error("the method " + method + " takes a theta, and cannot promise an accuracy");
  }
  if (options.order && options.method != Method::fmm && options.method != Method::automatic) {
    throw Error("the method " + method + " has no order; only fmm has");
  }
  const bool expands = options.method == Method::tree || options.method == Method::fmm;
  if ((expands || options.order) && !suits_every_method(options.physics.law)) {
    throw Error(std::string("the law ") + name_of(options.physics.law) +
                " is served only by the methods direct and classic");
  }
}

// So that `auto` takes neither tree nor classic for a theta.
SolverOptions without_barnes_hut(SolverOptions options) {
  if (options.method == Method::automatic && options.theta) {
    options.method = suits_every_method(options.physics.law) ? Method::fmm : Method::direct;
  }
  return options;
}

// So that all ranks choose, or refuse, alike.
Census with_all_softenings(Ranks& ranks, Census census) {
  std::vector<double> own;
  if (census.least_softening) own.push_back(*census.least_softening);
  for (const double least : ranks.join(own)) {
    census.least_softening = std::min(least, census.least_softening.value_or(least));
  }
  return census;
}

}  // namespace

void require_valid(const SolverOptions& options) {
  const Physics& physics = options.physics;
  require(std::isfinite(physics.G), "G must be finite", physics.G);
  require(physics.softening >= 0 && std::isfinite(physics.softening),
          "the softening must be 0 or more", physics.softening);
  const double accuracy = options.accuracy.value_or(default_accuracy);
  require(accuracy >= finest_accuracy && accuracy <= 1e-2, "the accuracy must be from 1e-8 to 1e-2",
          accuracy);
  const double theta = options.theta.value_or(default_theta);
  require(theta >= 0 && std::isfinite(theta), "theta must be 0 or more", theta);
  const int order = options.order.value_or(4);
  require(order >= 2 && order <= 8, "the order must be from 2 to 8", order);
  require_consistent(options);
}

void require_potential(const Physics& physics) {
  if (!has_logarithmic_potential(physics.law) || physics.softening > 0) return;
  throw Error(std::string("the law ") + name_of(physics.law) +
              " needs a softening above 0 for its potential and energy");
}

void require_potential(Physics physics, const Census& sources) {
  physics.softening = sources.least_softening.value_or(physics.softening);
  require_potential(physics);
}

double crossover(int dim, double accuracy) {
  const double finer = 1e-2 / accuracy;
  if (dim == 2) return 500 * std::pow(finer, 0.27);
  constexpr double near_floats_limit = 3e-6;  // below it, much of the near field takes double
  return accuracy < near_floats_limit ? 5000 * std::pow(finer, 0.25) : 900 * std::pow(finer, 0.3);
}

Census census_of(const Bodies& bodies) {
  const auto tracers = std::count(bodies.mass, bodies.mass + bodies.count, 0.0);
  Census census{bodies.dim, bodies.count, bodies.count - static_cast<std::size_t>(tracers)};
  if (bodies.softening != nullptr && bodies.count > 0) {
    census.least_softening = *std::min_element(bodies.softening, bodies.softening + bodies.count);
  }
  return census;
}

void require_usable_softenings(Method method, double least) {
  require(least >= 0, "each particle's softening must be 0 or more", least);
  if (method != Method::tree && method != Method::classic) return;
  throw Error(std::string("the method ") + name_of(method) +
              " takes one softening for all particles; direct and fmm take one for each");
}

Method choose_method(const SolverOptions& options, const Census& sources) {
  if (options.method == Method::classic) return Method::classic;
  if (options.theta == 0.0 || sources.count <= max_exact_count) return Method::direct;
  if (options.method != Method::automatic) return options.method;
  if (options.order) return Method::fmm;
  if (!suits_every_method(options.physics.law)) {
    return options.theta && !sources.least_softening ? Method::classic : Method::direct;
  }
  if (options.theta) return sources.least_softening ? Method::fmm : Method::tree;
  const double accuracy = options.accuracy.value_or(default_accuracy);
  // Tracers exert nothing, so the direct sum costs each particle as much as in a system this large.
  const auto massive = static_cast<double>(sources.massive);
  const double effective = massive * (2 - massive / static_cast<double>(sources.count));
  return effective < crossover(sources.dim, accuracy) ? Method::direct : Method::fmm;
}

SolverOptions options_for_tides(SolverOptions options) {
  if (options.method == Method::tree || options.method == Method::classic) {
    throw Error(std::string("the method ") + name_of(options.method) +
                " gives no tidal tensors; direct and fmm do");
  }
  return without_barnes_hut(options);
}

SolverOptions options_at(const Points& points, const SolverOptions& options) {
  if (points.softening == nullptr || points.count == 0) return options;
  require_usable_softenings(options.method,
                            *std::min_element(points.softening, points.softening + points.count));
  return without_barnes_hut(options);
}

std::optional<double> promised_accuracy(const SolverOptions& options, Method method) {
  if (method != Method::fmm || options.theta) return std::nullopt;
  return options.accuracy.value_or(default_accuracy);
}

std::unique_ptr<ForceMethod> make_method(Processor& processor, const SolverOptions& options,
                                         const Census& sources, Ranks* ranks) {
  const int dim = sources.dim;
  const Census census = ranks != nullptr ? with_all_softenings(*ranks, sources) : sources;
  const Method method = choose_method(options, census);
  if (census.least_softening) require_usable_softenings(method, *census.least_softening);
  if (method == Method::fmm) {
    const FmmOptions fmm{options.accuracy.value_or(default_accuracy), options.theta, options.order};
    return make_fmm(processor, dim, options.physics, fmm, ranks);
  }
  const double theta = method == Method::direct ? 0 : options.theta.value_or(default_theta);
  std::unique_ptr<ForceMethod> local;
  if (method == Method::direct) local = make_direct_sum_with_tides(processor, dim, options.physics);
  if (method == Method::tree) local = make_barnes_hut(processor, dim, options.physics, {theta});
  if (method == Method::classic) local = make_classic(processor, dim, options.physics, {theta});
  if (ranks == nullptr) return local;
  return make_round_robin(processor, dim, *ranks, std::move(local), theta);
}

std::size_t thread_count(const SolverOptions& options) {
  return options.threads > 0 ? options.threads : available_cores();
}

}  // namespace galsim
