#include "formats/tables/horizons.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "data/units.h"
#include "formats/text.h"
#include "particles.h"
#include "text/exact_text.h"
#include "text/leading_real.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::string_view start_mark = "$$SOE", end_mark = "$$EOE";

// What follows "KEY :" on its line, without any {source}.
std::string setting(std::string_view preamble, std::string_view key) {
  const std::size_t at = preamble.rfind(key);
  if (at == preamble.npos) return "";
  preamble.remove_prefix(at);
  std::string_view line = take_until(preamble, '\n');
  take_until(line, ':');
  return std::string(trimmed(take_until(line, '{')));
}

// Among the physical data, as "GM, km^3/s^2 = 398600.4" or "Mass x10^23 (kg) = 6.4171". In cm, g
// and s.
std::optional<double> datum(std::string_view preamble, std::string_view key, Quantity quantity) {
  constexpr std::size_t longest_unit = 40;
  for (std::size_t at = 0; (at = preamble.find(key, at)) != preamble.npos;) {
    std::string_view rest = preamble.substr(at += key.size(), 3 * longest_unit);
    rest = take_until(rest, '\n');
    if (rest.find('=') > longest_unit) continue;
    std::string unit(take_until(rest, '='));
    if (const std::size_t word = unit.find("planet"); word != unit.npos) unit.erase(word, 6);
    std::replace_if(
        unit.begin(), unit.end(), [](char c) { return c == ',' || c == '(' || c == ')'; }, ' ');
    const bool is_bare_gm = trimmed(unit).empty() && quantity == Quantity::gm;
    const std::optional<double> size = parse_unit(is_bare_gm ? "km^3/s^2" : unit, quantity);
    rest.remove_prefix(std::min(rest.find_first_not_of(" ~"), rest.size()));
    auto [value, length] = leading_real(rest);
    // Small moons have "1.08 (10^-4)".
    rest = trimmed(rest.substr(length));
    if (starts_with(rest, "(10^")) value *= std::pow(10, leading_real(rest.substr(4)).value);
    if (size && length > 0 && std::isfinite(value * *size)) return value * *size;
  }
  return std::nullopt;
}

// Among the joined answers for several bodies, such a one would leave its body out.
bool is_refusal(std::string_view line) {
  constexpr std::array phrases{"Multiple major-bodies match", "Matching small-bodies",
                               "No matches found", "No such record", "No ephemeris for target"};
  return std::any_of(phrases.begin(), phrases.end(),
                     [&](const char* phrase) { return contains(line, phrase); });
}

class Translator {
 public:
  Translator(const std::string& name, std::vector<std::string>& warnings)
      : name_(name), warnings_(warnings) {}

  std::string translate(std::string_view text) {
    std::string preamble;
    bool is_inside = false;
    while (!text.empty()) {
      const std::string_view line = trimmed(take_until(text, '\n'));
      ++line_;
      if (starts_with(line, is_inside ? end_mark : start_mark)) {
        is_inside ? end_state() : begin_body(std::exchange(preamble, ""));
        is_inside = !is_inside;
      } else if (!is_inside) {
        if (is_refusal(line))
          fail("Horizons gave no table for one body: " + printable(line.substr(0, 100)));
        preamble.append(line) += '\n';
      } else if (!line.empty()) {
        contains(line, ",") ? take_cells(line) : take_words(line);
      }
    }
    if (is_inside) fail("the file ends before " + std::string(end_mark));
    note_gaps();
    const std::string length = units_[0] == 'K' ? " (km)" : " (au)";
    const std::string velocity = length.substr(0, 4) + (units_.back() == 'S' ? "/s)" : "/day)");
    return "name,epoch (JD),x" + length + ",y" + length + ",z" + length + ",vx" + velocity + ",vy" +
           velocity + ",vz" + velocity + ",mass (kg)\n" + rows_;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error("'" + name_ + "', line " + std::to_string(line_) + ": " + cause);
  }

  void require_same(std::string& kept, const std::string& found, const char* what) const {
    if (bodies_.size() > 1 && kept != found) {
      fail("the " + std::string(what) + " of Horizons' tables differ: '" + kept + "' and '" +
           found + "'");
    }
    kept = found;
  }

  void begin_body(const std::string& preamble) {
    std::string body = setting(preamble, "Target body name");
    if (body.empty()) body = "body " + std::to_string(bodies_.size() + 1);
    bodies_.push_back(body);
    const std::string format = setting(preamble, "Output format");
    const std::string units = setting(preamble, "Output units").substr(0, 4);
    const bool is_full =
        format.empty() || contains("23", format.substr(format[0] == '0' && format.size() > 1, 1));
    if (!is_full || contains(preamble, "R.A._") || contains(preamble, "Date__(") ||
        contains(setting(preamble, "Output type"), "elements")) {
      fail(
          "this table of Horizons lacks positions or velocities; ask it for a Vector Table of type "
          "2");
    }
    if (!is_among(units, {"KM-S", "KM-D", "AU-D"}))
      fail("no line above says 'Output units : KM-S', KM-D or AU-D");
    require_same(units_, units, "units");
    require_same(centre_, setting(preamble, "Center body name"), "centres");
    require_same(frame_,
                 setting(preamble, "Reference frame") + setting(preamble, "Coordinate systm"),
                 "frames");

    const std::string kind = setting(preamble, "Output type");
    if (contains(kind, "CORRECTED") || contains(kind, "ASTROMETRIC") ||
        contains(kind, "APPARENT")) {
      delayed_.push_back(printable(body));
    }
    const std::optional<double> gm = datum(preamble, "GM", Quantity::gm);
    mass_ = (gm ? *gm / newtons_constant : datum(preamble, "Mass", Quantity::mass).value_or(0)) /
            kilogram;
    if (mass_ == 0) massless_.push_back(printable(body));
    first_cell_ = contains(preamble, "delta-T,") ? 3 : 2;
  }

