#include "forces/terms/chosen_bodies.h"

#include "galsim_error.h"

namespace galsim {

std::vector<Parameter> ChosenBodies::parameters() {
  return {Parameter{"body", Parameter::id}.optional(), Parameter{"first", Parameter::id}.optional(),
          Parameter{"last", Parameter::id}.optional()};
}

ChosenBodies::ChosenBodies(const Described& given)
    : owner_("the force " + kind_in(given.text)),
      first_(id_called(given, "first")),
      last_(id_called(given, "last")) {
  if (const std::optional<std::int64_t> body = id_called(given, "body")) {
    if (first_ || last_) throw Error(owner_ + " takes either body, or first and last");
    first_ = last_ = body;
  }
  if (first_ && last_ && *first_ > *last_) throw Error(owner_ + " needs first to be at most last");
}

void ChosenBodies::require_ids(const MovingBodies& bodies) const {
  for (const std::optional<std::int64_t>& id : {first_, last_}) {
    if (id) require_owner(bodies, *id);
  }
}

std::optional<std::int64_t> ChosenBodies::id_called(const Described& given, const char* name) {
  const std::optional<double> value = given.find(name);
  return value ? std::optional(static_cast<std::int64_t>(*value)) : std::nullopt;
}

std::size_t ChosenBodies::require_owner(const MovingBodies& bodies, std::int64_t id) const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < bodies.count; ++i) count += id_at(bodies, i) == id ? 1U : 0U;
  if (count == 0) refuse(id, ", which no particle has");
  return count;
}

void ChosenBodies::refuse(std::int64_t id, const char* reason) const {
  throw Error(owner_ + " names the id " + std::to_string(id) + reason);
}

}  // namespace galsim
