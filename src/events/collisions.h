// The two events that happen within a step. The integrator finds them, and ends its step there.
#pragma once

#include "events.h"
#include "forces/description.h"
#include "text/exact_text.h"
#include "text/names.h"

namespace galsim {

class Collisions final : public Event {
 public:
  explicit Collisions(const std::string& outcome)
      : outcome_(row_called(outcomes, outcome, "outcome of collisions")) {}

  std::string description() const override { return std::string("collisions:") + outcome_.name; }
  void add_to(ContactRule& rule) const override {
    rule.has_sizes = outcome_.has_sizes;
    rule.merges = outcome_.merges;
  }

 private:
  struct Outcome {
    const char* name;
    bool has_sizes, merges;
  };
  static constexpr Outcome outcomes[] = {
      {"stop", true, false}, {"merge", true, true}, {"ignore", false, false}};

  Outcome outcome_;
};

class StopAtEncounter final : public Event {
 public:
  explicit StopAtEncounter(const std::string& distance)
      : distance_(parse_value({"D", Parameter::positive}, distance, "stop_at_encounter")) {}

  std::string description() const override { return "stop_at_encounter:" + exact_text(distance_); }
  void add_to(ContactRule& rule) const override { rule.encounter_distance = distance_; }

 private:
  double distance_;
};

}  // namespace galsim
