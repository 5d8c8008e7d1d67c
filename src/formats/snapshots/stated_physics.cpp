#include "formats/snapshots/stated_physics.h"

#include <cmath>

#include "data/units.h"
#include "text/words.h"

namespace galsim {
namespace {

double first_of(const std::vector<double>& values) {
  return !values.empty() && std::isfinite(values[0]) ? values[0] : 0;
}

// SWIFT has one such group for the particles, and one for the units that it worked in.
std::optional<UnitSystem> swift_units(const SnapshotHeader& header, const std::string& group) {
  const auto unit = [&](const char* name) { return first_of(header.numbers(group, name)); };
  const double length = unit("Unit length in cgs (U_L)"), time = unit("Unit time in cgs (U_t)");
  if (time <= 0) return std::nullopt;
  const UnitSystem units{length, unit("Unit mass in cgs (U_M)"), length / time};
  return is_usable(units) ? std::optional(units) : std::nullopt;
}

// What turns a length, or G, from SWIFT's internal units into the particles'.
std::pair<double, double> from_internal_units(const SnapshotHeader& header) {
  const auto ours = swift_units(header, "Units"), theirs = swift_units(header, "InternalCodeUnits");
  if (!ours || !theirs) return {1, 1};
  return {theirs->length / ours->length, ours->G() / theirs->G()};
}

// A dataset's own factor counts before the header's, since cut-outs often change their units.
std::optional<UnitSystem> units_in(const SnapshotHeader& header, std::string& source) {
  if (const auto units = swift_units(header, "Units")) {
    source = "its Units";
    return units;
  }
  const std::optional<SnapshotHeader::Found> stated[] = {
      header.find({"UnitLength_in_cm", "UnitLength_In_CGS"}),
      header.find({"UnitMass_in_g", "UnitMass_In_CGS"}),
      header.find({"UnitVelocity_in_cm_per_s", "UnitVelocity_In_CGS"})};
  std::array<double, 3> sizes{};
  for (std::size_t k = 0; k < 3; ++k) {
    for (const char* name : {"to_cgs", "CGSConversionFactor",
                             "Conversion factor to CGS (not including cosmological corrections)"}) {
      if (sizes[k] <= 0) sizes[k] = first_of(numbers_in(header.of_datasets[k], name));
    }
    const auto& in_header = stated[k];
    if (in_header && (sizes[k] <= 0 || std::abs(in_header->value / sizes[k] - 1) < 1e-6)) {
      sizes[k] = in_header->value;
      source = in_header->group;
    }
  }
  if (source.empty()) source = "the attributes of its datasets";
  const double time = header.number({"UnitTime_in_s"});
  if (sizes[2] <= 0 && time > 0) sizes[2] = sizes[0] / time;
  if (sizes[2] <= 0) return std::nullopt;
  const UnitSystem units{sizes[0], sizes[1], sizes[2]};
  return is_usable(units) ? std::optional(units) : std::nullopt;
}

// The value with which the code ran, so that a run goes on under the same G.
double constant_of_the_code(const SnapshotHeader& header) {
  constexpr double of_gadget_2 = 6.672e-8, of_gadget_4_and_arepo = 6.6738e-8;
  const double stated = first_of(header.numbers("Constants", "GRAVITY"));
  if (std::abs(stated / newtons_constant - 1) < 0.01) return stated;
  if (header.find({"SofteningComovingClass0", "SofteningComovingType0"})) {
    return of_gadget_4_and_arepo;
  }
  return header.find({"SofteningHalo", "Softening_Type1"}) ? of_gadget_2 : newtons_constant;
}

// A comoving length is cut down to the largest physical one that the run allows.
std::optional<StatedSoftening> limited(const SnapshotHeader& header, const std::string& comoving,
                                       const std::string& physical) {
  const auto found = header.find({comoving});
  if (!found || found->value < 0) return std::nullopt;
  const double most = header.number({physical}) / header.scale_factor();
  const bool is_cut = header.is_cosmological && most > 0 && most < found->value;
  return StatedSoftening{is_cut ? most : found->value, found->group};
}

// GADGET-4 and AREPO give each type a class, and each class a length.
std::optional<StatedSoftening> by_class(const SnapshotHeader& header, std::size_t type,
                                        const std::string& word) {
  const double chosen =
      header.number({"Softening" + word + "OfPartType" + std::to_string(type)}, -1);
  if (chosen < 0) return std::nullopt;
  const std::string name = word + rounded(chosen);
  return limited(header, "SofteningComoving" + name, "SofteningMaxPhys" + name);
}

// The coarse particles around a zoom get a share of the distance at which their mass would make the
// mean density of matter, (m / rho)^(1/3).
std::optional<StatedSoftening> of_swifts_background(const SnapshotHeader& header) {
  const auto share = header.find({"Gravity:softening_ratio_background"});
  const auto ours = swift_units(header, "Units"), theirs = swift_units(header, "InternalCodeUnits");
  const double hubble = header.number({"H0 [internal units]"});
  const double G = first_of(header.numbers("PhysicalConstants/InternalUnits", "newton_G"));
  const double critical = header.number({"Critical density at redshift zero [internal units]"},
                                        3 * hubble * hubble / (8 * std::acos(-1.0) * G));
  const double matter = header.find({"Omega_cdm"})
                            ? header.number({"Omega_cdm"}) + header.number({"Omega_b"})
                            : header.number({"Omega_m"});
  const double density = matter * critical * (ours && theirs ? theirs->mass / ours->mass : 1);
  if (!share || !(share->value > 0 && density > 0 && std::isfinite(density))) return std::nullopt;
  const double length = share->value * from_internal_units(header).first / std::cbrt(density);
  return StatedSoftening{length, share->group, /*scales_with_mass=*/true};
}

// The names differ among SWIFT's versions in their spaces, and early ones have one length for all.
std::optional<StatedSoftening> of_swift(const SnapshotHeader& header, std::size_t type) {
  const auto scheme = header.groups.find("GravityScheme");
  if (scheme == header.groups.end()) return std::nullopt;
  if (type == 2) return of_swifts_background(header);
  const std::string kind = type == 6 ? "neutrino " : type == 1 ? "DM " : "baryon ";
  std::string comoving, physical;
  for (const auto& [name, value] : scheme->second) {
    for (const std::string& length : {kind + "softening length", std::string("softening length")}) {
      if (!contains(name, "Plummer")) continue;
      if (starts_with(name, "Comoving " + length)) comoving = name;
      if (starts_with(name, "Maximal physical " + length)) physical = name;
    }
  }
  const bool is_physical = !header.is_cosmological && header.number({physical}) > 0;
  auto found = limited(header, is_physical ? physical : comoving, physical);
  if (found) found->length *= from_internal_units(header).first;
  return found;
}

}  // namespace

void take_units_and_G(const SnapshotHeader& header, Contents& contents) {
  std::string source;
  contents.units = units_in(header, source);
  double G = contents.units ? contents.units->G(constant_of_the_code(header)) : 0;
  source = "the units in " + source;

  // GIZMO's name is spelt so.
  auto stated = header.find({"GravityConstantInternal", "Gravitational_Constant_In_Code_Inits"});
  const double swifts = first_of(header.numbers("PhysicalConstants/InternalUnits", "newton_G"));
  if (swifts > 0) stated = {swifts * from_internal_units(header).second, "its PhysicalConstants"};
  if (stated && stated->value > 0) {
    // A run that sets a G of its own has only placeholders for units.
    if (std::abs(G / stated->value - 1) > 0.01) contents.units.reset();
    G = stated->value;
    source = stated->group;
  }
  if (G <= 0 || !std::isfinite(G)) return;
  contents.physics.emplace().G = G;
  contents.source_of_G = source;
}

std::optional<StatedSoftening> softening_of_type(const SnapshotHeader& header, std::size_t type) {
  if (auto found = by_class(header, type, "Class")) return found;
  if (auto found = by_class(header, type, "Type")) return found;
  if (auto found = of_swift(header, type)) return found;
  const std::vector<double> gizmos =
      header.numbers("Header", "Fixed_ForceSoftening_Keplerian_Kernel_Extent");
  if (type < gizmos.size() && gizmos[type] >= 0) {
    return StatedSoftening{gizmos[type] / spline_support, "its Header"};
  }
  const std::string gizmos_name = "Softening_Type" + std::to_string(type);
  if (auto found = limited(header, gizmos_name, gizmos_name + "_MaxPhysLimit")) return found;
  constexpr std::array gadget_2s{"Gas", "Halo", "Disk", "Bulge", "Stars", "Bndry"};
  if (type >= gadget_2s.size()) return std::nullopt;
  const std::string name = std::string("Softening") + gadget_2s[type];
  return limited(header, name, name + "MaxPhys");
}

std::string other_kernel(const SnapshotHeader& header) {
  const std::string swifts = header.text("GravityScheme", "Softening style");
  if (!swifts.empty() && !contains(swifts, "spline")) return printable(swifts);
  constexpr double cubic_spline = 3;
  const double gizmos = header.number({"Kernel_Function_ID"}, cubic_spline);
  return gizmos != cubic_spline ? "GIZMO's number " + rounded(gizmos) : "";
}

}  // namespace galsim
