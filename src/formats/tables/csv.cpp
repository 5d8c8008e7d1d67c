// Reads tables. A first pass counts the rows and finds what the columns hold, so that the numbers
// can then be read a range at a time.
#include "formats/tables/csv.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "formats/contents.h"
#include "formats/recognition.h"
#include "formats/tables/csv_table.h"
#include "formats/tables/element_table.h"
#include "formats/tables/element_titles.h"
#include "formats/tables/element_units.h"
#include "formats/tables/horizons.h"
#include "formats/tables/mercury.h"
#include "formats/tables/table_times.h"
#include "formats/tables/table_units.h"
#include "text/exact_text.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

// Whether a double keeps all that the cell says, unlike for 007 or a catalogue's 19 digits.
bool is_plain_number(std::string_view cell) {
  constexpr std::size_t exact_digits = 15;
  const bool is_whole = cell.find_first_not_of("+-0123456789") == cell.npos;
  const std::optional<double> value = clear_number(cell);
  const bool is_at_risk = is_whole && value && (cell[0] == '0' || cell.size() > exact_digits);
  return value && (!is_at_risk || exact_text(*value) == cell);
}

std::string quoted(const std::string& title) { return "'" + printable(title.substr(0, 40)) + "'"; }

class TableReader : public ParticleReader {
 public:
  TableReader(TextBlocks text, const std::string& columns, const std::string& time,
              bool may_be_film)
      : ParticleReader(text.name()),
        table_(from_mercury(from_horizons(std::move(text), contents_), contents_)) {
    contents_.format = Format::csv;
    const std::vector<std::string> texts = columns.empty() ? header() : named_columns(columns);
    titles_ = contents_.is_of_elements ? understand_elements(texts) : understand(texts);
    may_be_film = may_be_film && !contents_.is_of_elements;
    add_units_from(table_.preamble(), titles_);
    choose_radii();
    choose_columns();
    factors_ = (contents_.is_of_elements ? take_element_units : take_units)(
        titles_, table_.preamble(), path(), contents_);
    convert_radii(contents_.units.value_or(contents_.some_units).length);
    times_ = std::make_unique<TableTimes>(table_, titles_);
    if (!time.empty()) times_->choose(time, path());
    survey(may_be_film);
    // Rows that all start with a # are no comments.
    if (contents_.count == 0 && !table_.commented_rows().empty() && titles_[0].column.empty()) {
      table_.take_comments_as_rows();
      survey(may_be_film);
    }
    note_comments();
    carry_the_rest();
    object_to_totals();
    if (!may_be_film && dates_differ_) check_dates();
    if (contents_.is_of_elements) read_elements();
    table_.rewind();
  }

  void set_units(const UnitSystem& units, const std::string& source) override {
    // Units that were only chosen for a table of elements are not contradicted by the user's.
    if (has_free_unit_of_time(contents_)) {
      contents_.units.reset();
      contents_.source_of_G.clear();
    }
    ParticleReader::set_units(units, source);
    if (contents_.is_of_elements) contents_.some_units.velocity = units.velocity;
    if (contents_.titles.count("radius") > 0) convert_radii(units.length);
  }

  void set_G(double G, const std::string& source) override {
    ParticleReader::set_G(G, source);
    fit_unit_of_time_to_G(contents_);
  }

  // The rows of each time, in the order in which the times first appear.
  TableStates states() {
    std::vector<double> times;
    const std::vector<std::size_t> state_of = states_of_rows(is_film_of_dates(), times);
    table_.rewind();
    const Particles all = take_all();
    std::vector<Particles> states(1, Particles(all.dim, 0));
    for (std::size_t row = 0; row < all.size(); ++row) {
      if (state_of[row] == states.size()) states.emplace_back(all.dim, 0);
      const auto add = [row](const std::string&, const auto& from, auto& to) {
        to.push_back(from[row]);
      };
      for_each_column(schema_of(contents_), add, all, states[state_of[row]]);
    }
    times.resize(states.size());  // a table without rows has one empty state
    return {std::move(states), std::move(times), contents_};
  }

 private:
  // A column that is not understood.
  struct Carried {
    std::size_t place;
    bool is_numeric, is_empty = true;
  };

