// What every method for self-gravity offers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "parallel/thread_pool.h"
#include "particles.h"
#include "physics.h"
#include "simd/isa.h"

namespace galsim {

// What a method runs on. It must outlive the method.
struct Processor {
  explicit Processor(std::size_t threads, Isa instructions = chosen_isa())
      : pool(threads), isa(instructions) {}

  ThreadPool pool;
  Isa isa;
};

// Memory for a field.
class FieldBuffer {
 public:
  Field field(int dim, std::size_t count, bool with_potentials = false, bool with_tides = false) {
    Field field;
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
      field.acceleration[axis] = axes_[axis].reserve(count);
    }
    if (with_potentials) field.potential = potential_.reserve(count);
    if (with_tides) field.tidal = tidal_.reserve(count * static_cast<std::size_t>(dim * dim));
    return field;
  }

 private:
  std::array<Buffer<double>, 3> axes_;
  Buffer<double> potential_, tidal_;
};

// Self-gravity. A method keeps its working memory between calls, but its results depend only on the
// latest sources. All input must be finite, and results are in input order.
// Only the methods that options_for_tides() allows look at Field::tidal.
class ForceMethod {
 public:
  virtual ~ForceMethod() = default;

  // Takes the bodies that exert forces, and builds its tree if it has one. Their arrays must stay
  // as they are for as long as fields are asked for.
  virtual void set_sources(const Bodies& sources) = 0;
  // The field at each source, from all the others.
  virtual void field_at_sources(const Field& field) = 0;
  // The field of all the sources at other points.
  virtual void field_at(const Points& points, const Field& field) = 0;
  // How many interactions the latest field took.
  virtual std::uint64_t interactions() const = 0;
  // All its work, in interactions that would take as long. The same input gives the same count.
  virtual std::uint64_t work() const { return interactions(); }

  void evaluate(const Bodies& bodies, const Field& field) {
    set_sources(bodies);
    field_at_sources(field);
  }
  // The same without the forces among the bodies from `first_fast` on, as block steps need it.
  // False if the method has no quick way to that. It leaves no sources for further fields.
  virtual bool evaluate_slow(const Bodies& /*bodies*/, std::size_t /*first_fast*/,
                             const Field& /*field*/) {
    return false;
  }
};

// Method<2> or Method<3>.
template <template <std::size_t> class Method, class... Arguments>
std::unique_ptr<ForceMethod> make_for_dimension(int dim, Arguments&&... arguments) {
  if constexpr (!is_uppsala_only) {
    if (dim == 3) return std::make_unique<Method<3>>(std::forward<Arguments>(arguments)...);
  }
  return std::make_unique<Method<2>>(std::forward<Arguments>(arguments)...);
}

}  // namespace galsim
