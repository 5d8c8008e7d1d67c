#include "formats/table.h"

#include <algorithm>

#include "formats/courses/austin.h"
#include "formats/courses/copenhagen.h"
#include "formats/courses/gal.h"
#include "formats/courses/princeton.h"
#include "formats/courses/us.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/gadget_binary.h"
#include "formats/snapshots/tipsy.h"
#include "formats/tables/csv.h"
#include "text/names.h"

namespace galsim {
namespace {

template <const Physics& physics>
Physics fixed(std::size_t /*count*/) {
  return physics;
}

}  // namespace

const std::vector<FormatRow>& formats() {
  using Row = FormatRow;
  // clang-format off
  static const std::vector<Row> rows{
      {Format::gal, "gal", {"gal"}, 2, 0, open_gal, create_gal,
       uppsala_physics, nullptr, {"brightness"}, /*expects_column=*/true},
      {Format::particles, "particles", {"particles"}, 3, 0, open_copenhagen, create_copenhagen},
      {Format::us, "us", {"us"}, 2, Row::time, open_us, create_us, fixed<us_physics>},
      {Format::austin, "austin", {"txt"}, 2, 0, open_austin, create_austin,
       fixed<austin_physics>, nullptr, {"id"}},
      {Format::princeton, "princeton", {"txt"}, 2, 0, open_princeton, create_princeton,
       fixed<princeton_physics>},
      {Format::csv, "csv", {"csv"}, 0, Row::time | Row::any_columns | Row::units,
       open_csv, create_csv},
      {Format::hdf5, "hdf5", {"hdf5", "h5"}, 0,
       Row::time | Row::physics_and_types | Row::any_columns | Row::units | Row::header,
       open_gadget, create_gadget, nullptr, is_hdf5},
      {Format::gadget, "gadget", {"gadget"}, 3, Row::time | Row::header,
       open_gadget_binary, create_gadget_binary, nullptr, is_gadget_binary, {"id"}},
      {Format::tipsy, "tipsy", {"tipsy", "std"}, 3, Row::time,
       open_tipsy, create_tipsy, nullptr, is_tipsy, {"id", "softening"}},
  };
  // clang-format on
  return rows;
}

const FormatRow& row_of(Format format) { return row_for(formats(), format); }

bool FormatRow::holds_column(const std::string& wanted) const {
  return (holds & any_columns) != 0 || std::count(columns.begin(), columns.end(), wanted) > 0;
}

std::vector<Format> formats_ending_in(const std::string& ending) {
  std::vector<Format> found;
  for (const FormatRow& row : formats()) {
    const bool is_listed = std::count(row.endings.begin(), row.endings.end(), ending) > 0;
    if (is_listed || ending == row.name) found.push_back(row.value);
  }
  return found;
}

std::string format_choices() { return choices_in(formats()); }

std::string ending_choices(bool with_shared_ones) {
  std::vector<std::string> endings;
  for (const FormatRow& row : formats()) {
    const std::vector<Format> sharers = formats_ending_in(row.endings[0]);
    if (sharers[0] == row.value && (with_shared_ones || sharers.size() == 1)) {
      endings.push_back("." + row.endings[0]);
    }
  }
  return listed(endings);
}

}  // namespace galsim
