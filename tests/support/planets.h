// Planetary systems with G = 1, in AU, solar masses and years over 2 pi.
#pragma once

#include <cmath>
#include <random>
#include <vector>

#include "data/vector3.h"
#include "elements.h"
#include "simulation.h"

namespace galsim::test {

constexpr double year = 2 * M_PI;

class Planets {
 public:
  explicit Planets(double star = 1) : masses_{star} {}

  // At a random place on its orbit around the body in row `primary`.
  Planets& add(double mass, double a, double e = 0.03, double inc = 0.02, std::size_t primary = 0) {
    masses_.push_back(mass);
    orbits_.push_back({a, e, inc, between(0, year), between(0, year), between(0, year)});
    hierarchy_.primary.push_back(primary);
    return *this;
  }
  Planets& add_giants() { return add(1e-3, 5.2, 0.05).add(3e-4, 9.6, 0.05); }
  Planets& add_belt(std::size_t count, double mass, double inner = 2.1, double outer = 3.3,
                    double most_e = 0.2) {
    for (std::size_t k = 0; k < count; ++k) {
      const double a = between(inner, outer), e = between(0, most_e);
      add(mass, a, e, between(0, most_e / 2));
    }
    return *this;
  }

  Particles particles() const { return from_elements(masses_, orbits_, 1, hierarchy_); }

 private:
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / 0x1p32;
  }

  std::mt19937 random_{7};
  std::vector<double> masses_;
  std::vector<Elements> orbits_{{}};
  Hierarchy hierarchy_{{0}};
};

inline Stepping by(Integrator integrator, const std::vector<std::string>& events = {}) {
  Stepping stepping{integrator};
  for (const std::string& event : events) stepping.events.push_back(parse_event(event));
  return stepping;
}

inline Particles moved(const Particles& start, const Stepping& stepping, double time,
                       const SolverOptions& solver = {}) {
  Simulation simulation(start, solver, stepping);
  simulation.run_until(time);
  return simulation.particles();
}

// How far each of the rows from `first` on is from its place in `b`.
inline std::vector<double> misses(const Particles& a, const Particles& b, std::size_t first = 0,
                                  std::size_t end = SIZE_MAX) {
  std::vector<double> values;
  for (std::size_t i = first; i < std::min(end, a.size()); ++i)
    values.push_back(distance(vector_at(a.position, i), vector_at(b.position, i)));
  return values;
}

}  // namespace galsim::test
