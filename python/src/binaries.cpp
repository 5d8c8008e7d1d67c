// Binaries, and the core of a star cluster.
#include "binaries.h"

#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

// A row of 24 numbers for each binary, in the order in which _binaries.py takes them apart.
nb::object binaries_among(const nb::dict& columns, double G, std::size_t threads) {
  const Particles particles = particles_from(columns);
  std::vector<Binary> binaries;
  without_gil([&] { binaries = find_binaries(particles, G, threads); });
  std::vector<double> values;
  for (const Binary& binary : binaries) {
    for (const Binary::Member& member : binary.members) {
      values.insert(values.end(),
                    {static_cast<double>(member.index), member.is_binary ? 1.0 : 0.0, member.mass});
    }
    values.insert(values.end(), binary.position.begin(), binary.position.end());
    values.insert(values.end(), binary.velocity.begin(), binary.velocity.end());
    const OsculatingOrbit& orbit = binary.orbit;
    values.insert(values.end(), {orbit.a, orbit.e, orbit.inc, orbit.Omega, orbit.omega, orbit.M,
                                 orbit.period, binary.kinetic, binary.potential,
                                 binary.binding_energy(), binary.hardness, binary.perturbation});
  }
  return to_numpy(std::move(values));
}

// The radius, and then the centre.
nb::object core_among(const nb::dict& columns, double G, std::size_t threads) {
  const Particles particles = particles_from(columns);
  Core core;
  without_gil([&] { core = find_core(particles, G, threads); });
  return to_numpy<double>({core.radius, core.centre[0], core.centre[1], core.centre[2]});
}

}  // namespace

void bind_binaries(nb::module_& module) {
  module.def("find_binaries", binaries_among);
  module.def("find_core", core_among);
}

}  // namespace galsim::python