  std::vector<std::string> header() {
    std::vector<std::string> texts = table_.find_header(is_header);
    if (!texts.empty()) return texts;
    refuse_foreign_text(table_.preamble(), path());
    table_.allow_rows_of_one_number();
    texts = table_.find_header(names_orbital_elements);
    contents_.is_of_elements = !texts.empty();
    if (!texts.empty()) return texts;
    table_.fail(
        "no header names the columns x, y and mass; name them in their order, as in "
        "--columns m,x,y,z,vx,vy,vz");
  }

  std::vector<std::string> named_columns(const std::string& columns) {
    const std::vector<std::string_view> names = split(columns, ',');
    std::vector<std::string> texts(names.begin(), names.end());
    contents_.is_of_elements = !is_header(texts) && names_orbital_elements(texts);
    if (contents_.is_of_elements) table_.allow_rows_of_one_number();
    table_.find_rows(names.size());
    std::string_view above = table_.preamble();
    for (std::size_t line = 1; !above.empty(); ++line) {
      const std::string_view text = trimmed(take_until(above, '\n'));
      if (text.empty() || !contains("+-.0123456789", text.substr(0, 1))) continue;
      warn("line " + std::to_string(line) + " is no row of " + counted(names.size(), "column") +
           ", and is skipped");
    }
    is_named_by_user_ = true;
    return texts;
  }

  void warn(const std::string& warning) {
    contents_.warnings.push_back("in '" + printable(path()) + "', " + warning);
  }

  bool has(const std::string& column) const { return place_.count(column) > 0; }

  // The first column called radius that holds only numbers and gaps has the radii. Any other is
  // carried along.
  void choose_radii() {
    header_place_ = table_.place();
    bool has_radii = false;
    for (std::size_t k = 0; k < titles_.size(); ++k) {
      if (titles_[k].column != "radius") continue;
      bool is_fit = !has_radii;
      while (is_fit && table_.next_row())
        is_fit = table_.cell(k).empty() || clear_number(table_.cell(k));
      table_.rewind();
      if (!is_fit) titles_[k] = {titles_[k].text};
      has_radii = has_radii || is_fit;
    }
  }

  // Radii that cannot be brought into the unit of length keep their numbers and their title.
  void convert_radii(double length) {
    if (!has("radius") || titles_[place_["radius"]].unit_text.empty()) return;
    const Title& title = titles_[place_["radius"]];
    const std::string warning = "in '" + printable(path()) + "', the column " + quoted(title.text) +
                                " is not converted, since its unit or that of length is unknown";
    std::vector<std::string>& warnings = contents_.warnings;
    warnings.erase(std::remove(warnings.begin(), warnings.end(), warning), warnings.end());
    if (title.unit && length > 0 && !is_ambiguous_unit(title.unit_text)) {
      factors_[place_["radius"]] = *title.unit / length;
      contents_.titles.erase("radius");
    } else {
      contents_.titles["radius"] = "radius (" + title.unit_text.substr(0, 100) + ")";
      warnings.push_back(warning);
    }
  }

  void read_elements() {
    std::string unknown;
    for (const Carried& column : carried_) {
      const Title& title = titles_[column.place];
      const bool has_number = [&] {
        for (table_.rewind(); next_row();) {
          if (clear_number(table_.cell(column.place))) return true;
        }
        return false;
      }();
      if (has_number && (title.kind == Title::other || title.kind == Title::like_velocity) &&
          unknown.empty() && title.text != "Unnamed: 0") {
        unknown = title.text;
      }
    }
    ElementTable& elements = elements_.emplace(path(), titles_, unknown);
    for (table_.rewind(); next_row();) elements.add_row(table_);
    elements.finish(table_.preamble(), contents_);
  }

