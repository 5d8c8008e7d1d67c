// Accelerations, potentials and tidal tensors for the caller's own arrays.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "particles.h"
#include "physics.h"

namespace galsim {

enum class Method {
  automatic,  // `tree` if only theta is given, and it serves; else `direct` or `fmm`, by the count
  direct,     // every pair, in double
  tree,       // Barnes-Hut with monopoles, one list of masses for each group of particles
  classic,    // the textbook walk, with each particle's own decisions
  fmm,        // cell-to-cell expansions
};

struct SolverOptions {
  Physics physics;
  Method method = Method::automatic;
  // 99% of particles get a relative acceleration error of at most this, from 1e-2 to 1e-8. It is
  // 1e-3 unless theta is given. The methods that go by theta alone cannot promise it. The same
  // holds for potentials, and for tidal tensors in the Frobenius norm.
  std::optional<double> accuracy;
  std::optional<double> theta;  // a fixed opening angle, in place of an accuracy; 0.5 if needed
  // The least order of fmm's expansions, from 2 to 8. Without it, the accuracy decides.
  std::optional<int> order;
  std::size_t threads = 0;  // 0 for all cores; any number gives the same bits
};

// Throws an Error that names the option that is out of range, or that contradicts another.
void require_valid(const SolverOptions& options);

// Results in arrays of their own, in input order.
struct Forces {
  Forces() = default;
  Forces(int dim, std::size_t count, bool with_potentials = false);
  Forces(int dim, std::size_t count, bool with_potentials, bool with_tides);
  Field field();

  std::array<std::vector<double>, 3> acceleration;
  std::vector<double> potential;
  std::vector<double> tidal;  // d a_i / d x_j at point k is tidal[(k * dim + i) * dim + j]
};

// Holds threads and working memory, so keep one for many evaluations, and call it from one thread
// at a time. Bad options or input throw an Error that names the value. Tidal tensors, and
// softenings of the bodies' or the points' own, need the method `direct` or `fmm`.
class Solver {
 public:
  explicit Solver(const SolverOptions& options = {});
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  // The field at each body, from all the others. Both also set the sources.
  Forces forces(const Bodies& bodies, bool with_potentials = false);
  Forces forces(const Bodies& bodies, bool with_potentials, bool with_tides);
  void forces(const Bodies& bodies, const Field& field);

  // Sets the sources once, for any number of calls to field_at(). The bodies' arrays must stay as
  // they are meanwhile.
  void set_sources(const Bodies& bodies);
  Forces field_at(const Points& points, bool with_potentials = false);
  Forces field_at(const Points& points, bool with_potentials, bool with_tides);
  void field_at(const Points& points, const Field& field);
  // At each source, from all the others: what forces() gives, without building the tree again.
  void field_at_sources(const Field& field);

  // The method that the latest sources got.
  Method method() const;
  // How many interactions of one mass with one point the latest field took.
  std::uint64_t interactions() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// That of the kernels in use: "avx512", "avx2" or "baseline". The last bits depend on it.
const char* instruction_set();

// The names that programs and files use. Parsing throws an Error that lists the choices.
const char* name_of(Method method);
const char* name_of(Law law);
Method parse_method(const std::string& name);
Law parse_law(const std::string& name);

}  // namespace galsim
