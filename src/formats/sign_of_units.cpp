#include "formats/sign_of_units.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/columns.h"
#include "formats/snapshots/header.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr const char* gadgets_units = "kpc,1e10Msun,km/s";

// Blocks from all over the file. Tables and compressed snapshots are slow to skip through, so they
// give their first rows.
Particles sample_of(ParticleReader& input) {
  constexpr std::size_t most = 4096;
  const Contents& contents = input.contents();
  const bool may_skip = contents.format != Format::csv && contents.format != Format::hdf5;
  const std::size_t blocks = contents.count > most && may_skip ? 16 : 1;
  const std::size_t rows = std::min(contents.count, most / blocks);
  Particles sample(contents.dim, 0), block;
  for (std::size_t k = 0; k < blocks; ++k) {
    input.read(k * (contents.count / blocks), rows, block);
    const auto append = [](const std::string& /*name*/, auto& to, const auto& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    for_each_column({contents.dim, {}}, append, sample, block);
  }
  return sample;
}

double median_of(std::vector<double> values) {
  std::replace_if(
      values.begin(), values.end(), [](double value) { return std::isnan(value); }, 1);
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

// The lengths of the vectors, once their mean by mass is taken off.
std::vector<double> about_the_mean(const std::array<std::vector<double>, 3>& axes,
                                   const std::vector<double>& masses, double total) {
  std::vector<double> lengths(masses.size());
  for (const std::vector<double>& axis : axes) {
    const double mean = std::inner_product(axis.begin(), axis.end(), masses.begin(), 0.0) / total;
    for (std::size_t i = 0; i < axis.size(); ++i)
      lengths[i] = std::hypot(lengths[i], axis[i] - mean);
  }
  return lengths;
}

struct Scales {
  double mass, radius;  // the total, and the median
  double G;             // the median of v^2 r / M, which is near G for a bound system
};

std::optional<Scales> scales_of(ParticleReader& input) try {
  const Particles sample = sample_of(input);
  const double sampled = std::accumulate(sample.mass.begin(), sample.mass.end(), 0.0);
  if (sample.size() < 2 || !(sampled > 0)) return std::nullopt;
  const double mass =
      sampled * (static_cast<double>(input.contents().count) / static_cast<double>(sample.size()));
  const std::vector<double> radii = about_the_mean(sample.position, sample.mass, sampled);
  std::vector<double> values = about_the_mean(sample.velocity, sample.mass, sampled);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] *= values[i] * radii[i] / mass;
  return Scales{mass, median_of(radii), median_of(values)};
} catch (const Error&) {
  return std::nullopt;  // reading it all will name the first fault
}

// Of the usual systems, the one whose G is nearest.
const char* units_with(double G) {
  const auto misfit = [G](const char* units) {
    return std::abs(std::log(parse_units(units).G() / G));
  };
  return std::min({gadgets_units, "Mpc,1e10Msun,km/s", "kpc,Msun,km/s", "pc,Msun,km/s",
                   "au,Msun,yr", "au,Msun,day", "m,kg,s", "km,kg,s", "cm,g,s"},
                  [&](const char* a, const char* b) { return misfit(a) < misfit(b); });
}

SignOfUnits sign_in_speeds(double G) {
  return {"has speeds that suit a G near " + rounded(G, 1), units_with(G)};
}

constexpr double too_slow = 0.02, heavy = 100;

// Systems in units with G = 1 have masses near 1, and speeds that their gravity could hold. Slow
// ones are common, since they collapse, so those count only if they are heavy too.
std::optional<SignOfUnits> sign_in_any_file(const Scales& scales) {
  constexpr double too_fast = 20, huge = 1e9;
  const auto [mass, radius, G] = scales;
  if (G > too_fast || (G > 0 && G < too_slow && mass > heavy)) return sign_in_speeds(G);
  if (G == 0 && mass > huge) return SignOfUnits{"has a mass of " + rounded(mass, 1), "m,kg,s"};
  return std::nullopt;
}

// Most of GADGET's snapshots have units, so one passes only if it plainly has none: its speeds suit
// G = 1, or it is slow, and has a mass and a size near 1.
std::optional<SignOfUnits> sign_in_snapshot(const Scales& scales) {
  constexpr double too_fast = 5, wide = 10;
  const auto [mass, radius, G] = scales;
  if (G > too_fast) return sign_in_speeds(G);
  const bool is_near_1 = mass <= heavy && mass >= 1 / heavy && radius <= wide && radius >= 1 / wide;
  if (G >= too_slow || is_near_1) return std::nullopt;
  return SignOfUnits{"is a GADGET snapshot with a mass near " + rounded(mass, 1) +
                         " and a radius near " + rounded(radius, 1),
                     gadgets_units};
}

}  // namespace

std::optional<SignOfUnits> sign_of_units(ParticleReader& input, bool has_external_field) {
  const Contents& contents = input.contents();
  // Tipsy's G = 1 is a convention, which a file that was converted from GADGET's does not keep.
  const bool is_stated =
      contents.format == Format::tipsy ? contents.units.has_value() : !contents.source_of_G.empty();
  if (is_stated || (contents.format && implied_physics(*contents.format, contents.count))) {
    return std::nullopt;
  }
  if (!contents.sign_of_units.empty()) return SignOfUnits{contents.sign_of_units, gadgets_units};
  const bool is_gadgets = contents.header && contents.header->is_of_gadgets_family;
  if (has_external_field && !is_gadgets) return std::nullopt;
  const std::optional<Scales> scales = scales_of(input);
  if (!scales && has_external_field) {
    return SignOfUnits{"is a GADGET snapshot", gadgets_units};  // of tracers, which give no scale
  }
  if (!scales) return std::nullopt;
  return is_gadgets ? sign_in_snapshot(*scales) : sign_in_any_file(*scales);
}

}  // namespace galsim
