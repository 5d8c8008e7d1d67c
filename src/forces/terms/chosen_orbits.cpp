#include "forces/terms/chosen_orbits.h"

#include "galsim_error.h"

namespace galsim {

std::vector<Parameter> ChosenOrbits::parameters() {
  return {Parameter::optional("body", Parameter::id), Parameter::optional("first", Parameter::id),
          Parameter::optional("last", Parameter::id),
          Parameter::optional("primary", Parameter::id)};
}

ChosenOrbits::ChosenOrbits(const Described& given) : owner_("the force " + kind_in(given.text)) {
  const auto id_called = [&](const char* name) {
    const std::optional<double> value = given.find(name);
    return value ? std::optional(static_cast<std::int64_t>(*value)) : std::nullopt;
  };
  first_ = id_called("first");
  last_ = id_called("last");
  primary_ = id_called("primary");
  if (const std::optional<std::int64_t> body = id_called("body")) {
    if (first_ || last_) throw Error(owner_ + " takes either body, or first and last");
    first_ = last_ = body;
  }
  if (first_ && last_ && *first_ > *last_) throw Error(owner_ + " needs first to be at most last");
}

void ChosenOrbits::require_ids(const MovingBodies& bodies) const {
  const auto owners_of = [&](std::int64_t id) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < bodies.count; ++i) count += id_at(bodies, i) == id ? 1U : 0U;
    return count;
  };
  const auto refusal = [&](std::int64_t id, const char* reason) {
    return Error(owner_ + " names the id " + std::to_string(id) + reason);
  };
  for (const std::optional<std::int64_t>& id : {first_, last_, primary_}) {
    if (id && owners_of(*id) == 0) throw refusal(*id, ", which no particle has");
  }
  const std::optional<std::size_t> row = primary_in(bodies);
  if (primary_ && owners_of(*primary_) > 1) {
    throw refusal(*primary_, " as its primary, but several particles have it");
  }
  if (primary_ && !row) throw refusal(*primary_, " as its primary, but that body has no mass");
  if (row && first_ && first_ == last_ && *first_ == id_at(bodies, *row)) {
    throw refusal(*first_, " as the body that feels it, but that is its primary");
  }
}

}  // namespace galsim
