#include "formats/tables/horizons.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "formats/objections.h"
#include "formats/tables/horizons_mass.h"
#include "formats/text.h"
#include "particles.h"
#include "text/exact_text.h"
#include "text/json.h"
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

// The header of the first column says it, and so does the end of the starting time. CT is the old
// name of TDB.
std::string time_scale_in(std::string_view preamble) {
  for (const char* scale : {"UT", "TT", "TDB"}) {
    if (contains(preamble, std::string("JD") + scale)) return scale;
  }
  const std::string start = setting(preamble, "Start time");
  const std::string scale = start.substr(start.rfind(' ') + 1);
  return scale == "CT" || contains(preamble, "JDCT") ? "TDB" : scale;
}

// The centre of a body has several names. A site on it is known by its coordinates.
std::string site_in(std::string_view preamble) {
  std::string name = setting(preamble, "Center-site name");
  if (is_among(name, {"BODYCENTRIC", "GEOCENTRIC", "BODY CENTER"})) return "BODY CENTER";
  const std::string place = setting(preamble, "Center geodetic");
  return name.empty() || place.empty() ? name : name + " at " + place;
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
  Translator(const std::string& name, Contents& contents) : name_(name), contents_(contents) {}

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
    require_one_system();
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
    if (found.empty()) return;
    if (!kept.empty() && kept != found) {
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
    require_same(site_, site_in(preamble), "centre sites");
    require_same(time_scale_, time_scale_in(preamble), "time scales");

    const std::string kind = setting(preamble, "Output type");
    if (contains(kind, "CORRECTED") || contains(kind, "ASTROMETRIC") ||
        contains(kind, "APPARENT")) {
      fail("the vectors of " + body +
           " are corrected for light time, so they are of an earlier "
           "moment; ask Horizons for geometric states");
    }
    try {
      mass_ = horizons_mass(preamble, body);
    } catch (const Error& error) {
      fail(error.what());
    }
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
      const std::string_view scale = line.substr(line.rfind(' ') + 1);
      if (is_among(scale, {"UT", "TT", "TDB"}))
        require_same(time_scale_, std::string(scale), "time scales");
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
    if (!dates_of_[name].insert(*date_).second)
      fail(name + " comes twice at JD " + exact_text(*date_));
    std::replace(name.begin(), name.end(), '"', '\'');
    rows_ += '"' + name + "\"," + exact_text(*date_);
    for (const double value : values_) rows_ += "," + exact_text(value);
    rows_ += "," + exact_text(mass_) + "\n";
    values_.clear();
    date_.reset();
  }

  void require_one_system() const {
    if (bodies_.empty()) fail("the file ends without a table");
    std::map<long, std::string> by_id;
    for (const auto& [body, dates] : dates_of_) {
      const auto& [first, first_dates] = *dates_of_.begin();
      if (dates != first_dates) {
        throw Error(("in '" + name_ + "', ").append(first).append(" and ").append(body) +
                    " are not of the same dates; ask Horizons for the same ones for every body");
      }
      if (const std::optional<long> id = naif_id_of(body)) by_id[*id] = body;
    }
    for (const auto& [id, body] : by_id) {
      if (id < 100 || id > 999 || by_id.count(id / 100) == 0) continue;
      throw Error("in '" + name_ + "', " + by_id.at(id / 100) + " holds the mass of " + body +
                  " too; take the barycentre, or else the planet and its moons");
    }
  }

  void note_gaps() {
    if (!massless_.empty()) {
      contents_.warnings.push_back("in '" + printable(name_) + "', Horizons gives no mass for " +
                                   listed(massless_, " and ") + "; it is taken as 0");
    }
    if (!centre_.empty() && !contains(centre_, "Barycenter") && dates_of_.count(centre_) == 0) {
      add_objection(contents_, name_,
                    {Objection::external_field,
                     "has vectors relative to " + centre_ +
                         ", which is not among the bodies and so pulls on none; add its answer"});
    }
  }

  const std::string& name_;
  Contents& contents_;
  std::size_t line_ = 0, first_cell_ = 2;
  std::vector<std::string> bodies_, massless_;
  std::map<std::string, std::set<double>> dates_of_;  // each body
  std::string units_, centre_, site_, frame_, time_scale_, rows_;
  double mass_ = 0;
  std::optional<double> date_;  // of the state that is being read
  std::vector<double> values_;
};

// The API answers in JSON unless it is asked for text, with the same lines in one string. Answers
// of both kinds may have been joined.
std::string with_json_as_text(std::string_view answers) {
  std::string text;
  while (!answers.empty()) {
    const std::optional<std::string> strings =
        answers[0] == '{' ? take_json_strings(answers) : std::nullopt;
    text.append(strings ? *strings : std::string(take_until(answers, '\n')) + "\n");
  }
  return text;
}

}  // namespace

TextBlocks from_horizons(TextBlocks text, Contents& contents) {
  std::string all = "\n";
  text.append_next(all);
  const auto has_json = [&] { return contains(all, "\\n" + std::string(start_mark)); };
  if (!has_json() && !contains(all, "\n" + std::string(start_mark))) {
    text.rewind();
    return text;
  }
  while (text.append_next(all)) require_memory(all.size(), "the text of '" + text.name() + "'");
  all = with_json_as_text(all);
  return {text.name(),
          Translator(text.name(), contents).translate(std::string_view(all).substr(1))};
}

}  // namespace galsim
