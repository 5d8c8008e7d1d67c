// Events, which remove or merge particles between the steps of a simulation, or stop it, and the
// record of them.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "galsim_error.h"
#include "unit_system.h"

namespace galsim {

// What an integrator must look out for within its steps. Two tracers never meet.
struct ContactRule {
  bool is_empty() const { return !has_sizes && encounter_distance == 0; }

  bool has_sizes = false;         // bodies touch at the sum of their radii
  bool merges = false;            // otherwise two masses that touch stop the run
  double encounter_distance = 0;  // a pair stops the run as it comes within this
};

struct Scene;

// Events are made by parse_event(). Every rank makes the same calls.
class Event {
 public:
  virtual ~Event() = default;

  // The text from which parse_event() makes the same event.
  virtual std::string description() const = 0;
  virtual void add_to(ContactRule& /*rule*/) const {}
  // The rows of this rank that it picks after a step. They are removed, unless it stops the run.
  virtual std::vector<std::uint32_t> pick_rows(const Scene& /*scene*/) const { return {}; }
  virtual bool stops_run() const { return false; }
  // Some integrators bring the particles to one time only now and then. This is how soon they must.
  virtual double time_to_next_look(const Scene& /*scene*/) const { return HUGE_VAL; }
};
using Events = std::vector<std::shared_ptr<const Event>>;

inline ContactRule contact_rule_of(const Events& events) {
  ContactRule rule;
  for (const auto& event : events) {
    if (event) event->add_to(rule);
  }
  return rule;
}

// A kind of event. Each is a keyword of Python's Simulation and, with hyphens, a flag of `gal run`.
struct EventKind {
  const char* name;
  const char* value_name;
  const char* help;
  bool takes_length = true;  // or else a word
};
std::vector<EventKind> event_kinds();

// From KIND:VALUE, as in "escape:100" or "collisions:merge". A length that bears a unit is
// converted to `units`. Throws an Error that names what is wrong.
std::shared_ptr<const Event> parse_event(const std::string& description,
                                         const std::optional<UnitSystem>& units = std::nullopt);

// A particle as it was when something happened to it.
struct EventRecord {
  double time = 0;
  // It left by "escape", "merge", "infall" or "remove", or arrived by "add". Or it stopped the run
  // by "collision", "encounter" or "stop_at_escape".
  std::string kind;
  std::int64_t id = 0;
  std::string name;
  double mass = 0;
  std::array<double, 3> position{}, velocity{};
  std::optional<std::int64_t> other_id{};  // the heavier body that it met
  std::string other_name{};
};

// An event has stopped the run. The particles are as they were at that moment, and can go on.
class StoppedByEvent : public Error {
 public:
  StoppedByEvent(const std::string& message, EventRecord record)
      : Error(message), event(std::move(record)) {}

  EventRecord event;
};

}  // namespace galsim
