// The events that a user can name.
#include "events/collisions.h"
#include "events/escape.h"
#include "forces/description.h"
#include "text/names.h"

namespace galsim {
namespace {

struct EventRow : EventKind {
  std::shared_ptr<const Event> (*make)(const std::string& value);
};

template <class Kind, auto... more>
std::shared_ptr<const Event> make(const std::string& value) {
  return std::make_shared<Kind>(value, more...);
}

constexpr EventRow events[] = {
    {{"escape", "R", "Remove unbound bodies that are beyond R from the centre and moving away"},
     make<Escape, false>},
    {{"collisions", "WHAT",
      "What bodies with radii do when they touch: stop, merge or ignore [stop]",
      /*takes_length=*/false},
     make<Collisions>},
    {{"stop_at_encounter", "D", "Stop when a body comes within D of a mass, from further away"},
     make<StopAtEncounter>},
    {{"stop_at_escape", "R", "Stop when an unbound body is beyond R and moving away"},
     make<Escape, true>},
};

}  // namespace

std::vector<EventKind> event_kinds() { return {std::begin(events), std::end(events)}; }

std::shared_ptr<const Event> parse_event(const std::string& description,
                                         const std::optional<UnitSystem>& units) {
  const EventRow& row = row_called(events, kind_in(description), "event");
  const std::size_t colon = description.find(':');
  const std::string value = colon == description.npos ? "" : description.substr(colon + 1);
  if (!row.takes_length || plain_number(value)) return row.make(value);
  const std::string name = std::string(row.value_name) + " of " + row.name;
  return row.make(exact_text(parse_quantity(name, value, Quantity::length, units)));
}

}  // namespace galsim
