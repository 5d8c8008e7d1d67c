// What the files of the extension galsim_nbody._core share. The package's Python code checks and
// converts the arguments, so that arrays arrive contiguous and in double.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "integrator.h"
#include "particle_files.h"
#include "solver.h"

namespace galsim::python {

namespace nb = nanobind;

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;

// An array that owns the values.
template <class T>
nb::object to_numpy(std::vector<T> values) {
  auto kept = std::make_unique<std::vector<T>>(std::move(values));
  kept->reserve(1);  // so that even an empty array has an address
  const nb::capsule owner(kept.get(),
                          [](void* held) noexcept { delete static_cast<std::vector<T>*>(held); });
  std::vector<T>& held = *kept.release();
  return nb::ndarray<nb::numpy, T>(held.data(), {held.size()}, owner).cast();
}

template <class T>
std::vector<T> to_vector(nb::handle array) {
  const auto values = nb::cast<Array<const T>>(array);
  return {values.data(), values.data() + values.size()};
}

inline std::string path_from(const nb::bytes& path) { return {path.c_str(), path.size()}; }

// Text from a file need not be UTF-8.
nb::str to_text(const std::string& text);
// With these two, such bytes come back as they were.
nb::object encoded(const std::string& text);
std::string decoded(nb::handle text);

// From a description, or from one of the package's callbacks.
std::shared_ptr<const ExternalField> field_from(nb::handle field);
std::shared_ptr<const ForceTerm> force_from(nb::handle force);

// Particles cross as a dict of columns by name, with the labels as ".type" and ".text", and what
// else a file says as another dict.
nb::dict to_columns(Particles particles);
Particles particles_from(const nb::dict& columns);
UnitSystem units_from(nb::handle sizes);
inline std::optional<UnitSystem> any_units_from(nb::handle sizes) {
  return sizes.is_none() ? std::nullopt : std::optional(units_from(sizes));
}
std::vector<Objection> objections_from(nb::handle list);
nb::dict to_description(const Contents& contents);
Contents contents_from(const nb::dict& description, const Particles& particles);

// Hands the particles over in chunks, between which Ctrl-C can act. Call both without the GIL.
Particles read_all(ParticleReader& reader);
void write_all(ParticleWriter& writer, const Particles& particles);

void bind_forces(nb::module_& module);
void bind_fields(nb::module_& module);
void bind_elements(nb::module_& module);
void bind_binaries(nb::module_& module);
void bind_structure(nb::module_& module);
void bind_files(nb::module_& module);
void bind_pictures(nb::module_& module);
void bind_models(nb::module_& module);
void bind_simulation(nb::module_& module);

}  // namespace galsim::python
