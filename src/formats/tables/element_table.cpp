#include "formats/tables/element_table.h"

#include <algorithm>
#include <cmath>

#include "formats/objections.h"
#include "formats/tables/body_index.h"
#include "formats/tables/element_units.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

// The ways in which people and their programs leave a cell empty.
bool is_left_empty(std::string_view cell) {
  return is_among(lower_case(cell), {"", "-", "--", "nan", "na", "n/a", "none", "null"});
}

}  // namespace

ElementTable::ElementTable(std::string path, const std::vector<Title>& titles,
                           const std::string& unknown)
    : path_(std::move(path)) {
  constexpr std::array<std::string_view, element_count> choices{
      "a q P", "e", "inc", "Omega", "omega varpi", "M f lambda"};
  for (std::size_t k = 0; k < titles.size(); ++k) {
    const Title& title = titles[k];
    if (title.column == "mass") mass_place_ = k;
    if (title.column == "id") id_place_ = k;
    if (title.column == "primary") primary_place_ = k;
    for (std::size_t element = 0; element < element_count; ++element) {
      const std::vector<std::string_view> columns = split(choices[element], ' ');
      if (std::count(columns.begin(), columns.end(), title.column) == 0) continue;
      sources_[element] = {k, title};
      if (title.unit || title.unit_text.empty() || element == eccentricity) continue;
      if (element == size && title.column != "P") continue;  // that only leaves G unknown
      fail("the column '" + title.text + "' is not in a known unit of " +
           (element == size ? "time" : "angle, such as deg or rad"));
    }
  }
  for (std::size_t element = 0; element < element_count && !unknown.empty(); ++element) {
    if (sources_[element].place) continue;
    fail(("no column is known as " + std::string(split(choices[element], ' ')[0]) + ", but '")
             .append(unknown)
             .append("' may be meant for it; rename that, or add the column with zeros"));
  }
}

void ElementTable::fail(const std::string& cause) const {
  throw Error("in '" + path_ + "', " + cause);
}

void ElementTable::add_row(CsvTable& table) {
  const std::string_view size_cell = table.cell(sources_[size].place.value());
  const bool is_central = is_left_empty(size_cell) || clear_number(size_cell) == 0.0;
  if (is_central && central_row_) {
    table.fail(sources_[size].title.column + " is empty or 0, as on line " +
               std::to_string(lines_[*central_row_]) + ", but only the central body has no orbit");
  }
  if (is_central) central_row_ = rows_.size();
  std::array<double, element_count>& values = rows_.emplace_back();
  for (std::size_t element = 0; element < element_count && !is_central; ++element) {
    const auto& [place, title] = sources_[element];
    if (place) values[element] = table.real(*place, title.column);
  }
  lines_.push_back(table.line());
  masses_.push_back(table.real(mass_place_.value(), "mass"));
  if (id_place_) ids_.push_back(table.id(*id_place_).bits);
  if (primary_place_) primaries_.push_back(table.text(*primary_place_));
}

// Angles in radians may be sums of several, or count many turns. A hyperbola's M has no bound.
bool ElementTable::must_be_degrees(Element angle) const {
  const double turns = angle == inclination ? 1 : is_given_as(angle, "lambda") ? 3 : 2;
  const bool grows = angle == anomaly && !is_given_as(anomaly, "f");
  bool is_beyond = false;
  for (const auto& row : rows_) {
    if (grows && row[eccentricity] >= 1) continue;
    if (grows && std::abs(row[angle]) > 720) return false;
    is_beyond = is_beyond || std::abs(row[angle]) > turns * 360 * degree;
  }
  return is_beyond;
}

void ElementTable::convert_angles() {
  std::vector<std::string> bare;
  bool are_degrees = false;
  for (const Element angle : {inclination, node, pericentre, anomaly}) {
    const Title& title = sources_[angle].title;
    const auto is_set = [angle](const auto& row) { return row[angle] != 0; };
    if (!title.unit && std::any_of(rows_.begin(), rows_.end(), is_set)) {
      bare.push_back(title.text);
      are_degrees = are_degrees || must_be_degrees(angle);
    }
    for (auto& row : rows_) row[angle] *= title.unit.value_or(degree);
  }
  if (bare.empty() || are_degrees) return;
  fail(listed(bare, " and ") + " may be in degrees or in radians; say which in the header, as '" +
       bare[0] + " (deg)' or '" + bare[0] + " (rad)', or above it, as '# units: deg'");
}

