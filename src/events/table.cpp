// The events that a user can name.
#include "events/escape.h"
#include "forces/description.h"
#include "text/names.h"

namespace galsim {
namespace {

struct EventRow : EventKind {
  std::shared_ptr<const Event> (*make)(const std::string& value);
};

constexpr EventRow events[] = {
    {{"escape", "R", "Remove unbound bodies that are beyond R from the centre and moving away"},
     make_escape},
};

}  // namespace

std::vector<EventKind> event_kinds() { return {std::begin(events), std::end(events)}; }

std::shared_ptr<const Event> parse_event(const std::string& description) {
  const std::size_t colon = description.find(':');
  return row_called(events, kind_in(description), "event")
      .make(colon == description.npos ? "" : description.substr(colon + 1));
}

}  // namespace galsim
