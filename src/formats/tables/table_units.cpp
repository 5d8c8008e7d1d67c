#include "formats/tables/table_units.h"

#include <cmath>

#include "formats/objections.h"
#include "text/words.h"

namespace galsim {
namespace {

using Columns = std::initializer_list<std::string_view>;

// The first of these columns' units.
std::optional<double> unit_of(const std::vector<Title>& titles, Columns columns) {
  for (const std::string_view column : columns) {
    for (const Title& title : titles) {
      if (title.column == column && title.unit && !is_ambiguous_unit(title.unit_text))
        return title.unit;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<double> take_units(const std::vector<Title>& titles, std::string_view comments,
                               const std::string& path, Contents& contents) {
  const std::optional<double> length = unit_of(titles, {"x", "y", "z"}),
                              time = unit_of(titles, {"time"});
  std::optional<double> mass = unit_of(titles, {"mass"}),
                        velocity = unit_of(titles, {"vx", "vy", "vz"});
  bool is_gm = false, is_moving = false, is_clear = true;
  for (const Title& title : titles) {
    is_gm = is_gm || title.is_gm;
    is_moving = is_moving || title.column == "vx";
    if (title.unit_text.empty() ||
        is_among(title.column, {"", "id", "brightness", "radius", "time", "timeidx"}))
      continue;
    if (is_clear) contents.sign_of_units = "has the column '" + printable(title.text) + "'";
    is_clear = is_clear && title.unit && !is_ambiguous_unit(title.unit_text);
    if (!is_ambiguous_unit(title.unit_text)) continue;
    add_objection(contents, path,
                  {Objection::units, "has the column '" + title.text + "', where " + ambiguous_unit,
                   "1e-3pc,Msun,km/s"});
  }
  contents.some_units = {length.value_or(0), is_gm ? 0 : mass.value_or(0), velocity.value_or(0)};
  if (length && !velocity && time) velocity = *length / *time;
  // Particles at rest suit any unit of velocity.
  if (length && !velocity && !is_moving) velocity = std::min(*length, kilometre);
  if (is_gm && length && velocity) {
    mass = mass.value_or(*length * *velocity * *velocity) / newtons_constant;
  }

  const UnitSystem units{length.value_or(1), mass.value_or(1), velocity.value_or(1)};
  if (length && mass && velocity && is_clear && is_usable(units)) {
    contents.units = units;
    contents.physics.emplace().G = units.G();
    contents.source_of_G = "the units in its header";
    contents.sign_of_units.clear();
  } else if (is_gm && contents.sign_of_units.empty()) {
    contents.physics.emplace();
    contents.source_of_G = "its masses, which are given as GM";
  } else if (const std::string unit = unit_mentioned_in(comments);
             !unit.empty() && contents.sign_of_units.empty()) {
    contents.sign_of_units = "mentions " + unit + " above its rows";
  }

  std::vector<double> factors;
  for (const Title& title : titles) {
    std::optional<double> common;
    if (is_among(title.column, {"x", "y", "z", "softening"})) common = length;
    if (is_among(title.column, {"vx", "vy", "vz"})) common = velocity;
    if (title.column == "time" && length && velocity) common = units.time();
    if (common && is_ambiguous_unit(title.unit_text)) {
      throw Error("'" + path + "' has the column '" + title.text + "', where " + ambiguous_unit +
                  "; write 1e-3 pc or Mpc");
    }
    const double factor = title.unit && common ? *title.unit / *common : 1;
    factors.push_back(std::abs(factor - 1) < 1e-15 ? 1 : factor);
  }
  return factors;
}

}  // namespace galsim
