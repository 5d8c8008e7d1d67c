// Two sets of particles as one, with one physics and unique ids.
#include <algorithm>
#include <cmath>
#include <limits>

#include "data/rows.h"
#include "formats/objections.h"
#include "initial_conditions.h"
#include "models/scaling.h"
#include "solver.h"
#include "text/words.h"

namespace galsim {
namespace {

// Codes differ in the fourth digit of Newton's constant, and of the Sun's mass.
bool is_same_G(double a, double b) { return std::abs(a - b) <= 1e-3 * std::abs(a); }

double G_in(const Contents& contents) {
  return contents.physics ? contents.physics->G : contents.units ? contents.units->G() : 1;
}

void convert_units(InitialConditions& system, const UnitSystem& to) {
  Contents& contents = system.contents;
  const UnitSystem from = contents.units.value();
  const UnitSystem factors{from.length / to.length, from.mass / to.mass,
                           from.velocity / to.velocity};
  if (factors.length != 1) {
    require_radii_in_unit_of_length(contents);
    contents.titles.erase("radius");
  }
  models::scale(system.particles, factors);
  if (contents.physics) {
    contents.physics->softening *= factors.length;
    contents.physics->G *= to.G() / from.G();
  }
  contents.units = to;
}

void reconcile_units(InitialConditions& first, InitialConditions& second) {
  const Contents &a = first.contents, &b = second.contents;
  if (a.units && b.units) convert_units(second, *a.units);
  const bool is_in_doubt = (find_objection(a, Objection::units) == nullptr) !=
                           (find_objection(b, Objection::units) == nullptr);
  if (is_same_G(G_in(a), G_in(b)) && !is_in_doubt) {
    if (!a.units) first.contents.units = b.units;
    return;
  }
  const auto describe = [](const Contents& contents) {
    if (find_objection(contents, Objection::units) != nullptr) return std::string("an unknown G");
    return "G = " + rounded(G_in(contents)) +
           (contents.units ? " in " + name_of(*contents.units) : " and no units");
  };
  throw Error("the first system has " + describe(a) + ", but the second has " + describe(b) +
              "; make or read each with its own --units so that they can be converted");
}

// Plummer's law and the spline measure their softenings alike, so either can serve both systems.
Law common_law(const InitialConditions& first, const InitialConditions& second) {
  const Physics a = first.contents.physics.value_or(Physics{});
  const Physics b = second.contents.physics.value_or(Physics{});
  const auto tends_to_newtons = [](Law law) { return law == Law::plummer || law == Law::spline; };
  if (a.law == b.law) return a.law;
  if (!tends_to_newtons(a.law) || !tends_to_newtons(b.law)) {
    throw Error(std::string("the first system is for the law ") + name_of(a.law) +
                ", but the second is for " + name_of(b.law) + "; make both for one law");
  }
  return a.softening > 0 || !first.particles.softening.empty() ? a.law : b.law;
}

// Returns the softening of all the particles, or 0 if it has given each its own.
double reconcile_softenings(InitialConditions& first, InitialConditions& second) {
  const auto common = [](const InitialConditions& system) {
    return system.contents.physics.value_or(Physics{}).softening;
  };
  if (first.particles.softening.empty() && second.particles.softening.empty() &&
      common(first) == common(second)) {
    return common(first);
  }
  for (InitialConditions* system : {&first, &second}) {
    system->particles.softening.resize(system->particles.size(), common(*system));
  }
  return 0;
}

std::vector<std::int64_t> sorted_ids(Particles& particles, const char* which) {
  number_rows(particles);
  std::vector<std::int64_t> ids = particles.id;
  std::sort(ids.begin(), ids.end());
  if (const auto twice = std::adjacent_find(ids.begin(), ids.end()); twice != ids.end()) {
    throw Error(std::string("several particles of the ") + which + " system have the id " +
                std::to_string(*twice) + "; give them unique ids, or none");
  }
  return ids;
}

void keep_ids_apart(Particles& first, Particles& second) {
  const bool had_ids = !second.id.empty();
  const std::vector<std::int64_t> taken = sorted_ids(first, "first");
  const std::vector<std::int64_t> wanted = sorted_ids(second, "second");
  const auto is_taken = [&](auto id) { return std::binary_search(taken.begin(), taken.end(), id); };
  if (taken.empty() || wanted.empty()) return;
  if (had_ids && std::none_of(wanted.begin(), wanted.end(), is_taken)) return;
  std::int64_t span = 0;
  if (__builtin_sub_overflow(wanted.back(), wanted.front(), &span) ||
      taken.back() >= std::numeric_limits<std::int64_t>::max() - span) {
    throw Error(
        "the ids are too large for the second system's to follow the first's; renumber them");
  }
  for (std::int64_t& id : second.id) id = taken.back() + 1 + (id - wanted.front());
}

void require_same_kinds_of_column(const Particles& numbers, const Particles& texts) {
  for (const auto& column : texts.text) {
    if (numbers.extra.count(column.first) == 0) continue;
    throw Error("the column '" + column.first +
                "' has numbers in one system and text in the other; rename one of them");
  }
}

}  // namespace

InitialConditions concatenate(InitialConditions first, InitialConditions second) try {
  require_same_kinds_of_column(first.particles, second.particles);
  require_same_kinds_of_column(second.particles, first.particles);
  reconcile_units(first, second);
  const Contents &a = first.contents, &b = second.contents;
  const Law law = common_law(first, second);
  const Physics physics{law, reconcile_softenings(first, second), G_in(a)};
  if (!first.particles.id.empty() || !second.particles.id.empty()) {
    keep_ids_apart(first.particles, second.particles);
  }

  Particles particles = appended(std::move(first.particles), std::move(second.particles), 0);
  Contents contents(particles);
  contents.time = a.time;
  contents.units = a.units;
  if (a.physics || b.physics || a.units) contents.physics = physics;
  contents.has_unsigned_ids = a.has_unsigned_ids || b.has_unsigned_ids;
  for (const Contents* part : {&a, &b}) {
    contents.titles.insert(part->titles.begin(), part->titles.end());
    for (const Objection& objection : part->objections) {
      if (find_objection(contents, objection.kind) == nullptr) {
        contents.objections.push_back(objection);
      }
    }
  }
  return {std::move(particles), std::move(contents)};
} catch (const std::bad_alloc&) {
  throw out_of_memory("the joined particles");
}

}  // namespace galsim
