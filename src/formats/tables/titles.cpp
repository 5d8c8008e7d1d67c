#include "formats/tables/titles.h"

#include <array>
#include <map>

#include "columns.h"
#include "formats/tables/ecsv.h"
#include "text/words.h"

namespace galsim {
namespace {

using Triple = std::array<std::string, 3>;

// Each * stands for x, y and z, and each # for 0, 1 and 2 or for 1, 2 and 3.
// A usual name always means its column. The others do only where no better title does.
struct Names {
  const char* column;
  std::string_view usual, others;
};
constexpr Names names_of_columns[] = {
    {"*", "* pos* *pos position* *position",
     "r* *coord coord* *coordinate coordinate* coordinates* *0 *i *init initial* distance* q* p* "
     "x# pos# "
     "position# coord# coordinates# r# q# xyz#"},
    {"v*", "v* vel* *vel velocity* *velocity",
     "*dot d*dt *v u* v*0 v0* v*i v*init initialv* velocities* speed* *speed v# vel# velocity# "
     "velocities# vxyz#"},
    {"mass", "mass m masses",
     "particlemass bodymass mass0 m0 mi mstar stellarmass mp weight masse masa massa msun msol gm "
     "mu"},
    {"id", "id bodyidx particleid particleids", "ids iord pid bodyid"},
    {"time", "time t", ""},
    {"timeidx", "timeidx", ""},
    {"softening", "", "eps epsilon soft softenings softeninglength"},
};

// "Vel_X" is the same as "velx".
std::string simplified(std::string_view title) { return lower_case(without_marks(title)); }

std::optional<Quantity> quantity_of(const Title& title) {
  const std::string& column = title.column;
  if (is_among(column, {"x", "y", "z", "softening", "radius", "a", "q"})) return Quantity::length;
  if (is_among(column, {"inc", "Omega", "omega", "varpi", "M", "f", "lambda"}))
    return Quantity::angle;
  if (is_among(column, {"vx", "vy", "vz"})) return Quantity::velocity;
  if (column == "mass") return title.is_gm ? Quantity::gm : Quantity::mass;
  return is_among(column, {"time", "P"}) ? std::optional(Quantity::time) : std::nullopt;
}

void set_unit(Title& title, std::string_view text) {
  title.unit_text = text;
  if (const auto quantity = quantity_of(title)) title.unit = parse_unit(text, *quantity);
}

Title::Kind kind_of(const std::string& name, const std::string& unit) {
  if (is_among(name, {"name", "names", "body", "bodyname", "object", "objectname", "target",
                      "targetname", "planet", "star", "label", "designation"})) {
    return Title::name;
  }
  for (const char* start :
       {"date", "calendardate", "epoch", "jd", "mjd", "julian", "timestamp", "utc"}) {
    if (starts_with(name, start)) return Title::date;
  }
  if (is_among(name, {"step", "timestep", "frame", "snapshot", "snap", "iteration", "iter"})) {
    return Title::step;
  }
  const bool is_short_v = name.size() <= 6 && starts_with(name, "v") && !starts_with(name, "vol");
  if (is_short_v || parse_unit(unit, Quantity::velocity) || contains(name, "veloc") ||
      contains(name, "speed") || contains(name, "momentum") || starts_with(name, "pm") ||
      is_among(name, {"u", "w", "px", "py", "pz", "rv"})) {
    return Title::like_velocity;
  }
  const bool is_mass = contains(name, "mass") || parse_unit(unit, Quantity::mass) ||
                       is_among(name, {"gm", "mu", "logm", "weight", "m1", "m2"});
  return is_mass ? Title::like_mass : Title::other;
}

// Hands out the titles to the columns that ask for them by name.
class Claims {
 public:
  explicit Claims(const std::vector<std::string>& texts) {
    constexpr std::size_t longest = 80;
    for (const std::string& text : texts) {
      const std::size_t place = titles.size();
      titles.push_back({text});
      const auto [name, unit] = name_and_unit(text);
      whole_.insert({simplified(name), {place, unit}});
      // The unit may also follow the name, as in x_kpc, x/kpc and "x in kpc".
      for (std::size_t at = 1; at < name.size() && name.size() < longest && unit.empty(); ++at) {
        if (!contains("_ /-.", name.substr(at, 1))) continue;
        const bool has_in = is_among(name.substr(at + 1, 3), {"in ", "in_"});
        suffixed_.insert(
            {simplified(name.substr(0, at)), {place, name.substr(at + (has_in ? 4 : 1))}});
      }
    }
  }

  bool has(const std::string& column) const { return claimed_.count(column) > 0; }

