#include "solver.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "forces/choice.h"
#include "forces/dynamic_range.h"
#include "galsim_error.h"
#include "parallel/buffer.h"

namespace galsim {
namespace {

// Without a branch, so that it takes vectors: only a full exponent carries into the sign.
bool are_finite(const double* values, std::size_t count) {
  constexpr std::uint64_t one = std::uint64_t{1} << 52, exponent = 0x7ff * one;
  std::uint64_t carries = 0;
  for (std::size_t k = 0; k < count; ++k) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, values + k, sizeof bits);
    carries |= (bits & exponent) + one;
  }
  return carries >> 63 == 0;
}

void require_finite(ThreadPool& pool, const double* values, std::size_t count, const char* owner,
                    const std::string& name, std::size_t values_each = 1) {
  if (count > 0 && values == nullptr) throw Error("the array for " + name + " is null");
  struct Found {
    const double* at = nullptr;
  };
  const auto search = [values](std::size_t begin, std::size_t end) {
    if (are_finite(values + begin, end - begin)) return Found{};
    return Found{std::find_if(values + begin, values + end,
                              [](double value) { return !std::isfinite(value); })};
  };
  const auto keep_first = [](Found& whole, Found part) { whole = whole.at ? whole : part; };
  if (const double* bad = pool.reduce<Found>(count * values_each, search, keep_first).at) {
    throw Error(owner +
                (" " + std::to_string(static_cast<std::size_t>(bad - values) / values_each)) +
                " has " + name + " = " + (std::isnan(*bad) ? "NaN" : "infinity"));
  }
}

void require_valid(ThreadPool& pool, const Points& points, const char* owner) {
  require_valid_size(points.dim, points.count);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(points.dim); ++axis) {
    require_finite(pool, points.position[axis], points.count, owner, {"xyz"[axis]});
  }
  if (points.softening != nullptr) {
    require_finite(pool, points.softening, points.count, owner, "softening");
  }
}

// Runs `fill` if the field has room for it, and checks what it wrote.
template <class Fill>
void fill_field(ThreadPool& pool, const Points& points, const Field& field, const char* owner,
                const Fill& fill) {
  const auto dim = static_cast<std::size_t>(points.dim);
  for (std::size_t axis = 0; axis < dim && points.count > 0; ++axis) {
    if (field.acceleration[axis] != nullptr) continue;
    throw Error(std::string("the array for a") + "xyz"[axis] + " is null");
  }
  fill();
  for (std::size_t axis = 0; axis < dim; ++axis) {
    require_finite(pool, field.acceleration[axis], points.count, owner, {'a', "xyz"[axis]});
  }
  if (field.potential != nullptr)
    require_finite(pool, field.potential, points.count, owner, "the potential");
  if (field.tidal != nullptr)
    require_finite(pool, field.tidal, points.count, owner, "a tide", dim * dim);
}

}  // namespace

Forces::Forces(int dim, std::size_t count, bool with_potentials)
    : Forces(dim, count, with_potentials, /*with_tides=*/false) {}

Forces::Forces(int dim, std::size_t count, bool with_potentials, bool with_tides) try {
  require_valid_size(dim, count);
  // A tree writes them in no order, and would miss the TLB at every value on small pages.
  const auto make_room = [](std::vector<double>& values, std::size_t size) {
    reserve_huge(values, size);
    values.resize(size);
  };
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
    make_room(acceleration[axis], count);
  }
  if (with_potentials) make_room(potential, count);
  if (with_tides) make_room(tidal, count * static_cast<std::size_t>(dim * dim));
} catch (const std::bad_alloc&) {
  throw out_of_memory("the forces");
}

Field Forces::field() {
  return {{acceleration[0].data(), acceleration[1].data(), acceleration[2].data()},
          potential.empty() ? nullptr : potential.data(),
          tidal.empty() ? nullptr : tidal.data()};
}

struct Solver::State {
  explicit State(const SolverOptions& given) : options(given), processor(thread_count(given)) {}