  void choose_columns() {
    const std::string &place = header_place_,
                      header = is_named_by_user_ ? "--columns" : "the header";
    const bool has_row = table_.next_row();
    for (std::size_t k = 0; k < titles_.size(); ++k) {
      Title& title = titles_[k];
      // Names may stand under "id", and dates under "time".
      const std::string_view first = has_row ? table_.cell(k) : "";
      if (is_among(title.column, {"id", "time"}) && !first.empty() && first[0] != '#' &&
          !to_real(first.substr(0, first.find(',')))) {
        title =
            title.column == "id" ? Title{"name", "", Title::name} : Title{"date", "", Title::date};
      }
      if (title.column.empty()) {
        if (title.text != "-") carried_.push_back({k, title.kind != Title::name});
      } else if (!place_.emplace(title.column, k).second) {
        throw Error(std::string(place).append(header) + " has two columns for " + title.column +
                    ", " + quoted(titles_[place_[title.column]].text) + " and " +
                    quoted(title.text) +
                    "; rename the one that is something else, or name them all with --columns");
      }
    }
    if (has("time")) time_ = place_["time"];
    if (has("timeidx")) frame_ = place_["timeidx"];
    contents_.dim = has("z") || contents_.is_of_elements ? 3 : 2;
    is_moving_ = has("vx") || has("vy") || has("vz");
    for (const std::string needed :
         {"x", "y", "mass", is_moving_ ? "vx" : "x", is_moving_ ? "vy" : "y", has("vz") ? "z" : "x",
          is_moving_ && has("z") ? "vz" : "x"}) {
      if (!has(needed) && (needed == "mass" || !contents_.is_of_elements))
        throw Error(std::string(place).append(header).append(" has no column ").append(needed));
    }
    for (const KnownColumn& known : known_columns) {
      if (has(known.name)) add_column(contents_, known.name);
    }
    if (has_row && is_moving_) set_aside_empty_velocities();
  }

  // If the first row has none, no row may have any.
  void set_aside_empty_velocities() {
    std::vector<std::size_t> places;
    for (const char* name : {"vx", "vy", "vz"}) {
      if (has(name) && !table_.cell(place_[name]).empty()) return;
      if (has(name)) places.push_back(place_[name]);
    }
    for (const std::string first = table_.place(); table_.next_row();) {
      const auto is_empty = [&](std::size_t place) { return table_.cell(place).empty(); };
      if (!std::all_of(places.begin(), places.end(), is_empty)) throw Error(first + "vx is empty");
    }
    for (const char* name : {"vx", "vy", "vz"}) place_.erase(name);
    add_objection(
        {Objection::velocities, "has empty velocities, so its particles would start at rest"});
  }

  // The next of the chosen time.
  bool next_row() {
    while (table_.next_row()) {
      if (times_->is_chosen()) return true;
    }
    return false;
  }

  double real_or_0(std::optional<std::size_t> place) {
    return place ? table_.real(*place, titles_[*place].column) * factors_[*place] : 0;
  }

  std::string dates_of_row() const {
    std::string dates;
    for (const Carried& column : carried_) {
      const Title::Kind kind = titles_[column.place].kind;
      if (kind == Title::date || kind == Title::step)
        dates.append(table_.cell(column.place)) += '\n';
    }
    return dates;
  }

  void survey(bool may_be_film) {
    const bool is_plain = carried_.empty() && !has("id") && !has("time") && !has("timeidx");
    double first_frame = 0;
    std::string first_dates;
    bool has_negative_id = false;
    table_.rewind();
    for (std::size_t& row = contents_.count;; ++row) {
      if (is_plain && table_.skip_plain_row()) continue;
      if (!next_row()) break;
      const double time = real_or_0(time_), frame = real_or_0(frame_);
      if (row == 0)
        std::tie(contents_.time, first_frame, first_dates) =
            std::tuple(time, frame, dates_of_row());
      if (!may_be_film && (time != contents_.time || frame != first_frame)) {
        throw film(table_.place() + "the time changes");
      }
      dates_differ_ = dates_differ_ || (!first_dates.empty() && dates_of_row() != first_dates);
      for (const auto& [column, place] : place_) {
        if (column == std::string_view("id")) {
          const Id id = table_.id(place);
          contents_.has_unsigned_ids =
              contents_.has_unsigned_ids || (id.bits < 0 && !id.is_negative);
          has_negative_id = has_negative_id || id.is_negative;
        } else if (contains(table_.cell(place), ",")) {
          table_.real(place, column);
        }
      }
      if (has_negative_id && contents_.has_unsigned_ids) {
        table_.fail("the ids are both negative and from 2^63 up, which 64 bits cannot hold");
      }
      for (Carried& column : carried_) {
        column.is_numeric = column.is_numeric && is_plain_number(table_.cell(column.place));
        column.is_empty = column.is_empty && table_.cell(column.place).empty();
      }
    }
    table_.require_clear_commas();
    if (!std::isfinite(contents_.time)) table_.fail("the time is out of range in the other units");
    require_valid_size(contents_.dim, contents_.count);
  }

  FilmError film(const std::string& sign) {
    return FilmError(sign + ", so this is a film and not one state; --time picks one of " +
                     times_->list() +
                     (contents_.is_of_elements ? "" : ", and gal render shows them all"));
  }