  double number(std::string_view word) const {
    const std::optional<double> value = to_real(word);
    if (!value || !std::isfinite(*value))
      fail("'" + std::string(word.substr(0, 40)) + "' is no finite number");
    return *value;
  }

  void take_cells(std::string_view line) {
    const std::vector<std::string_view> cells = split(line, ',');
    date_ = number(cells[0]);
    for (std::size_t k = first_cell_; k < cells.size() && values_.size() < 6; ++k) {
      if (!cells[k].empty()) values_.push_back(number(cells[k]));
    }
    end_state();
  }

  // "2460000.5 = A.D. 2023-Feb-25", and then lines of "X =-1.5E+08 Y = ...", with or without
  // labels.
  void take_words(std::string_view line) {
    if (contains(line, "A.D.") || contains(line, "B.C.")) {
      end_state();
      date_ = number(trimmed(take_until(line, '=')));
      return;
    }
    if (!date_) fail("a date should come before the vectors");
    if (starts_with(line, "XYZ") || starts_with(line, "sigmas")) {
      if (!starts_with(line, "XYZ")) return;
      take_until(line, ':');
    }
    if (contains(line, "=") && !starts_with(line, values_.empty() ? "X" : "VX")) return;
    std::string words(line);
    std::replace(words.begin(), words.end(), '=', ' ');
    for (const std::string_view word : split(words, ' ')) {
      if (!word.empty() && !is_letter(word[0]) && values_.size() < 6)
        values_.push_back(number(word));
    }
  }

  void end_state() {
    if (!date_) return;
    if (values_.size() < 6)
      fail("a date has only " + std::to_string(values_.size()) + " of X, Y, Z, VX, VY and VZ");
    std::string name = bodies_.back();
    std::replace(name.begin(), name.end(), '"', '\'');
    rows_ += '"' + name + "\"," + exact_text(*date_);
    for (const double value : values_) rows_ += "," + exact_text(value);
    rows_ += "," + exact_text(mass_) + "\n";
    values_.clear();
    date_.reset();
  }

  void note_gaps() {
    const std::string file = "in '" + printable(name_) + "', ";
    if (bodies_.empty()) fail("the file ends without a table");
    if (!massless_.empty()) {
      warnings_.push_back(file + "Horizons gives no mass for " + listed(massless_, " and ") +
                          "; it is taken as 0");
    }
    if (!delayed_.empty()) {
      warnings_.push_back(file + "the vectors of " + listed(delayed_, " and ") +
                          " are corrected for light time, so they are of an earlier moment; ask " +
                          "Horizons for geometric states");
    }
    if (!centre_.empty() && !contains(centre_, "Barycenter") &&
        std::count(bodies_.begin(), bodies_.end(), centre_) == 0) {
      warnings_.push_back(file + "the vectors are relative to " + printable(centre_) +
                          ", which is not among the bodies");
    }
  }

  const std::string& name_;
  std::vector<std::string>& warnings_;
  std::size_t line_ = 0, first_cell_ = 2;
  std::vector<std::string> bodies_, massless_, delayed_;
  std::string units_, centre_, frame_, rows_;
  double mass_ = 0;
  std::optional<double> date_;  // of the state that is being read
  std::vector<double> values_;
};

// The API answers in JSON unless asked for text, with the same lines in one string.
std::string with_line_ends(std::string_view json) {
  std::string text;
  for (std::size_t k = 0; k < json.size(); ++k) {
    const bool is_escape = json[k] == '\\' && k + 1 < json.size();
    if (is_escape) ++k;
    text += is_escape && json[k] == 'n' ? '\n' : json[k];
  }
  return text;
}

}  // namespace

TextBlocks from_horizons(TextBlocks text, std::vector<std::string>& warnings) {
  std::string all = "\n";
  text.append_next(all);
  const auto has_json = [&] { return contains(all, "\\n" + std::string(start_mark)); };
  if (!has_json() && !contains(all, "\n" + std::string(start_mark))) {
    text.rewind();
    return text;
  }
  while (text.append_next(all)) require_memory(all.size(), "the text of '" + text.name() + "'");
  // Answers in text and in JSON may have been joined, and one in JSON may be only a refusal.
  all = with_line_ends(all);
  return {text.name(),
          Translator(text.name(), warnings).translate(std::string_view(all).substr(1))};
}

}  // namespace galsim
