#include "forces/fmm/plan.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "forces/fmm/expansion_kernel.h"

namespace galsim::fmm {
namespace {

// Finer accuracies need expansions in double.
constexpr double float_suffices = rounding_margin * careful_rounding;

template <class T>
using ByOrder = std::array<T, max_order + 1>;

bool is_newtons_afar(const Physics& physics) {
  return physics.softening == 0 || physics.law == Law::spline;
}

// The fastest order at each accuracy, as measured. A softening that reaches every distance leaves
// the expansions all their terms, so in 3D the highest order does not pay.
std::size_t order_for(int dim, bool is_harmonic, double accuracy) {
  if (accuracy >= 5e-3) return 4;
  if (accuracy >= 8e-4) return 5;
  if (accuracy >= (dim == 2 ? 2e-4 : 1e-4)) return 6;
  if (accuracy >= (is_harmonic ? 1.5e-5 : 3e-6)) return 8;
  return accuracy >= float_suffices || (dim == 3 && !is_harmonic) ? 10 : 12;
}

// These values are the fastest, as measured. Costlier expansions call for fewer cells.
std::size_t leaf_size_for(int dim, bool is_harmonic, std::size_t order) {
  constexpr ByOrder<std::size_t> in_2d{0, 0, 18, 27, 32, 36, 54, 54, 54, 64, 64, 64, 64},
      harmonic{0, 0, 32, 48, 56, 64, 72, 96, 96, 128, 128, 160, 160},
      softened{0, 0, 32, 48, 56, 64, 80, 112, 112, 128, 128, 192, 192};
  return (dim == 2 ? in_2d : is_harmonic ? harmonic : softened)[order];
}

// If the order is low for the accuracy, more sources come near the tolerance. This is the factor
// for that: a few at first, and then five times as many for each order that is missing.
double strain(double accuracy, std::size_t order) {
  constexpr ByOrder<double> at_ease{0, 0, 1e-2, 1e-2, 5e-3, 8e-4, 1e-4, 1e-5, 1e-5, 1e-7, 1e-7};
  const double needed = accuracy >= 3e-3 ? 4 : accuracy >= 4e-4 ? 5 : accuracy >= 3e-6 ? 6 : 8;
  return std::pow(std::max(1.0, at_ease[order] / accuracy), 0.2) *
         std::pow(5, std::max(0.0, needed - static_cast<double>(order)));
}

// A target's error is the sum of many, each up to the tolerance. Their number grows as the
// tolerance falls, but the higher the order, the fewer come near it. With these, only a few leaves
// of a smooth system fail the check of their estimated errors, and are done again.
double errors_per_target(double accuracy, std::size_t order) {
  const double finer = 1e-2 / accuracy;
  // At the finest accuracies, doing a leaf again costs more than a looser tolerance saves.
  const double weight = accuracy < 1e-7 ? 25 : 17;
  return std::min(11 * std::pow(finer, 0.28), weight * std::pow(finer, 0.07)) *
         std::pow(0.9, static_cast<double>(order)) * strain(accuracy, order);
}

}  // namespace

Plan make_plan(int dim, const Physics& physics, const FmmOptions& options) {
  // Spheres that overlap have no convergent expansion. The margin is for their rounded radii: a
  // tight clump on the edge of its parent's sphere must not pass for lying outside it.
  constexpr double max_theta = 0.99;
  const double theta = std::min(max_theta, options.theta.value_or(1));
  const bool is_harmonic = is_newtons_afar(physics);
  const std::size_t order =
      options.order.value_or(options.theta ? 4 : order_for(dim, is_harmonic, options.accuracy));
  const double error =
      options.theta ? 1e-2 * std::pow(theta, static_cast<double>(order)) : options.accuracy;
  const double finest_in_float = rounds_carefully(order) ? float_suffices : 3e-5;
  return {order,
          leaf_size_for(dim, is_harmonic, order),
          order > max_float_order || error < finest_in_float,
          error / rounding_margin,
          theta,
          options.theta ? 0 : error / errors_per_target(error, order)};
}

// A tidal tensor is one more derivative of the series, so it is exact to one order less.
Plan make_tidal_plan(int dim, const Physics& physics, FmmOptions options) {
  const std::size_t order = make_plan(dim, physics, options).order;
  const std::size_t highest = dim == 2 || is_newtons_afar(physics) ? max_order : 8;
  options.order =
      std::clamp<std::size_t>(round_up(order, 2) + 2, least_tidal_order, std::max(highest, order));
  Plan plan = make_plan(dim, physics, options);
  // The tides of the far cells cancel far more than their forces do.
  plan.in_double |=
      options.theta || options.accuracy < 1e-4 || plan.order > max_tidal_order_in_float;
  return plan;
}

}  // namespace galsim::fmm