  void take_sources(const Bodies& bodies) {
    has_sources = false;
    require_valid(processor.pool, bodies, "particle");
    require_finite(processor.pool, bodies.mass, bodies.count, "particle", "mass");
    farthest_source = require_resolved(bodies, options.physics.softening);
    sources = bodies;
    census = census_of(bodies);
  }

  // Throws an Error if no method may give this field at these points.
  SolverOptions options_for(const Points& points, const Field& field) const {
    if (field.potential != nullptr) require_potential(options.physics, census);
    return options_at(points, field.tidal != nullptr ? options_for_tides(options) : options);
  }

  // Makes the method that these options choose, unless it is there, and gives it the sources.
  void ready_method(const SolverOptions& wanted_options) {
    const Method wanted = choose_method(wanted_options, census);
    if (census.least_softening) require_usable_softenings(wanted, *census.least_softening);
    if (has_sources && wanted == chosen) return;
    has_sources = false;
    if (wanted != chosen || sources.dim != dim) {
      method = make_method(processor, wanted_options, census);
      chosen = wanted;
      dim = sources.dim;
    }
    method->set_sources(sources);
    has_sources = true;
  }

  void fill_at_sources(const Field& field) {
    ready_method(options_for(Points{}, field));
    fill_field(processor.pool, sources, field, "particle",
               [&] { method->field_at_sources(field); });
  }

  SolverOptions options;
  Processor processor;
  std::unique_ptr<ForceMethod> method;
  Method chosen = Method::automatic;
  int dim = 0;
  bool has_sources = false;
  Bodies sources;
  Farthest farthest_source;
  Census census{};
};

Solver::Solver(const SolverOptions& options) try {
  require_valid(options);
  state_ = std::make_unique<State>(options);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the solver");
}

Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

void Solver::set_sources(const Bodies& bodies) try {
  state_->take_sources(bodies);
  state_->ready_method(state_->options);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the sources");
}

void Solver::forces(const Bodies& bodies, const Field& field) try {
  // First, if it can be told, so that a refusal leaves the earlier sources in place.
  if (field.potential != nullptr && bodies.softening == nullptr)
    require_potential(state_->options.physics);
  state_->take_sources(bodies);
  state_->fill_at_sources(field);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the forces");
}

Forces Solver::forces(const Bodies& bodies, bool with_potentials) {
  return forces(bodies, with_potentials, /*with_tides=*/false);
}

Forces Solver::forces(const Bodies& bodies, bool with_potentials, bool with_tides) {
  Forces result(bodies.dim, bodies.count, with_potentials, with_tides);
  forces(bodies, result.field());
  return result;
}

void Solver::field_at(const Points& points, const Field& field) try {
  if (!state_->has_sources) throw Error("field_at() needs sources: call set_sources() first");
  require_valid(state_->processor.pool, points, "point");
  if (points.dim != state_->dim) {
    throw Error("the points have " + std::to_string(points.dim) + " dimensions, the sources " +
                std::to_string(state_->dim));
  }
  require_resolved(state_->sources, state_->farthest_source, points,
                   state_->options.physics.softening);
  state_->ready_method(state_->options_for(points, field));
  fill_field(state_->processor.pool, points, field, "point",
             [&] { state_->method->field_at(points, field); });
} catch (const std::bad_alloc&) {
  throw out_of_memory("the forces");
}

Forces Solver::field_at(const Points& points, bool with_potentials) {
  return field_at(points, with_potentials, /*with_tides=*/false);
}

Forces Solver::field_at(const Points& points, bool with_potentials, bool with_tides) {
  Forces result(points.dim, points.count, with_potentials, with_tides);
  field_at(points, result.field());
  return result;
}

void Solver::field_at_sources(const Field& field) try {
  if (!state_->has_sources)
    throw Error("field_at_sources() needs sources: call set_sources() first");
  state_->fill_at_sources(field);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the forces");
}

Method Solver::method() const { return state_->chosen; }

std::uint64_t Solver::interactions() const {
  return state_->method ? state_->method->interactions() : 0;
}

}  // namespace galsim
