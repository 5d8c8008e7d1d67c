#include "formats/tables/mercury.h"

#include <algorithm>
#include <cmath>

#include "data/units.h"
#include "elements.h"
#include "formats/binary.h"
#include "formats/text.h"
#include "text/exact_text.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::string_view mercury_mark = ")O+_0";

// Commas and equals signs only separate words, as blanks do.
std::vector<std::string_view> mercury_words(std::string_view line) {
  std::vector<std::string_view> words;
  while (!line.empty()) {
    const std::size_t end = std::min(line.find_first_of(" \t,="), line.size());
    if (end > 0) words.push_back(line.substr(0, end));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  return words;
}

struct MercuryBody {
  enum Style { cartesian, asteroidal, cometary };

  std::string name;
  Style style = cartesian;
  std::optional<double> epoch{};
  double mass = 0, density = 1;
  std::array<double, 6> values{};
};

class MercuryTranslator {
 public:
  MercuryTranslator(const std::string& path, std::string text, Contents& contents)
      : text_(path, std::move(text)), contents_(contents) {}

  std::string translate() {
    read_parameters();
    while (next_line()) {
      if (!style_) {
        read_style();
      } else if (lacks_epoch_) {
        epoch_ = text_.real(words_.back(), "the epoch");
        lacks_epoch_ = false;
      } else {
        read_body();
      }
    }
    if (!style_ || lacks_epoch_) text_.fail("the file ends before its style and epoch are given");
    if (has_comet_forces_) warn("the non-gravitational forces a1, a2 and a3 are left out");
    if (has_spins_) contents_.unread.emplace_back("the spins");
    return table();
  }

 private:
  void warn(const std::string& warning) {
    contents_.warnings.push_back("in '" + printable(text_.name()) + "', " + warning);
  }

  void read_parameters() {
    const std::string path = text_.name().substr(0, text_.name().rfind('/') + 1) + "param.in";
    bool has_mass = false;
    TextReader parameters = is_plain_file(path) ? TextReader(path) : TextReader(path, "");
    for (std::string_view line; !(line = parameters.line()).empty();) {
      if (line[0] == ')' || !contains(line, "=")) continue;
      const std::string label = lower_case(line.substr(0, line.rfind('=')));
      const auto value = [&] { return parameters.real(mercury_words(line).back(), label); };
      if (contains(label, "central mass")) central_mass_ = value(), has_mass = true;
      if (contains(label, "radius of central body")) central_radius_ = value();
      if (contains(label, "central j") && value() != 0)
        warn("the central body's oblateness, which param.in gives, is left out");
    }
    if (!has_mass) warn("the central mass is taken as 1 Msun, since no param.in beside it has one");
  }

  // Passes over comments. The first line of a file starts its heading anew.
  bool next_line() {
    for (std::string_view line; !(line = text_.line()).empty();) {
      if (starts_with(line, mercury_mark)) {
        style_.reset();
        lacks_epoch_ = !contains(lower_case(line), "small");
      }
      words_ = mercury_words(line);
      if (line[0] != ')' && !words_.empty()) return true;
    }
    return false;
  }

  void read_style() {
    const std::string start = lower_case(words_.back().substr(0, 3));
    if (start == "car") style_ = MercuryBody::cartesian;
    if (start == "ast") style_ = MercuryBody::asteroidal;
    if (start == "com") style_ = MercuryBody::cometary;
    if (style_) return;
    text_.fail("Mercury's big.in and small.in start with Cartesian, Asteroidal or Cometary, not '" +
               std::string(words_.back()) + "'");
  }

  void read_body() {
    MercuryBody body{std::string(words_[0]), style_.value(), epoch_};
    for (std::size_t k = 1; k < words_.size(); k += 2) {
      const std::string key = lower_case(words_[k]);
      if (k + 1 == words_.size() || !is_among(key, {"m", "r", "d", "ep", "a1", "a2", "a3", "b"})) {
        text_.fail("'" + key + "' is none of a body's m=, r=, d=, ep=, a1=, a2= and a3=");
      }
      const double value = text_.real(words_[k + 1], key);
      if (key == "m") body.mass = value;
      if (key == "d") body.density = value;
      if (key == "ep") body.epoch = value;
      has_comet_forces_ = has_comet_forces_ || (contains("ab", key.substr(0, 1)) && value != 0);
    }
    if (body.density <= 0) text_.fail("the density d must be above 0");
    if (body.style == MercuryBody::cometary && !body.epoch) {
      text_.fail(body.name + " has no epoch; join the files, as in cat big.in small.in >all.in");
    }
    // Six coordinates and three components of the spin follow, on any number of lines.
    for (std::size_t count = 0; count < 9;) {
      if (!next_line() || !style_ || count + words_.size() > 9) {
        text_.fail(body.name + " needs six coordinates and three components of its spin");
      }
      for (const std::string_view word : words_) {
        const double value = text_.real(word, "a coordinate or spin of " + body.name);
        if (count < 6) body.values[count] = value;
        has_spins_ = has_spins_ || (count >= 6 && value != 0);
        ++count;
      }
    }
    bodies_.push_back(std::move(body));
  }

  // As q, e, inc, Omega, omega and f, which hold every kind of orbit.
  std::array<double, 6> elements_of(const MercuryBody& body) const try {
    const double G = UnitSystem{astronomical_unit, solar_mass, astronomical_unit / day}.G();
    const double mu = G * (central_mass_ + body.mass);
    const std::array<double, 6>& given = body.values;
    if (body.style == MercuryBody::cartesian) {
      const OsculatingOrbit orbit =
          orbit_of({{given[0], given[1], given[2]}, {given[3], given[4], given[5]}}, mu);
      return {orbit.pericentre, orbit.e, orbit.inc, orbit.Omega, orbit.omega, orbit.f};
    }
    const double e = given[1];
    const bool is_comet = body.style == MercuryBody::cometary;
    const double q = is_comet ? given[0] : given[0] * (1 - e);
    const double since = is_comet ? (body.epoch.value() - given[5]) * std::sqrt(mu / q) / q : 0;
    Elements in_plane{given[0], e, 0, 0, 0, given[5] * degree};
    if (is_comet) in_plane.q = q, in_plane.M = since * std::pow(std::abs(1 - e), 1.5);
    // A parabola's anomaly solves Barker's equation, which is a cubic in tan(f / 2).
    if (is_comet && e == 1)
      in_plane.f = 2 * std::atan(2 * std::sinh(std::asinh(since * 3 / std::sqrt(8.0)) / 3));
    const std::array<double, 3> position = state_of(in_plane, mu).position;
    return {q,
            e,
            given[2] * degree,
            given[4] * degree,
            given[3] * degree,
            std::atan2(position[1], position[0])};
  } catch (const Error& error) {
    throw Error("in '" + text_.name() + "', for " + body.name + ", " + error.what());
  }

  std::string table() const {
    const bool is_cartesian = std::all_of(bodies_.begin(), bodies_.end(), [](const auto& body) {
      return body.style == MercuryBody::cartesian;
    });
    std::string text = "# units: au, Msun, day, rad\n";
    text += is_cartesian ? "x,y,z,vx,vy,vz" : "q,e,inc,Omega,omega,f";
    text += ",mass,radius,epoch (day),name\n";
    const auto add_row = [&](const MercuryBody& body, const std::array<double, 6>& values,
                             double radius) {
      for (const double value : values) text += exact_text(value) + ",";
      for (const double value : {body.mass, radius, body.epoch.value_or(0)})
        text += exact_text(value) + ",";
      text += '"';
      for (const char c : body.name) text.append(c == '"' ? 2 : 1, c);
      text += "\"\n";
    };
    const std::optional<double> epoch = epoch_ || bodies_.empty() ? epoch_ : bodies_[0].epoch;
    add_row({"central", MercuryBody::cartesian, epoch, central_mass_}, {}, central_radius_);
    for (const MercuryBody& body : bodies_) {
      const double volume = body.mass * solar_mass / body.density;
      add_row(body, is_cartesian ? body.values : elements_of(body),
              std::cbrt(volume * 3 / (4 * std::acos(-1.0))) / astronomical_unit);
    }
    return text;
  }

  TextReader text_;
  Contents& contents_;
  std::vector<std::string_view> words_;  // of the latest line
  std::optional<MercuryBody::Style> style_;
  std::optional<double> epoch_;  // of the big bodies
  bool lacks_epoch_ = false, has_comet_forces_ = false, has_spins_ = false;
  double central_mass_ = 1, central_radius_ = 6.957e10 / astronomical_unit;
  std::vector<MercuryBody> bodies_;
};

}  // namespace

TextBlocks from_mercury(TextBlocks text, Contents& contents) {
  std::string all;
  text.append_next(all);
  if (!starts_with(
          std::string_view(all).substr(std::min(all.find_first_not_of(" \t\n"), all.size())),
          mercury_mark)) {
    text.rewind();
    return text;
  }
  while (text.append_next(all)) require_memory(all.size(), "the text of '" + text.name() + "'");
  return {text.name(), MercuryTranslator(text.name(), std::move(all), contents).translate()};
}

}  // namespace galsim
