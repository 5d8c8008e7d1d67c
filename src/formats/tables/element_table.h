// The orbits in a table of elements. They are kept as they are written, because the velocities
// depend on G, which the user may give after the table is open.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "elements.h"
#include "formats/tables/csv_table.h"
#include "formats/tables/titles.h"
#include "particle_files.h"

namespace galsim {

class ElementTable {
 public:
  // The titles are from understand_elements(), and have a mass. `unknown` is that of any column of
  // numbers which is not understood, and so may be an element that seems to be missing.
  ElementTable(std::string path, const std::vector<Title>& titles, const std::string& unknown);

  // Takes the table's latest row.
  void add_row(CsvTable& table);
  // Settles the unit of the angles and each body's primary, once all the rows are there.
  void finish(std::string_view comments, Contents& contents);

  // Sets the chunk's positions and velocities, for the G and the units of the contents.
  void fill(const Contents& contents, std::size_t first, Particles& chunk);

 private:
  enum Element { size, eccentricity, inclination, node, pericentre, anomaly, element_count };
  struct Source {
    std::optional<std::size_t> place;
    Title title;
  };

  bool is_given_as(Element element, std::string_view column) const {
    return sources_[element].title.column == column;
  }
  void convert_angles();
  bool must_be_degrees(Element angle) const;
  void find_primaries(const Contents& contents);
  Elements elements_in(std::size_t row) const;
  [[noreturn]] void fail(const std::string& cause) const;

  std::string path_;
  std::array<Source, element_count> sources_;
  std::optional<std::size_t> mass_place_, id_place_, primary_place_;

  std::vector<std::array<double, element_count>> rows_;
  std::vector<std::size_t> lines_;
  std::vector<double> masses_;
  std::vector<std::int64_t> ids_;
  std::vector<std::string> primaries_;
  std::optional<std::size_t> central_row_;
  Hierarchy hierarchy_;

  Particles placed_;
  std::optional<std::array<double, 2>> placed_for_;  // G, and the factor of the periods
};

}  // namespace galsim
