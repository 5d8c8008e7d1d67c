// Writes tables.
#include <algorithm>
#include <utility>
#include <variant>

#include "formats/contents.h"
#include "formats/objections.h"
#include "formats/tables/csv.h"
#include "formats/tables/element_titles.h"
#include "formats/text.h"
#include "text/words.h"

namespace galsim {
namespace {

std::string title_of(const std::string& name, const Contents& contents) {
  if (contents.titles.count(name) > 0) return contents.titles.at(name);
  const UnitSystem units = contents.units.value_or(contents.some_units);
  const auto with = [&](double size, Quantity quantity) {
    return size > 0 ? name + " (" + unit_text(size, quantity) + ")" : name;
  };
  if (is_among(name, {"x", "y", "z", "softening", "radius"}))
    return with(units.length, Quantity::length);
  if (is_among(name, {"vx", "vy", "vz"})) return with(units.velocity, Quantity::velocity);
  return name == "mass" ? with(units.mass, Quantity::mass) : name;
}

// The reader ends a header at a line end, drops nulls and outer blanks, and skips the column "-".
bool reads_back(const std::string& title) {
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t'; };
  return std::none_of(title.begin(), title.end(), is_control) && trimmed(title) == title &&
         title != "-";
}

class CsvWriter : public ParticleWriter {
 public:
  CsvWriter(const std::string& path, const Contents& contents, const ElementHeading* heading)
      : text_(path),
        schema_(schema_of(contents)),
        texts_(contents.text_columns),
        time_(contents.time),
        has_time_(time_ != 0 || (heading != nullptr && !heading->time_title.empty())),
        has_unsigned_ids_(contents.has_unsigned_ids),
        lacks_velocities_(find_objection(contents, Objection::velocities) != nullptr) {
    names_ = contents.dim == 3 ? Names{"x", "y", "z", "vx", "vy", "vz", "mass"}
                               : Names{"x", "y", "vx", "vy", "mass"};
    main_count_ = names_.size();
    names_.insert(names_.end(), schema_.optional.begin(), schema_.optional.end());
    Names titles;
    for (const std::string& name : names_) titles.push_back(title_of(name, contents));
    for (const auto& column : texts_) titles.push_back(title_of(column.first, contents));
    if (has_time_) titles.emplace_back("time");
    keep_carried_apart(titles, understand);
    if (heading != nullptr) {
      std::copy(heading->titles.begin(), heading->titles.end(), titles.begin());
      if (!heading->time_title.empty()) titles.back() = heading->time_title;
      keep_carried_apart(titles, understand_elements);
      keep_carried_apart(titles, understand);
      text_.write(heading->comments);
    }
    for (const std::string& title : titles)
      text_.write((&title == titles.data() ? "" : ",") + as_cell(title));
    text_.write("\n");
  }

  void write(const Particles& chunk) override {
    std::vector<std::variant<const double*, const std::int64_t*>> columns;
    for (const auto* axes : {&chunk.position, &chunk.velocity}) {
      for (std::size_t axis = 0; axis < main_count_ / 2; ++axis)
        columns.emplace_back(axes == &chunk.velocity && lacks_velocities_ ? nullptr
                                                                          : (*axes)[axis].data());
    }
    columns.emplace_back(chunk.mass.data());
    const auto add = [&](const std::string& /*name*/, const auto& column) {
      columns.emplace_back(column.data());
    };
    for (const std::string& name : schema_.optional) with_column(name, add, chunk);
    for (std::size_t i = 0; i < chunk.size(); ++i, ++written_) {
      for (const auto& column : columns) {
        if (&column != columns.data()) text_.write(",");
        std::visit([&](const auto* values) { values != nullptr ? write_cell(values[i]) : void(); },
                   column);
      }
      for (const auto& column : texts_) text_.write("," + as_cell(column.second[written_]));
      if (has_time_) {
        text_.write(",");
        text_.write(time_);
      }
      text_.write("\n");
    }
  }

  void commit() override { text_.commit(); }

 private:
  using Names = std::vector<std::string>;

  // A carried column called "t" or "eps" must not read back as the time or the softening.
  void keep_carried_apart(Names& titles, std::vector<Title> (*read)(const Names&)) const {
    const auto is_carried = [&](std::size_t k) {
      if (k >= names_.size()) return k < names_.size() + texts_.size();
      return k >= main_count_ && find_known_column(names_[k]) == nullptr;
    };
    for (bool is_changed = true; std::exchange(is_changed, false);) {
      const std::vector<Title> meanings = read(titles);
      for (std::size_t k = 0; k < titles.size(); ++k) {
        const Title& title = meanings[k];
        const bool breaks_header = !reads_back(titles[k]);
        if (!is_carried(k) || (title.column.empty() && !breaks_header)) continue;
        titles[k] = "extra_" + (breaks_header ? plain_name(titles[k]) : titles[k]);
        is_changed = true;
      }
    }
  }

  void write_cell(double value) { text_.write(value); }
  void write_cell(std::int64_t value) { text_.write_id(value, has_unsigned_ids_); }

  TextWriter text_;
  Schema schema_;
  std::map<std::string, Names> texts_;
  Names names_;  // of the columns of numbers
  std::size_t main_count_ = 0, written_ = 0;
  double time_;
  bool has_time_, has_unsigned_ids_;
  bool lacks_velocities_;  // their cells then stay empty, since zeros would pass for true values
};

}  // namespace

std::string as_cell(std::string text) {
  if (looks_like_formula(text)) text.insert(0, "'");
  if (text.find_first_of(",;\"\n\r\t#") == text.npos) return text;
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

bool looks_like_formula(std::string_view text) {
  const std::string_view bare = text.substr(std::min(text.find_first_not_of('\''), text.size()));
  return !bare.empty() && contains("=+-@", bare.substr(0, 1)) && !to_real(bare);
}

std::unique_ptr<ParticleWriter> create_csv(const std::string& path, const Contents& contents) {
  return std::make_unique<CsvWriter>(path, contents, nullptr);
}

std::unique_ptr<ParticleWriter> create_element_csv(const std::string& path,
                                                   const Contents& contents,
                                                   const ElementHeading& heading) {
  return std::make_unique<CsvWriter>(path, contents, &heading);
}

}  // namespace galsim
