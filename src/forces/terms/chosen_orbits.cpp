#include "forces/terms/chosen_orbits.h"

namespace galsim {

std::vector<Parameter> ChosenOrbits::parameters() {
  std::vector<Parameter> all = ChosenBodies::parameters();
  all.push_back(Parameter{"primary", Parameter::id}.optional());
  return all;
}

ChosenOrbits::ChosenOrbits(const Described& given)
    : ChosenBodies(given), primary_(id_called(given, "primary")) {}

void ChosenOrbits::require_ids(const MovingBodies& bodies) const {
  ChosenBodies::require_ids(bodies);
  if (primary_ && require_owner(bodies, *primary_) > 1)
    refuse(*primary_, " as its primary, but several particles have it");
  const std::optional<std::size_t> row = primary_in(bodies);
  if (primary_ && !row) refuse(*primary_, " as its primary, but that body has no mass");
  if (row && is_only(id_at(bodies, *row)))
    refuse(id_at(bodies, *row), " as the body that feels it, but that is its primary");
}

}  // namespace galsim
