#include "formats/snapshots/unmodelled.h"

#include <cmath>

#include "formats/objections.h"
#include "text/words.h"

namespace galsim {
namespace {

// As "x a / h".
std::string times(const char* value, Scaling scaling) {
  std::string text = value;
  for (const auto& [name, power] : {std::pair{"a", scaling.a}, {"h", scaling.h}}) {
    if (power == 0) continue;
    text.append(power < 0 ? " / " : " ").append(name);
    if (std::abs(power) != 1) text += "^" + rounded(std::abs(power));
  }
  return text;
}

std::string cosmology_warning(const SnapshotHeader& header) {
  const auto& [position, mass, velocity] = header.scalings;
  // SWIFT's time is the age of the universe, and it has a Scale-factor beside it.
  const bool has_age = header.find({"Scale-factor"}).has_value();
  const double redshift = header.number({"Redshift"});
  std::string text =
      "is cosmological, at redshift " + rounded(std::abs(redshift) < 1e-6 ? 0 : redshift, 4) +
      (has_age ? ", with the scale factor a = " : ": its time is the scale factor a = ") +
      rounded(header.scale_factor(), 4);
  if (position.a == 0 && position.h == 0 && velocity.a == 0) {
    text += ", and its values are physical, not comoving";
  } else {
    text += ", and its values are comoving (physical ones are " + times("x", position) + ", " +
            times("m", mass) + ", and the peculiar velocity " + times("v", velocity) + ")";
  }
  return text + "; here the universe does not expand";
}

// The first option of GADGET-4's or AREPO's build that starts in one of these ways.
std::string build_option(const SnapshotHeader& header, std::initializer_list<const char*> starts) {
  if (header.groups.count("Config") == 0) return "";
  for (const auto& option : header.groups.at("Config")) {
    for (const char* start : starts) {
      if (starts_with(option.first, start)) return option.first;
    }
  }
  return "";
}

// The switches are SWIFT's, then ChaNGa's, and then Gasoline's.
std::string external_field_in(const SnapshotHeader& header) {
  for (const char* name : {"external gravity",
                           "bDoExternalForce",
                           "bDoExternalGravity",
                           "bBodyForce",
                           "bCentralBody",
                           "bLogarithmicHalo",
                           "bPatch",
                           "bDoGasDrag",
                           "bHeliocentric",
                           "bFandG",
                           "bLogHalo",
                           "bHernquistSpheroid",
                           "bNFWSpheroid",
                           "bElliptical",
                           "bHomogSpheroid",
                           "bMiyamotoDisk",
                           "bGalaxyDiskVerticalPotential",
                           "bRotatingBar",
                           "bTimeVarying",
                           "bRotFrame",
                           "bSimpleGasDrag"}) {
    if (header.number({name}) != 0) return name;
  }
  return build_option(header, {"EXTERNALGRAVITY", "STATICHQ", "STATICISO", "STATICNFW"});
}

bool lacks_self_gravity(const SnapshotHeader& header) {
  for (const char* name : {"self gravity", "bDoGravity", "bDoSelfGravity"}) {
    if (header.number({name}, 1) == 0) return true;
  }
  // A Config with only VORONOI in it is the mark that we add for yt.
  const auto config = header.groups.find("Config");
  return config != header.groups.end() && config->second.size() > config->second.count("VORONOI") &&
         header.find({"SofteningComovingClass0", "SofteningComovingType0"}) &&
         !header.has("Config", "SELFGRAVITY");
}

}  // namespace

void object_to_unmodelled(const SnapshotHeader& header, const std::string& path,
                          Contents& contents) {
  const auto object = [&](const Objection& objection) { add_objection(contents, path, objection); };
  if (header.is_cosmological) object({Objection::cosmological, cosmology_warning(header)});
  if (header.is_periodic) {
    object({Objection::periodic,
            "has a periodic box of side " + rounded(header.number({"BoxSize"})) +
                "; here space is open, so no images pull and nothing wraps around"});
  }
  if (const std::size_t gas = contents.count_of_type[0]) {
    object({Objection::gas,
            "has " + counted(gas, "gas particle") +
                "; here gas feels only gravity, without pressure, cooling or star formation"});
  }
  if (const std::string option = external_field_in(header); !option.empty()) {
    object(external_field_objection(option));
  }
  if (lacks_self_gravity(header)) {
    object({Objection::no_self_gravity,
            "is of a run without self-gravity, which is switched off here only beside an external "
            "field"});
  }
}

std::string option_for_varying_softenings(const SnapshotHeader& header) {
  return build_option(header, {"INDIVIDUAL_GRAVITY_SOFTENING", "ADAPTIVE_HYDRO_SOFTENING"});
}

}  // namespace galsim
