#include "forces/choice.h"

#include <array>
#include <cmath>
#include <cstdio>

#include "forces/barnes_hut.h"
#include "forces/classic.h"
#include "forces/direct_sum.h"
#include "galsim_error.h"

namespace galsim {
namespace {

void require(bool holds, const char* rule, double value) {
  if (holds) return;
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%g", value);
  throw Error(std::string(rule) + ", not " + text.data());
}

}  // namespace

void require_valid(const SolverOptions& options) {
  const Physics& physics = options.physics;
  require(std::isfinite(physics.G), "G must be finite", physics.G);
  require(physics.softening >= 0 && std::isfinite(physics.softening),
          "the softening must be 0 or more", physics.softening);
  const double accuracy = options.accuracy.value_or(default_accuracy);
  require(accuracy >= 1e-8 && accuracy <= 1e-2, "the accuracy must be from 1e-8 to 1e-2", accuracy);
  const double theta = options.theta.value_or(default_theta);
  require(theta >= 0 && std::isfinite(theta), "theta must be 0 or more", theta);
  if (options.accuracy && options.theta) throw Error("give an accuracy or a theta, but not both");
}

Method choose_method(const SolverOptions& options, std::size_t count) {
  if (options.method == Method::classic) return Method::classic;
  if (options.method == Method::direct || options.theta == 0.0 || count <= handful) {
    return Method::direct;
  }
  return Method::tree;
}

std::unique_ptr<ForceMethod> make_method(Processor& processor, const SolverOptions& options,
                                         int dim, std::size_t count) {
  if (options.method == Method::classic) {
    return make_classic(processor, dim, options.physics, {options.theta.value_or(default_theta)});
  }
  if (choose_method(options, count) == Method::direct) {
    return make_direct_sum(processor, dim, options.physics);
  }
  return make_barnes_hut(processor, dim, options.physics, {options.theta.value_or(0.3)});
}

std::size_t thread_count(const SolverOptions& options) {
  return options.threads > 0 ? options.threads : available_cores();
}

}  // namespace galsim
