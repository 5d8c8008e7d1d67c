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
      "What bodies with radii do when they touch: stop, merge or ignore [stop]"},
     make<Collisions>},
    {{"stop_at_encounter", "D", "Stop when a body comes within D of a mass, from further away"},
     make<StopAtEncounter>},
    {{"stop_at_escape", "R", "Stop when an unbound body is beyond R and moving away"},
     make<Escape, true>},
};

}  // namespace

std::vector<EventKind> event_kinds() { return {std::begin(events), std::end(events)}; }

std::shared_ptr<const Event> parse_event(const std::string& description) {
  const std::size_t colon = description.find(':');
  return row_called(events, kind_in(description), "event")
      .make(colon == description.npos ? "" : description.substr(colon + 1));
}

}  // namespace galsim