void ElementTable::find_primaries(const Contents& contents) {
  if (!central_row_ && !rows_.empty()) {
    fail(
        "every body has an orbit, so the central one is missing; add a first row with its mass, "
        "and with 0 for its elements");
  }
  hierarchy_.primary.assign(rows_.size(), central_row_.value_or(0));
  if (!primary_place_) return;
  const BodyIndex index(contents, ids_);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const std::string& name = primaries_[row];
    if (is_left_empty(name) || (row == central_row_ && name == "0")) continue;
    try {
      hierarchy_.primary[row] = index.row_of(name);
      if ((hierarchy_.primary[row] == row) == (row == central_row_)) continue;
      throw Error(row == central_row_ ? "the body has a primary, but no orbit around it"
                                      : "the body is its own primary");
    } catch (const Error& error) {
      throw Error("'" + path_ + "', line " + std::to_string(lines_[row]) + ": " + error.what());
    }
  }
}

void ElementTable::finish(std::string_view comments, Contents& contents) {
  convert_angles();
  find_primaries(contents);
  const std::string coordinates = lower_case(stated_in_comments(comments, "coordinates"));
  hierarchy_.is_jacobi = starts_with(coordinates, "jacobi");
  if (contains(coordinates, "barycent")) fail("barycentric elements cannot be read");
  if (coordinates.empty() && contains(lower_case(comments), "jacobi")) {
    fail(
        "the text above the rows mentions Jacobi; add the line '# coordinates: Jacobi' or "
        "'# coordinates: heliocentric' there");
  }
  constexpr double huge_mass = 1e9;  // nobody gives a system with G = 1 so much
  if (contents.source_of_G.empty() && central_row_ && masses_[*central_row_] > huge_mass) {
    add_objection(contents, path_,
                  {Objection::units,
                   "has a mass of " + rounded(masses_[*central_row_], 1) +
                       ", and does not state its units, so G is unknown",
                   "m,kg,s"});
  }
}

// Where periods are given, `a` holds the period.
Elements ElementTable::elements_in(std::size_t row) const {
  const std::array<double, element_count>& values = rows_[row];
  Elements elements{values[size], values[eccentricity], values[inclination],
                    values[node], values[pericentre],   values[anomaly]};
  if (is_given_as(size, "q")) elements.q = values[size];
  if (is_given_as(pericentre, "varpi")) elements.omega -= elements.Omega;
  if (is_given_as(anomaly, "f")) elements.f = values[anomaly];
  if (is_given_as(anomaly, "lambda")) elements.M -= elements.Omega + elements.omega;
  return elements;
}

void ElementTable::fill(const Contents& contents, std::size_t first, Particles& chunk) {
  const double G = contents.physics.value_or(Physics{}).G;
  const std::optional<double>& unit = sources_[size].title.unit;
  const double factor = unit && contents.units ? *unit / contents.units->time() : 1;
  if (placed_for_ != std::array{G, factor}) {
    std::vector<Elements> elements(rows_.size());
    std::optional<std::size_t> line;
    try {
      const std::vector<double> mu = gravitational_parameters(masses_, G, hierarchy_);
      for (std::size_t row = 0; row < rows_.size(); ++row) {
        if (row == central_row_) continue;
        line = lines_[row];
        Elements& orbit = elements[row] = elements_in(row);
        if (is_given_as(size, "P")) orbit.a = semi_major_axis_for(orbit.a * factor, mu[row]);
        require_valid(orbit);
      }
      line.reset();
      placed_ = from_elements(masses_, elements, G, hierarchy_);
    } catch (const Error& error) {
      if (!line) fail(error.what());
      throw Error("'" + path_ + "', line " + std::to_string(*line) + ": " + error.what());
    }
    placed_for_ = {G, factor};
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::copy_n(&placed_.position[axis][first], chunk.size(), chunk.position[axis].begin());
    std::copy_n(&placed_.velocity[axis][first], chunk.size(), chunk.velocity[axis].begin());
  }
}

}  // namespace galsim