  void note_comments() {
    std::vector<std::string> lines;
    for (const std::size_t line : table_.commented_rows()) lines.push_back(std::to_string(line));
    if (lines.empty()) return;
    warn(lines.size() == 1 ? "the row on line " + lines[0] + " is commented out"
                           : "the rows on lines " + some_of(lines) + " are commented out");
  }

  // A spreadsheet's last row may sum up the others.
  void object_to_totals() {
    for (const auto& [name, texts] : contents_.text_columns) {
      if (texts.size() < 2) continue;
      const std::string label = lower_case(texts.back().substr(0, texts.back().find(':')));
      if (!is_among(label, {"total", "totals", "grand total", "sum", "mean", "average"})) continue;
      return add_objection(
          {Objection::false_body,
           "has a last row called " + quoted(texts.back()) +
               ", which would be taken as a body; remove it if it sums up the others"});
    }
  }

  // One that no other column has.
  std::string name_for(const Title& title, std::size_t place) const {
    std::string name = plain_name(title.text);
    if (name.empty()) name = "column_" + std::to_string(place + 1);
    if (is_among(name, {"x", "y", "z", "vx", "vy", "vz", "mass", "time", "timeidx"}) ||
        find_known_column(name) != nullptr) {
      name.insert(0, "extra_");
    }
    while (has(name)) name += "_" + std::to_string(place + 1);
    return name;
  }

  // A table of positions and masses alone is meant to be at rest. With more columns, it may have
  // velocities under names that we do not know.
  void object_to_rest() {
    std::vector<std::string> suspects;
    bool has_likely_one = false;
    for (const Carried& column : carried_) {
      const Title& title = titles_[column.place];
      has_likely_one = has_likely_one || title.kind == Title::like_velocity;
      if (title.kind == Title::like_velocity ||
          (title.kind == Title::other && column.is_numeric && !title.text.empty())) {
        suspects.push_back(quoted(title.text));
      }
    }
    if (!has_likely_one && suspects.size() < static_cast<std::size_t>(contents_.dim)) return;
    add_objection(
        {Objection::velocities, "has " + some_of(suspects) +
                                    " but no columns known as vx and vy, so its particles would "
                                    "start at rest; --columns can name those that are velocities"});
  }

  void carry_the_rest() {
    std::vector<std::string> unused;
    std::vector<std::pair<std::size_t, std::vector<std::string>*>> texts;
    for (const Carried& column : carried_) {
      const Title& title = titles_[column.place];
      // pandas numbers its rows in a first column without a title.
      const bool is_index = column.place == 0 && column.is_numeric;
      if ((title.text.empty() && (column.is_empty || is_index)) ||
          (title.text == "Unnamed: 0" && is_index))
        continue;
      const std::string name = name_for(title, column.place);
      place_[name] = column.place;
      if (!title.text.empty() && title.text != name)
        contents_.titles[name] = title.text.substr(0, 1000);
      if (column.is_numeric) {
        contents_.extra_columns.push_back(name);
      } else {
        texts.emplace_back(column.place, &contents_.text_columns[name]);
      }
      const std::string shown = quoted(title.text.empty() ? name : title.text);
      if (title.kind == Title::like_velocity || title.kind == Title::like_mass) {
        warn("the column " + shown + " looks like a " +
             (title.kind == Title::like_mass ? "mass" : "velocity") +
             ", but is only carried along; --columns can name the columns anew");
      } else if (title.kind != Title::name && title.kind != Title::date) {
        unused.push_back(shown);
      }
    }
    if (!unused.empty()) {
      warn((unused.size() > 1 ? "the columns " + some_of(unused) + " are"
                              : "the column " + unused[0] + " is") +
           " carried along, but not used");
    }
    if (!is_moving_ && !contents_.is_of_elements) object_to_rest();
    std::sort(contents_.extra_columns.begin(), contents_.extra_columns.end());
    for (table_.rewind(); !texts.empty() && next_row();) {
      for (const auto& [place, values] : texts) values->push_back(table_.text(place));
    }
  }

  std::vector<std::size_t> states_of_rows(bool by_dates, std::vector<double>& times) {
    std::map<std::tuple<double, double, std::string>, std::size_t> states;
    std::vector<std::size_t> state_of;
    for (table_.rewind(); table_.next_row();) {
      const std::tuple key(real_or_0(time_), real_or_0(frame_), by_dates ? dates_of_row() : "");
      state_of.push_back(states.emplace(key, states.size()).first->second);
      if (times.size() < states.size()) times.push_back(std::get<0>(key));
    }
    return state_of;
  }