  void claim_all(const std::string& name, const std::string& column) {
    const auto [begin, end] = whole_.equal_range(name);
    for (auto found = begin; found != end; ++found) {
      const bool is_temperature = name == "t" && is_among(found->second.unit, {"K", "eV", "keV"});
      if (!is_temperature) claim(found->second, name, column);
    }
  }

  void claim_first(const std::string& name, const std::string& column) {
    const Reading* found = has(column) ? nullptr : find(name, column);
    if (found != nullptr) claim(*found, name, column);
  }

  // All of the first `needed` names, or none.
  void claim_together(const Triple& names, const Triple& columns, std::size_t needed) {
    if (has(columns[0]) || has(columns[1])) return;
    for (std::size_t axis = 0; axis < needed; ++axis) {
      if (find(names[axis], columns[axis]) == nullptr) return;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) claim_first(names[axis], columns[axis]);
  }

  std::vector<Title> titles;

 private:
  struct Reading {
    std::size_t place;
    std::string unit;
  };

  static Title meaning(const Reading& reading, const std::string& name, const std::string& column) {
    Title title{"", column};
    title.is_gm = name == "gm" || name == "mu";
    set_unit(title, reading.unit.empty() && starts_with(name, "ms") && name.size() == 4
                        ? name
                        : reading.unit);
    return title;
  }

  const Reading* find(const std::string& name, const std::string& column) const {
    for (const auto* readings : {&whole_, &suffixed_}) {
      const auto [begin, end] = readings->equal_range(name);
      for (auto found = begin; found != end; ++found) {
        const Reading& reading = found->second;
        if (!titles[reading.place].column.empty()) continue;
        // Mu and T are many things, so only a unit can make them a mass or a time.
        if ((readings == &whole_ && name != "mu" && name != "t") ||
            meaning(reading, name, column).unit)
          return &reading;
      }
    }
    return nullptr;
  }

  void claim(const Reading& reading, const std::string& name, const std::string& column) {
    Title title = meaning(reading, name, column);
    title.text = titles[reading.place].text;
    titles[reading.place] = std::move(title);
    claimed_[column] = reading.place;
  }

  std::multimap<std::string, Reading> whole_, suffixed_;  // by simplified name
  std::map<std::string, std::size_t> claimed_;
};

Triple spelt_out(std::string_view pattern, std::string_view axes) {
  Triple names;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (const char c : pattern) names[axis] += c == '*' || c == '#' ? axes[axis] : c;
  }
  return names;
}

void claim_for(const Names& names, Claims& claims) {
  const Triple columns = spelt_out(names.column, "xyz");
  const std::size_t axes = columns[0] == columns[1] ? 1 : 3;
  for (const bool is_whole : {true, false}) {
    for (const std::string_view pattern : split(names.usual, ' ')) {
      for (std::size_t axis = 0; axis < axes && !pattern.empty(); ++axis) {
        const std::string name = spelt_out(pattern, "xyz")[axis];
        is_whole ? claims.claim_all(name, columns[axis]) : claims.claim_first(name, columns[axis]);
      }
    }
  }
  const bool is_velocity = columns[0] == "vx";
  const std::size_t needed = is_velocity && claims.has("z") ? 3 : 2;
  for (const std::string_view pattern : split(names.others, ' ')) {
    if (pattern.empty()) continue;
    if (axes == 1) {
      claims.claim_first(std::string(pattern), columns[0]);
    } else if (!contains(pattern, "#")) {
      claims.claim_together(spelt_out(pattern, "xyz"), columns, needed);
    } else {
      // Two numbered columns may as well belong to two bodies.
      for (const char* digits : {"012", "123"})
        claims.claim_together(spelt_out(pattern, digits), columns, 3);
    }
  }
  if (is_velocity) claims.claim_together({"u", "v", "w"}, columns, needed);
}

std::vector<Title> claimed(const std::vector<std::string>& texts) {
  Claims claims(texts);
  for (const KnownColumn& known : known_columns) {
    if (known.name == std::string("id")) continue;
    claims.claim_all(simplified(known.name), known.name);
    claims.claim_first(simplified(known.name), known.name);
  }
  for (const Names& names : names_of_columns) claim_for(names, claims);
  return claims.titles;
}

// Of several titles with one column's usual name, some may plainly be other things: one without a
// fitting unit beside one with it, as "Mass(t=0)" beside "Mass [Msun]"; and the metallicity Z
// beside x, y and z. Any others clash.
void settle_clashes(std::vector<Title>& titles) {
  const std::vector<Title> before = titles;
  const auto any = [&](const auto& is_so) {
    return std::any_of(before.begin(), before.end(), is_so);
  };
  const auto has_text = [&](const char* text) {
    return any([&](const Title& other) { return other.text == text; });
  };
  for (Title& title : titles) {
    const bool is_outdone = !title.unit && any([&](const Title& other) {
      return other.column == title.column && other.unit;
    });
    const bool is_metallicity = title.text == "Z" && has_text("z") && has_text("x");
    if (is_outdone || is_metallicity) title = {title.text};
  }
}

// From a list such as "kpc, Msun, km/s" or "length = au; mass = Msun; time = yr".
std::string unit_among(std::string_view list, Quantity quantity) {
  std::string found;
  for (std::string_view part : split(list, contains(list, ";") ? ';' : ',')) {
    if (contains(part, "=")) take_until(part, '=');
    if (parse_unit(part, quantity)) found = trimmed(part);
  }
  if (!found.empty() || quantity != Quantity::velocity) return found;
  const auto size_of = [&](Quantity part) { return parse_unit(unit_among(list, part), part); };
  const std::optional<double> length = size_of(Quantity::length), time = size_of(Quantity::time);
  return length && time ? unit_text(*length / *time, Quantity::velocity) : "";
}

}  // namespace

