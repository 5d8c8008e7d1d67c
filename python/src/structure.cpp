// Centres, bound sets and profiles.
#include "structure.h"

#include <nanobind/stl/array.h>

#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

// From a tuple of the position, the velocity and the axis, any of which may be None.
GivenFrame frame_from(const nb::tuple& parts) {
  using Part = std::optional<std::array<double, 3>>;
  return {nb::cast<Part>(parts[0]), nb::cast<Part>(parts[1]), nb::cast<Part>(parts[2])};
}

// Returns analysis(particles, frame), which runs without the GIL.
template <class Analysis>
auto analysed(const nb::dict& columns, const nb::tuple& frame_parts, const Analysis& analysis) {
  const Particles particles = particles_from(columns);
  const GivenFrame frame = frame_from(frame_parts);
  decltype(analysis(particles, frame)) result;
  without_gil([&] { result = analysis(particles, frame); });
  return result;
}

nb::tuple centre_of(const nb::dict& columns, const nb::tuple& frame) {
  const ClumpCentre centre = analysed(columns, frame, find_centre);
  return nb::make_tuple(centre.position, centre.velocity);
}

nb::object bound_among(const nb::dict& columns, const nb::tuple& frame,
                       const SolverOptions& options) {
  const std::vector<bool> is_bound =
      analysed(columns, frame, [&](const Particles& particles, const GivenFrame& given) {
        return find_bound(particles, options, given);
      });
  return to_numpy(std::vector<std::uint8_t>(is_bound.begin(), is_bound.end()));
}

nb::object radii_holding(const nb::dict& columns, const nb::tuple& frame,
                         const std::vector<double>& fractions) {
  return to_numpy(
      analysed(columns, frame, [&](const Particles& particles, const GivenFrame& given) {
        return lagrangian_radii(particles, fractions, given);
      }));
}

nb::object circular_speeds(const nb::dict& columns, const nb::tuple& frame,
                           const SolverOptions& options, const std::vector<double>& radii) {
  return to_numpy(
      analysed(columns, frame, [&](const Particles& particles, const GivenFrame& given) {
        return rotation_curve(particles, radii, options, given);
      }));
}

nb::dict profile_of(const nb::dict& columns, const nb::tuple& frame, const SolverOptions& options,
                    std::size_t count, const std::vector<double>& edges,
                    const std::vector<double>& radii, bool is_disc) {
  const std::vector<ProfileShell> shells =
      analysed(columns, frame, [&](const Particles& particles, const GivenFrame& given) {
        return radial_profile(particles, options, {count, edges, radii, is_disc}, given);
      });
  nb::dict table;
  for (const ShellColumn& column : shell_columns) {
    std::vector<double> values(shells.size());
    for (std::size_t k = 0; k < shells.size(); ++k) values[k] = shells[k].*column.value;
    table[column.name] = to_numpy(std::move(values));
  }
  std::vector<std::int64_t> counts(shells.size());
  for (std::size_t k = 0; k < shells.size(); ++k) {
    counts[k] = static_cast<std::int64_t>(shells[k].count);
  }
  table["count"] = to_numpy(std::move(counts));
  return table;
}

}  // namespace

void bind_structure(nb::module_& module) {
  module.def("find_centre", centre_of);
  module.def("find_bound", bound_among);
  module.def("lagrangian_radii", radii_holding);
  module.def("rotation_curve", circular_speeds);
  module.def("radial_profile", profile_of);
}

}  // namespace galsim::python
