// Whether a file whose G is taken as 1 is plainly in other units. Speeds that do not suit G = 1 are
// no proof, since a system may be cold or unbound. They must suit some units that people use, in
// which the masses and sizes make sense too.
#include <algorithm>
#include <cmath>

#include "formats/implied_gravity.h"
#include "formats/objections.h"
#include "snapshot_header.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr const char* gadgets_units = "kpc,1e10Msun,km/s";
constexpr double huge_mass = 1e9;  // nobody gives a system with G = 1 so much

// Some units, with the least values that a system in them would have.
struct UsualUnits {
  const char* name;
  double mass, radius = 0, speed = 0;

  double G() const { return parse_units(name).G(); }
  bool allows(const ImpliedGravity& found) const {
    return found.mass >= mass && found.radius >= radius && found.speed >= speed;
  }
};

constexpr UsualUnits of_planets[] = {
    {"au,Msun,day", 0.05},    {"au,Msun,yr", 0.05},    {"au,Msun,km/s", 0.05},
    {"au,Msun,m/s", 0.05},    {"km,Msun,s", 0.05},     {"Rsun,Msun,km/s", 0.05},
    {"Rsun,Msun,day", 0.05},  {"au,Mjup,day", 50},     {"au,Mjup,yr", 50},
    {"au,Mearth,day", 1e4},   {"au,Mearth,yr", 1e4},   {"pc,Msun,km/s", 100},
    {"kpc,Msun,km/s", 1e4},   {"kpc,Msun,Myr", 1e4},   {gadgets_units, 1e-4, 0, 3},
    {"m,kg,s", huge_mass},    {"km,kg,s", huge_mass},  {"cm,g,s", huge_mass},
    {"au,kg,day", huge_mass}, {"au,kg,yr", huge_mass}, {"au,kg,km/s", huge_mass},
    {"km,kg,day", huge_mass}};
constexpr UsualUnits of_stars[] = {{gadgets_units, 0, 0, 3}, {"pc,Msun,km/s", 10, 0.01},
                                   {"kpc,Msun,km/s", 100},   {"kpc,Msun,Myr", 100},
                                   {"au,Msun,yr", 10, 50},   {"m,kg,s", huge_mass},
                                   {"km,kg,s", huge_mass},   {"cm,g,s", huge_mass}};

// Whether most of the orbits are bound and round enough. A lone orbit must be nearly circular: at
// the ends of an eccentric one, its speed could suit any G.
bool orbits_suit(const ImpliedGravity& found, double G) {
  const bool is_lone = found.orbits.size() == 1;
  const auto suits = [&](const Orbit& orbit) {
    return orbit.tangential_G > (is_lone ? 0.7 : 0.5) * G && orbit.G < (is_lone ? 1.4 : 2) * G;
  };
  const auto count = std::count_if(found.orbits.begin(), found.orbits.end(), suits);
  return 2 * static_cast<std::size_t>(count) > found.orbits.size();
}

bool core_suits(const ImpliedGravity& found, double G) {
  constexpr std::size_t least_count = 16;  // fewer say too little of their mean speed
  return found.count >= least_count && found.G > 0.1 * G && found.G < 5 * G;
}

double typical_G(const ImpliedGravity& found) {
  std::vector<double> values;
  for (const Orbit& orbit : found.orbits) values.push_back(std::isnan(orbit.G) ? 0 : orbit.G);
  std::sort(values.begin(), values.end());
  return values.empty() ? found.G : values[(values.size() - 1) / 2];
}

// Of the units that `qualify`, those whose G is nearest. Null if there are none.
template <class Table, class Qualify>
const char* nearest_units(const Table& table, const ImpliedGravity& found, const Qualify& qualify) {
  const char* best = nullptr;
  double least_misfit = HUGE_VAL;
  for (const UsualUnits& units : table) {
    const double misfit = std::abs(std::log(units.G() / typical_G(found)));
    if (!units.allows(found) || !qualify(units.G()) || !(misfit < least_misfit)) continue;
    best = units.name;
    least_misfit = misfit;
  }
  return best;
}

const char* units_that_suit(const ImpliedGravity& found) {
  if (const char* units =
          nearest_units(of_planets, found, [&](double G) { return orbits_suit(found, G); })) {
    return units;
  }
  return nearest_units(of_stars, found, [&](double G) { return core_suits(found, G); });
}

// For a file that is in other units for some other reason than its speeds.
const char* likeliest_units(const std::optional<ImpliedGravity>& found) {
  if (!found) return gadgets_units;
  const char* units = units_that_suit(*found);
  const auto any = [](double /*G*/) { return true; };
  if (units == nullptr && !found->orbits.empty()) units = nearest_units(of_planets, *found, any);
  if (units != nullptr) return units;
  return found->mass > 1e20 ? "m,kg,s" : found->mass > 1e4 ? "kpc,Msun,km/s" : gadgets_units;
}

// Most of GADGET's snapshots have units, so there less is proof enough.
std::string sign_in_numbers(const ImpliedGravity& found, bool is_gadgets) {
  const double G = typical_G(found);
  const bool is_cold = G < 0.02;
  if (units_that_suit(found) != nullptr || (is_gadgets && G > 1000) ||
      (is_cold && G > 0 && found.mass > huge_mass)) {
    return "has speeds that suit a G near " + rounded(G, 1);
  }
  if (is_cold && found.mass > huge_mass) return "has a mass of " + rounded(found.mass, 1);
  const auto is_near_1 = [](double value) { return value >= 0.01 && value <= 100; };
  if (!is_gadgets || !is_cold || (is_near_1(found.mass) && is_near_1(found.radius))) return "";
  return "is a GADGET snapshot with a mass near " + rounded(found.mass, 1) + " and a radius near " +
         rounded(found.radius, 1);
}

bool states_G(const Contents& contents) {
  // Tipsy's G = 1 is a convention, which a file that was converted from GADGET's may not keep.
  if (contents.format == Format::tipsy) return contents.units.has_value();
  return !contents.source_of_G.empty() ||
         (contents.format && implied_physics(*contents.format, contents.count));
}

}  // namespace

void check_units(ParticleReader& input, bool has_external_field) {
  const Contents& contents = input.contents();
  // Velocities that were made from elements suit any G, so their reader judges the units itself.
  if (contents.is_of_elements) return;
  if (states_G(contents) || find_objection(contents, Objection::units) != nullptr) return;
  const bool is_gadgets = contents.header && contents.header->is_of_gadgets_family;
  std::string sign = contents.sign_of_units;
  if (sign.empty() && has_external_field && !is_gadgets) return;
  const std::optional<ImpliedGravity> found = implied_gravity(input);
  if (found && (orbits_suit(*found, 1) || core_suits(*found, 1))) return;
  if (sign.empty() && found) sign = sign_in_numbers(*found, is_gadgets);
  if (sign.empty() && !found && has_external_field) sign = "is a GADGET snapshot of tracers";
  if (sign.empty()) return;
  input.add_objection({Objection::units,
                       sign + ", and does not state all its units, so G is unknown",
                       likeliest_units(found)});
}

}  // namespace galsim
