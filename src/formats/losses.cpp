// What a format cannot hold.
#include <cmath>
#include <numeric>
#include <tuple>

#include "formats/contents.h"
#include "formats/objections.h"
#include "formats/snapshots/tipsy.h"
#include "formats/table.h"
#include "snapshot_header.h"
#include "text/words.h"

namespace galsim {
namespace {

bool holds(Format format, FormatRow::Holds what) { return (row_of(format).holds & what) != 0; }

bool keeps_types(const Contents& contents, Format to) {
  const std::vector<std::size_t> counts = type_counts(contents);
  if (to == Format::gadget) return counts.size() == contents.count_of_type.size();
  const std::size_t in_families = to == Format::tipsy ? counts[0] + counts[4] : 0;
  return counts[1] + in_families == contents.count || holds(to, FormatRow::physics_and_types);
}

// What a reader of the new file will take.
Physics physics_read_back(const Contents& contents, Format to) {
  const Physics& given = contents.physics.value();
  if (holds(to, FormatRow::physics_and_types)) return given;
  Physics physics = implied_physics(to, contents.count).value_or(Physics{});
  if (holds(to, FormatRow::units) && contents.units) physics.G = contents.units->G();
  if (to == Format::tipsy) physics.G = tipsy_mass_factor(contents);
  if (to == Format::tipsy && (contents.has_softenings || given.softening > 0))
    physics.law = Law::spline;
  if (to == Format::tipsy || contents.has_softenings) physics.softening = given.softening;
  return physics;
}

// The courses' formats only imply their physics, which is then no part of the file.
void add_lost_physics(const Contents& contents, Format to, std::vector<std::string>& lost) {
  const bool is_snapshot = contents.format && row_of(*contents.format).is_snapshot();
  if (!contents.physics || !(is_snapshot || contents.units || contents.is_of_elements)) return;
  const Physics given = *contents.physics, found = physics_read_back(contents, to);
  const bool keeps_G = std::abs(found.G - given.G) <= 1e-14 * std::abs(given.G);
  if (keeps_G && given.law == found.law && given.softening == found.softening) return;
  lost.emplace_back("the physics");
  if (!keeps_G)
    lost.back() += ": G will be taken as " + rounded(found.G) + ", not " + rounded(given.G);
}

}  // namespace

std::vector<std::string> losses(const Contents& contents, Format to) {
  std::vector<std::string> lost = contents.unread;
  if (contents.dim == 3 && dimensions_of(to) == 2)
    lost.emplace_back("the third dimension (z and vz)");
  std::vector<std::string> columns = schema_of(contents).optional;
  for (const auto& column : contents.text_columns) columns.push_back(column.first);
  for (const std::string& name : columns) {
    if (row_of(to).holds_column(name)) continue;
    const KnownColumn* known = find_known_column(name);
    lost.push_back(known != nullptr ? known->phrase : "the column '" + name + "'");
  }
  if (contents.has_ids && contents.has_unsigned_ids && to == Format::austin) {
    lost.emplace_back("any ids from 2^63 up, which turn negative");
  }
  if (contents.time != 0 && !holds(to, FormatRow::time)) lost.emplace_back("the time");
  if (!keeps_types(contents, to)) lost.emplace_back("the particle types");
  add_lost_physics(contents, to, lost);
  if (contents.units && !holds(to, FormatRow::units))
    lost.push_back("the units " + name_of(*contents.units));
  if (contents.header && !holds(to, FormatRow::header)) {
    if (contents.header->is_cosmological) lost.emplace_back("the cosmology");
    if (contents.header->is_periodic) lost.emplace_back("the periodic box");
  }
  for (const Objection& objection : contents.objections) {
    const bool is_kept =
        to == Format::hdf5 || (to == Format::csv && objection.kind == Objection::velocities);
    if (!is_kept && !mark_of(objection.kind).empty()) lost.push_back(mark_of(objection.kind));
  }
  if (const double factor = tipsy_mass_factor(contents); to == Format::tipsy && factor != 1) {
    lost.push_back("the unit of mass: tipsy has G = 1, so the masses are multiplied by " +
                   rounded(factor) + tipsy_units_text(contents));
  }
  if (to == Format::gadget && contents.header && contents.header->is_cosmological &&
      contents.header->scalings != gadgets_scalings) {
    lost.emplace_back("the powers of a and h in its values, which are not GADGET's");
  }
  if ((to == Format::gadget || to == Format::tipsy) && !contents.is_single_precision) {
    if (!layout_for(contents, to).is_double) {
      lost.emplace_back("the digits beyond single precision, which --layout double keeps");
    } else if (to == Format::tipsy && !layout_for(contents, to).is_all_double &&
               (contents.format != to || !contents.layout)) {
      lost.emplace_back(
          "the masses' digits beyond single precision, which --layout all-double keeps");
    }
  }
  return lost;
}

std::vector<std::string> losses_as_elements(const Contents& contents) {
  // Such a table states G, so only the rest of the physics can be lost.
  Contents rest = contents;
  if (rest.physics) rest.physics->G = rest.units ? rest.units->G() : 1;
  return losses(rest, Format::csv);
}

}  // namespace galsim
