// Measuring the error of a field: a fixed sample of particles against the direct sum.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "domain/domain.h"
#include "force_errors.h"

namespace galsim {

class ForceCheck {
 public:
  enum Quantity : std::size_t { accelerations, potentials, tides };

  // Takes one particle from each of `samples` equal stretches of the input's `count`.
  void choose_sample(std::size_t samples, std::size_t count);

  // Measures the domain's present field, which must be self-gravity alone. Every rank must call it.
  void measure(Domain& domain, const Physics& physics);
  // The same for all that `field` holds: at the domain's particles or, on a single rank, at
  // `points`.
  void measure(Domain& domain, const Physics& physics, const Field& field, const Points* points);

  // Over all measurements so far, if there are any.
  std::optional<ForceErrors> errors(Quantity quantity = accelerations) const;
  // Says so if the latest measurement shows that the promise of this accuracy was missed.
  std::optional<std::string> miss(double accuracy) const;
  static constexpr const char* advice = "; unless they cancel to rounding, use the method direct";

 private:
  std::vector<std::size_t> sample_;            // places in the input, in rising order
  std::array<std::vector<double>, 3> errors_;  // by Quantity
};

}  // namespace galsim