std::string without_marks(std::string_view title) {
  std::string name(title);
  const auto is_mark = [](char c) { return contains(" _-./$\\{}", std::string_view(&c, 1)); };
  name.erase(std::remove_if(name.begin(), name.end(), is_mark), name.end());
  return name;
}

std::pair<std::string, std::string> name_and_unit(std::string_view title) {
  // A spreadsheet that saves a header from behind # makes that part of the first title.
  if (starts_with(title, "#")) title.remove_prefix(1);
  std::string name;
  for (;;) {
    const std::size_t open = title.find_first_of("([");
    name += title.substr(0, open);
    if (open == title.npos) return {name, ""};
    title.remove_prefix(open + 1);
    const bool is_axis =
        title.size() > 1 && contains("0123xyz", title.substr(0, 1)) &&
        contains(")]", title.substr(1, 1)) &&
        !is_among(simplified(name), {"x", "y", "z", "vx", "vy", "vz", "m", "mass"});
    if (!is_axis) return {name, std::string(trimmed(title.substr(0, title.find_last_of(")]"))))};
    name += title[0];
    title.remove_prefix(2);
  }
}

std::vector<Title> understand(const std::vector<std::string>& texts) {
  std::vector<Title> titles = claimed(texts);
  settle_clashes(titles);
  for (Title& title : titles) {
    const auto [name, unit] = name_and_unit(title.text);
    if (title.column.empty()) title.kind = kind_of(simplified(name), unit);
  }
  return titles;
}

bool is_header(const std::vector<std::string>& texts) {
  const auto starts_as_word = [](const std::string& text) {
    return !text.empty() && !is_digit(text[0]) && text[0] != '-';
  };
  if (std::count_if(texts.begin(), texts.end(), starts_as_word) < 2) return false;
  std::map<std::string, std::size_t> seen;
  for (const Title& title : claimed(texts)) ++seen[title.column];
  return seen.count("x") > 0 && seen.count("y") > 0 &&
         (seen.count("mass") > 0 || 2 * seen[""] < texts.size());
}

void add_units_from(std::string_view comments, std::vector<Title>& titles) {
  const auto lacks_unit = [](const Title& title) {
    return !title.column.empty() && title.unit_text.empty();
  };
  for (const auto& [name, unit, components] : ecsv_columns(comments)) {
    for (Title& title : titles) {
      const bool is_it =
          title.text == name || std::count(components.begin(), components.end(), title.text) > 0;
      if (is_it && lacks_unit(title)) set_unit(title, unit);
    }
  }
  while (!comments.empty()) {
    const std::string_view line = take_until(comments, '\n');
    const std::size_t at = lower_case(line).find("units:");
    for (Title& title : titles) {
      const std::optional<Quantity> quantity = quantity_of(title);
      if (at == line.npos || !quantity || !lacks_unit(title)) continue;
      const std::string found = unit_among(line.substr(at + 6), *quantity);
      if (!found.empty()) set_unit(title, found);
    }
  }
}

std::string unit_mentioned_in(std::string_view text) {
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    for (end = at; end < text.size() && is_letter(text[end]);) ++end;
    const std::string_view word = text.substr(at, end - at);
    if (is_among(lower_case(word),
                 {"pc", "kpc", "mpc", "au", "km", "kg", "msun", "msol", "solar"})) {
      return std::string(word);
    }
  }
  return "";
}

std::string plain_name(std::string_view title) {
  constexpr std::size_t longest = 60;
  std::string name;
  for (const char c : name_and_unit(title.substr(0, longest)).first) {
    if (is_letter(c) || is_digit(c) || c == '_') {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  while (!name.empty() && name.back() == '_') name.pop_back();
  return name;
}

}  // namespace galsim
