// Events, which take particles out of a simulation between its steps, and the record of them.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace galsim {

class Event;
using Events = std::vector<std::shared_ptr<const Event>>;

// A kind of event. Each is a flag of `gal run` and a keyword of Python's Simulation.
struct EventKind {
  const char* name;
  const char* value_name;
  const char* help;
};
std::vector<EventKind> event_kinds();

// From KIND:VALUE, as in "escape:100". Throws an Error that names what is wrong.
std::shared_ptr<const Event> parse_event(const std::string& description);

// A particle that left or arrived, as it was at that time.
struct EventRecord {
  double time = 0;
  std::string kind;  // that of the event, or "add" or "remove"
  std::int64_t id = 0;
  std::string name;
  double mass = 0;
  std::array<double, 3> position{}, velocity{};
};

}  // namespace galsim
