#include "workbench/solver_flags.h"

#include <algorithm>
#include <limits>
#include <map>
#include <sstream>

#include "domain/domain.h"
#include "forces/choice.h"
#include "integrators/table.h"
#include "softening_by_type.h"
#include "workbench/file_flags.h"

namespace galsim::workbench {
namespace {

// Of --softening TYPE=E,TYPE=E; empty if the flag has another form.
std::map<std::size_t, double> softenings_by_type(const Arguments& arguments,
                                                 const std::optional<UnitSystem>& units) {
  const std::string given = arguments.text("--softening");
  std::map<std::size_t, double> lengths;
  if (given.find('=') == std::string::npos) return lengths;
  std::istringstream list(given + ",");
  for (std::string item; std::getline(list, item, ',');) {
    const std::size_t equals = item.find('=');
    if (equals == std::string::npos) {
      throw UsageError("--softening takes E or TYPE=E,TYPE=E, not '" + given + "'");
    }
    const std::string type = item.substr(0, equals);
    const double length = as_usage([&] {
      return parse_quantity("the softening of type " + type, item.substr(equals + 1),
                            Quantity::length, units);
    });
    if (!lengths.emplace(parse_count("a type in --softening", type), length).second) {
      throw UsageError("--softening names type " + type + " twice");
    }
  }
  return lengths;
}

std::optional<double> least_softening(const Arguments& arguments,
                                      const std::optional<UnitSystem>& units) {
  const std::map<std::size_t, double> lengths = softenings_by_type(arguments, units);
  if (lengths.empty()) return arguments.quantity("--softening", Quantity::length, units);
  double least = lengths.begin()->second;
  for (const auto& [type, length] : lengths) least = std::min(least, length);
  return least;
}

}  // namespace

Option threads_flag() {
  return {"--threads", "T", "The number of threads; any number gives the same bits [all cores]"};
}

std::vector<Option> with_step_flags(std::vector<Option> options) {
  options.insert(options.begin() + 1,
                 {{"--steps", "S", "The number of steps", required},
                  {"--dt", "DT", "The length of a step", required},
                  {"--integrator", "NAME", integrator_choices() + " [as for gal run]"}});
  return options;
}

std::vector<Option> with_physics_flags(std::vector<Option> options) {
  options.insert(options.end(), {{"--law", "NAME", law_choices() + " [the file's, or plummer]"},
                                 {"--softening", "E|TYPE=E,...",
                                  "The law's softening length, for all particles or by type; a "
                                  "pair takes the larger [the file's, or 0]"},
                                 G_flag(),
                                 as_is_flag(),
                                 threads_flag()});
  return options;
}

std::vector<Option> with_solver_flags(std::vector<Option> options) {
  options.insert(
      options.end(),
      {{"--method", "NAME", method_choices() + " [auto]"},
       {"--accuracy", "E", "The relative force error that 99% of particles stay within [1e-3]"},
       {"--theta", "T", "A fixed opening angle, in place of an accuracy"},
       {"--order", "P", "The order of fmm's expansions [chosen from the accuracy]"}});
  return with_physics_flags(std::move(options));
}

std::unique_ptr<ParticleReader> open_for_physics(const Arguments& arguments, Domain& domain,
                                                 bool moves_particles, bool gives_warnings) {
  std::unique_ptr<ParticleReader> input = open_input(arguments, domain);
  const std::map<std::size_t, double> lengths =
      softenings_by_type(arguments, units_for_flags(arguments, input->contents()));
  const Purpose purpose{moves_particles, arguments.has("--as-is"), arguments.has("--G"),
                        arguments.has("--softening"), arguments.has("--external")};
  domain.ranks().on_first([&] {
    if (!purpose.gives_G) check_units(*input, purpose.gives_external_field);
    require_usable(input->path(), input->contents().objections, purpose);
  });
  if (purpose.gives_G) input->settle(Objection::units);
  if (purpose.gives_external_field) input->settle(Objection::external_field);
  if (purpose.gives_softening && lengths.empty()) input->settle(Objection::softening);
  if (gives_warnings) note_warnings(*input);
  if (!arguments.has("--softening")) return input;
  if (lengths.empty()) return without_softenings(std::move(input));
  return as_usage([&] { return with_softening_by_type(std::move(input), lengths); });
}

SolverOptions solver_options(const Arguments& arguments, const Contents& contents) {
  return as_usage([&] {
    SolverOptions options;
    Physics& physics = options.physics = contents.physics.value_or(Physics{});
    if (arguments.has("--law")) physics.law = parse_law(arguments.text("--law"));
    physics.softening = least_softening(arguments, units_for_flags(arguments, contents))
                            .value_or(physics.softening);
    physics.G = arguments.real("--G").value_or(physics.G);
    if (arguments.has("--method")) options.method = parse_method(arguments.text("--method"));
    options.accuracy = arguments.real("--accuracy");
    options.theta = arguments.real("--theta");
    if (const auto order = arguments.count("--order")) {
      options.order =
          static_cast<int>(std::min<std::uint64_t>(*order, std::numeric_limits<int>::max()));
    }
    options.threads = arguments.count("--threads", 1).value_or(0);
    require_valid(options);
    return options;
  });
}

Integrator chosen_integrator(const Arguments& arguments, const Contents& contents) {
  if (arguments.has("--integrator")) {
    return as_usage([&] { return parse_integrator(arguments.text("--integrator")); });
  }
  const bool uppsala = contents.physics && contents.physics->law == Law::uppsala;
  return default_for(uppsala ? Role::uppsala_course : Role::fixed_step);
}

void add_physics(Facts& facts, const Physics& physics) {
  facts.add("law", name_of(physics.law));
  facts.add("softening", physics.softening);
  facts.add("G", physics.G);
}

}  // namespace galsim::workbench
