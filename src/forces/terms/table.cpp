// The forces that a user can name.
#include "forces/terms/drag.h"
#include "forces/terms/friction.h"
#include "forces/terms/migration.h"
#include "forces/terms/oblateness.h"
#include "forces/terms/radiation.h"
#include "forces/terms/relativity.h"
#include "text/names.h"

namespace galsim {
namespace {

template <class Term>
std::shared_ptr<const ForceTerm> make(const Described& given) {
  return std::make_shared<Term>(given);
}

struct ForceRow {
  const char* name;
  std::vector<Parameter> parameters;  // beside those that choose the bodies
  std::shared_ptr<const ForceTerm> (*make)(const Described& given);
  const char* help;
  std::vector<Parameter> (*choices)() = ChosenOrbits::parameters;
};

const std::vector<ForceRow>& forces() {
  constexpr Parameter::Range any = Parameter::any, positive = Parameter::positive;
  constexpr Quantity time = Quantity::time, length = Quantity::length;
  const Parameter c = Parameter{"c", positive, Quantity::velocity}.or_else("299792.458km/s");
  static const std::vector<ForceRow> table{
      {"relativity",
       {c},
       make<Relativity>,
       "the primary's first post-Newtonian term, with the speed of light c"},
      {"drag",
       {{"stopping_time", positive, time}, Parameter{"kepler_fraction", any}.or_else("0")},
       make<Drag>,
       "drag by gas that turns about z at that fraction of the Keplerian speed"},
      {"migration",
       {Parameter{"tau_a", Parameter::not_zero, time}.optional(),
        Parameter{"tau_e", positive, time}.optional(),
        Parameter{"tau_inc", positive, time}.optional()},
       make<Migration>,
       "the decay of a, e and the inclination with those e-folding times, where a negative tau_a "
       "leads outwards"},
      {"oblateness",
       {{"J2", any},
        {"radius", positive, length},
        Parameter{"J4", any}.or_else("0"),
        Parameter{"spin_x", any}.optional(),
        Parameter{"spin_y", any}.optional(),
        Parameter{"spin_z", any}.optional()},
       make<Oblateness>,
       "the primary's flattening, with its equatorial radius and its spin axis, which is z unless "
       "given"},
      {"radiation",
       {{"beta", Parameter::not_negative}, c},
       make<Radiation>,
       "the pressure of the primary's light, at beta times its gravity, with Poynting-Robertson "
       "drag"},
      {"friction",
       {Parameter{"coulomb_log", positive}.optional(),
        Parameter{"radius", Parameter::not_negative, length}.or_else("0"),
        Parameter{"sigma", positive, Quantity::velocity}.optional()},
       make<Friction>,
       "dynamical friction in the external fields, on single bodies of that half-mass radius and "
       "on whole satellites; the Coulomb logarithm and the dispersion follow from the fields "
       "unless given",
       ChosenBodies::parameters},
  };
  return table;
}

}  // namespace

std::shared_ptr<const ForceTerm> parse_force(const std::string& description,
                                             const std::optional<UnitSystem>& units) {
  const ForceRow& row = row_called(forces(), kind_in(description), "force");
  std::vector<Parameter> parameters = row.parameters;
  for (const Parameter& choice : row.choices()) parameters.push_back(choice);
  return row.make(parse_description(description, "force", parameters, units));
}

std::string force_help() {
  std::string text;
  for (const ForceRow& row : forces()) {
    text.append(text.empty() ? "" : "; ").append(usage_of(row.name, row.parameters));
    text.append(" is ").append(row.help);
  }
  return text +
         ". Each also takes ids: body= or first= and last= for the bodies that feel it [all], "
         "and any primary= [the heaviest body]";
}

}  // namespace galsim
