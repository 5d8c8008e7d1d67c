// The forces that a user can name.
#include "forces/terms/drag.h"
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
};

const std::vector<ForceRow>& forces() {
  static const std::vector<ForceRow> table{
      {"relativity",
       {{"c", Parameter::positive}},
       make<Relativity>,
       "the primary's first post-Newtonian term, with the speed of light in the file's units"},
      {"drag",
       {{"stopping_time", Parameter::positive}, {"kepler_fraction", Parameter::any, 0}},
       make<Drag>,
       "drag by gas that turns about z at that fraction of the Keplerian speed"},
      {"migration",
       {Parameter::optional("tau_a", Parameter::not_zero),
        Parameter::optional("tau_e", Parameter::positive),
        Parameter::optional("tau_inc", Parameter::positive)},
       make<Migration>,
       "the decay of a, e and the inclination with those e-folding times, where a negative tau_a "
       "leads outwards"},
      {"oblateness",
       {{"J2", Parameter::any},
        {"radius", Parameter::positive},
        {"J4", Parameter::any, 0},
        Parameter::optional("spin_x", Parameter::any),
        Parameter::optional("spin_y", Parameter::any),
        Parameter::optional("spin_z", Parameter::any)},
       make<Oblateness>,
       "the primary's flattening, with its equatorial radius and its spin axis, which is z unless "
       "given"},
      {"radiation",
       {{"beta", Parameter::not_negative}, {"c", Parameter::positive}},
       make<Radiation>,
       "the pressure of the primary's light, at beta times its gravity, with Poynting-Robertson "
       "drag"},
  };
  return table;
}

}  // namespace

std::shared_ptr<const ForceTerm> parse_force(const std::string& description) {
  const ForceRow& row = row_called(forces(), kind_in(description), "force");
  std::vector<Parameter> parameters = row.parameters;
  for (const Parameter& choice : ChosenOrbits::parameters()) parameters.push_back(choice);
  return row.make(parse_description(description, "force", parameters));
}

std::string force_help() {
  std::string text;
  for (const ForceRow& row : forces()) {
    text.append(text.empty() ? "" : "; ").append(usage_of(row.name, row.parameters));
    text.append(" is ").append(row.help);
  }
  return text +
         ". Each also takes ids: primary= [the heaviest body], and body= or first= and last= for "
         "the bodies that feel it [all]";
}

}  // namespace galsim