  // It is if the bodies repeat. Where they have no names, that shows in states of one size.
  bool is_film_of_dates() {
    if (!dates_differ_) return false;
    std::optional<std::size_t> label;
    for (std::size_t k = titles_.size(); k-- > 0;) {
      if (titles_[k].kind == Title::name || titles_[k].column == "id") label = k;
    }
    std::map<std::string, std::size_t> rows_with;
    for (table_.rewind(); next_row();) ++rows_with[label ? table_.text(*label) : dates_of_row()];
    const std::size_t first = rows_with.begin()->second;
    if (label) return rows_with.size() < contents_.count;
    return first > 1 && std::all_of(rows_with.begin(), rows_with.end(),
                                    [&](const auto& rows) { return rows.second == first; });
  }

  void check_dates() {
    if (is_film_of_dates()) throw film("'" + path() + "' has the same bodies at several dates");
    add_objection(
        {Objection::mixed_times, "has rows of different dates or steps (" + times_->list() + ")"});
  }

  void fill(std::size_t first, Particles& chunk) override {
    if (first < next_row_) {
      table_.rewind();
      next_row_ = 0;
    }
    const auto require = [&](bool has_row) {
      if (!has_row) throw Error("'" + path() + "' changed while it was being read");
    };
    const std::size_t skipped = first - std::exchange(next_row_, SIZE_MAX);
    for (std::size_t k = 0; k < skipped; ++k) {
      require((!times_->has_choice() && table_.skip_plain_row()) || next_row());
    }

    // Where a column's cells come from, and where they go.
    struct Slot {
      std::string name;
      std::size_t place;
      double* values;
      bool is_carried, may_be_empty;
    };
    std::vector<Slot> slots;
    const auto add_slot = [&](const std::string& name, auto& values) {
      if constexpr (std::is_same_v<decltype(values), std::vector<double>&>) {
        if (!has(name)) return std::fill(values.begin(), values.end(), 0);  // at rest
        slots.push_back({name, place_[name], values.data(), titles_[place_[name]].column.empty(),
                         name == "radius"});
      }
    };
    for_each_column(schema_of(contents_), add_slot, chunk);
    const std::size_t id_place = contents_.has_ids ? place_["id"] : 0;
    for (std::size_t row = 0; row < chunk.size(); ++row) {
      require(next_row());
      for (const Slot& slot : slots) {
        slot.values[row] = slot.is_carried ? clear_number(table_.cell(slot.place)).value_or(NAN)
                           : slot.may_be_empty && table_.cell(slot.place).empty()
                               ? 0
                               : table_.real(slot.place, slot.name) * factors_[slot.place];
      }
      if (contents_.has_ids) chunk.id[row] = table_.id(id_place).bits;
    }
    next_row_ = first + chunk.size();
    if (elements_) elements_->fill(contents_, first, chunk);
  }

  CsvTable table_;
  std::vector<Title> titles_;
  std::unique_ptr<TableTimes> times_;
  std::vector<double> factors_;               // by place
  std::map<std::string, std::size_t> place_;  // of each column
  std::optional<std::size_t> time_, frame_;   // the places of "time" and "timeidx"
  std::vector<Carried> carried_;
  std::optional<ElementTable> elements_;
  std::string header_place_;  // for messages
  bool is_named_by_user_ = false, is_moving_ = false, dates_differ_ = false;
  std::size_t next_row_ = 0;
};

}  // namespace

std::unique_ptr<ParticleReader> open_csv(const std::string& path) {
  return open_csv_text(TextBlocks(path));
}

std::unique_ptr<ParticleReader> open_csv_text(TextBlocks text, const std::string& columns,
                                              const std::string& time) {
  return std::make_unique<TableReader>(std::move(text), columns, time, /*may_be_film=*/false);
}

TableStates read_csv_states(const std::string& path, const std::string& columns) {
  return TableReader(TextBlocks(path), columns, "", /*may_be_film=*/true).states();
}

bool has_table_header(TextBlocks text) {
  CsvTable table(std::move(text));
  return !table.find_header(is_header).empty() ||
         !table.find_header(names_orbital_elements).empty();
}

}  // namespace galsim
