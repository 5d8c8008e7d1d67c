// Particles, one array per field, and views of such arrays that the caller owns.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace galsim {

// Particles are numbered with 32 bits inside the engine.
constexpr std::size_t max_particles = 2'000'000'000;

// A view of `count` positions. Only the first `dim` axes are read.
struct Points {
  int dim = 3;
  std::size_t count = 0;
  std::array<const double*, 3> position{};
  // A length for each, in place of Physics::softening. A pair takes the larger of its two.
  const double* softening = nullptr;
};

// A view of positions with masses.
struct Bodies : Points {
  const double* mass = nullptr;
};

// A view of where results go, one value a point. Potentials are computed only if given a place.
struct Field {
  std::array<double*, 3> acceleration{};
  double* potential = nullptr;
  double* tidal = nullptr;  // likewise; for each point, the dim by dim values of d a_i / d x_j
};

// The columns that say what each particle is. No force reads them.
struct Labels {
  std::vector<std::uint8_t> type;                        // GADGET's; empty if all are of type 1
  std::map<std::string, std::vector<std::string>> text;  // such as "name"
};

struct Particles : Labels {
  Particles() = default;
  // `count` massless particles at rest at the origin.
  Particles(int dimensions, std::size_t count);

  // Throws an Error, before it takes any memory, if so many could not fit.
  void resize(int dimensions, std::size_t count);

  std::size_t size() const { return mass.size(); }
  Bodies bodies() const;

  int dim = 3;
  std::array<std::vector<double>, 3> position, velocity;  // the axes from `dim` on are empty
  std::vector<double> mass;
  std::vector<double> brightness;  // empty if the particles have none
  std::vector<std::int64_t> id;    // empty if the ids are 1 to N, in order
  // Any more columns, by name. They are carried along, and snapshots and checkpoints keep them.
  std::map<std::string, std::vector<double>> extra;
  std::vector<double> softening;  // empty if all have Physics::softening
};

// Throws an Error that names the first particle with a NaN or an infinity, counting from `first`.
// The message starts with `context`.
void require_finite(const Particles& particles, const std::string& context = "",
                    std::size_t first = 0);

// Throws an Error unless `dim` is 2 or 3 and `count` is at most max_particles.
void require_valid_size(int dim, std::size_t count);

// Throws an Error that names `what` if this is more than the machine's memory, or than the limit
// of the process's cgroup.
void require_memory(std::uint64_t bytes, const std::string& what);

}  // namespace galsim
