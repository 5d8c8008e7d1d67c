#include "formats/tables/element_units.h"

#include <algorithm>
#include <cmath>

#include "formats/objections.h"
#include "formats/tables/table_units.h"
#include "formats/text.h"
#include "text/words.h"

namespace galsim {

std::string stated_in_comments(std::string_view comments, std::string_view label) {
  while (!comments.empty()) {
    std::string_view line = take_until(comments, '\n');
    line.remove_prefix(std::min(line.find_first_not_of("#%!/\" \t"), line.size()));
    const std::size_t mark = line.find_first_of(":=");
    if (mark == line.npos || lower_case(trimmed(line.substr(0, mark))) != label) continue;
    // A spreadsheet pads the line with separators.
    line.remove_prefix(mark + 1);
    return std::string(trimmed(line.substr(0, line.find_last_not_of(",;\" \t") + 1)));
  }
  return "";
}

bool has_free_unit_of_time(const Contents& contents) {
  return contents.is_of_elements && contents.units && contents.some_units.velocity == 0;
}

void fit_unit_of_time_to_G(Contents& contents) {
  if (!has_free_unit_of_time(contents)) return;
  UnitSystem& units = contents.units.value();
  units.velocity *= std::sqrt(units.G() / contents.physics.value().G);
}

std::vector<double> take_element_units(const std::vector<Title>& titles, std::string_view comments,
                                       const std::string& path, Contents& contents) {
  // The rules are those of a table whose x is the size of the orbit. Its vx has the comments' unit.
  std::vector<Title> cartesian{{"", "x"}, {"", "vx"}};
  add_units_from(comments, cartesian);
  std::optional<double> period_unit;
  bool states_time = cartesian[1].unit.has_value();
  for (const Title& title : titles) {
    if (is_among(title.column, {"a", "q"})) cartesian[0] = title;
    if (title.column == "P") period_unit = title.unit;
    states_time = states_time || (title.column == "time" && title.unit);
    const bool has_say = is_among(title.column, {"mass", "time", "softening"});
    cartesian.push_back(has_say ? title : Title{title.text});
  }
  cartesian[0].column = "x";
  if (const std::optional<double> length = cartesian[0].unit; length && !states_time) {
    cartesian[1].unit = period_unit                    ? *length / *period_unit
                        : *length == astronomical_unit ? *length / (365.25 * day)
                                                       : std::min(*length, kilometre);
  }
  std::vector<double> factors = take_units(cartesian, comments, path, contents);
  factors.erase(factors.begin(), factors.begin() + 2);
  if (!states_time) contents.some_units.velocity = 0;
  if (contents.units && !states_time && !period_unit)
    contents.source_of_G += ", with a unit of time by default";

  if (const std::string stated = stated_in_comments(comments, "g"); !stated.empty()) {
    const std::optional<double> G = to_real(stated);
    if (!G) throw Error("in '" + path + "', " + not_a_real(stated, "G"));
    if (!(*G > 0 && std::isfinite(*G))) throw Error("in '" + path + "', G must be above 0");
    contents.physics.emplace().G = *G;
    fit_unit_of_time_to_G(contents);
    contents.source_of_G = "the comment above its header";
    contents.sign_of_units.clear();
  } else if (period_unit && contents.source_of_G.empty()) {
    contents.sign_of_units = "gives its periods a unit";
  }
  // The velocities will suit any G, so they cannot show later that the default is wrong.
  if (!contents.sign_of_units.empty()) {
    add_objection(contents, path,
                  {Objection::units,
                   contents.sign_of_units + ", and does not state all its units, so G is unknown",
                   "au,Msun,yr"});
  }
  return factors;
}

}  // namespace galsim
