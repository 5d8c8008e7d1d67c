#include "models/stellar_masses.h"

#include <algorithm>
#include <cmath>

#include "text/names.h"

namespace galsim {
namespace {

// Up to the mass `end`, dN/dm is proportional to m^-slope. Successive segments join without a jump.
struct PowerLawSegment {
  double end, slope;
};

struct MassFunctionRow {
  MassFunction value;
  const char* name;
  PowerLawSegment segments[3];  // those after an infinite end are not used
};

// Kroupa 2001, MNRAS 322, 231, equation 2; Salpeter 1955, ApJ 121, 161.
constexpr MassFunctionRow mass_functions[] = {
    {MassFunction::kroupa, "kroupa", {{0.08, 0.3}, {0.5, 1.3}, {HUGE_VAL, 2.3}}},
    {MassFunction::salpeter, "salpeter", {{HUGE_VAL, 2.35}}}};

}  // namespace

MassFunction parse_mass_function(const std::string& name) {
  return row_called(mass_functions, name, "mass function").value;
}

std::string mass_function_choices() { return choices_in(mass_functions); }

std::vector<double> models::draw_masses(Random& random, MassFunction function, Interval range,
                                        std::size_t count) {
  // Within a segment, (m / start)^power is uniform between 1 and `at_end`.
  struct Part {
    double start, power, at_end, stars_so_far;
  };
  std::vector<Part> parts;
  double start = range.low, stars = 0, stars_per_log_mass = 1;
  for (const PowerLawSegment& segment : row_for(mass_functions, function).segments) {
    const double end = std::min(segment.end, range.high), power = 1 - segment.slope;
    if (end <= start) continue;
    const double at_end = std::pow(end / start, power);
    stars += stars_per_log_mass * (at_end - 1) / power;
    parts.push_back({start, power, at_end, stars});
    stars_per_log_mass *= at_end;
    start = end;
  }
  std::vector<double> masses(count, range.low);
  if (parts.empty()) return masses;
  for (double& mass : masses) {
    const double chosen = random.uniform(0, stars);
    const Part& part = *std::find_if(parts.begin(), parts.end() - 1,
                                     [&](const Part& it) { return chosen <= it.stars_so_far; });
    mass = part.start * std::pow(random.uniform(1, part.at_end), 1 / part.power);
  }
  return masses;
}

}  // namespace galsim
