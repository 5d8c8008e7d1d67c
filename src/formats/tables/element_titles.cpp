#include "formats/tables/element_titles.h"

#include <algorithm>

#include "text/words.h"

namespace galsim {
namespace {

struct ElementNames {
  const char* column;
  int choice;  // columns with the same number stand in for each other, and the first is preferred
  std::optional<Quantity> quantity;
  std::string_view with_case, in_any_case;
};

constexpr ElementNames element_names[] = {
    {"a", 0, Quantity::length, "", "a sma semimajoraxis semimajor"},
    {"q", 0, Quantity::length, "q",
     "qr pericentredistance pericenterdistance periapsisdistance periheliondistance"},
    {"P", 0, Quantity::time, "P", "period orbitalperiod"},
    {"e", 1, std::nullopt, "e E", "ec ecc eccentricity"},
    {"inc", 2, Quantity::angle, "", "i in inc incl inclination"},
    {"Omega", 3, Quantity::angle, "Omega OMEGA \u03a9",
     "node om raan lan ascnode ascendingnode longnode longascnode longitudeofascendingnode "
     "longitudeoftheascendingnode"},
    {"omega", 4, Quantity::angle, "omega \u03c9",
     "w argperi argp aop argumentofpericentre argumentofpericenter argumentofperiapsis "
     "argumentofperihelion"},
    {"varpi", 4, Quantity::angle, "\u03d6",
     "varpi pomega longperi longitudeofpericentre longitudeofpericenter longitudeofperiapsis "
     "longitudeofperihelion"},
    {"M", 5, Quantity::angle, "M M0", "ma meananomaly meananom"},
    {"f", 5, Quantity::angle, "f \u03bd", "ta nu trueanomaly trueanom"},
    {"lambda", 5, Quantity::angle, "\u03bb", "lambda meanlongitude meanlong"},
    {"primary", 6, std::nullopt, "", "primary parent centralbody"},
};

bool is_spelling_of(const ElementNames& names, std::string_view name) {
  const auto is_in = [](std::string_view list, const std::string& word) {
    const std::vector<std::string_view> words = split(list, ' ');
    return !word.empty() && std::find(words.begin(), words.end(), word) != words.end();
  };
  const std::string bare = without_marks(name);
  return is_in(names.with_case, bare) || is_in(names.in_any_case, lower_case(bare));
}

// The unit may stand in brackets, or follow the name, as in a_au and "inc in deg".
Title element_title(const std::string& text) {
  constexpr std::size_t longest = 80;
  if (text.size() > longest) return {text};
  const auto [name, unit] = name_and_unit(text);
  for (const ElementNames& names : element_names) {
    const auto titled = [&](const std::string& unit_text) {
      return Title{text, names.column, Title::other, unit_text,
                   names.quantity ? parse_unit(unit_text, *names.quantity) : std::nullopt};
    };
    if (is_spelling_of(names, name) && !parse_unit(unit, Quantity::mass)) return titled(unit);
    for (std::size_t at = 1; at < name.size() && unit.empty(); ++at) {
      if (!contains("_ /-.", name.substr(at, 1))) continue;
      const bool has_in = is_among(name.substr(at + 1, 3), {"in ", "in_"});
      Title title = titled(name.substr(at + (has_in ? 4 : 1)));
      if (title.unit && is_spelling_of(names, name.substr(0, at))) return title;
    }
  }
  return {text};
}

bool has_title_for(const std::vector<Title>& titles, std::string_view column) {
  return std::any_of(titles.begin(), titles.end(),
                     [&](const Title& title) { return title.column == column; });
}

std::vector<Title> element_titles(const std::vector<std::string>& texts) {
  std::vector<Title> titles(texts.size());
  std::transform(texts.begin(), texts.end(), titles.begin(), element_title);
  // Beside e, E is the eccentric anomaly or an energy.
  const auto is_e = [](const Title& title) { return title.column == "e"; };
  const bool has_two = std::count_if(titles.begin(), titles.end(), is_e) > 1;
  for (Title& title : titles) {
    if (has_two && trimmed(name_and_unit(title.text).first) == "E") title = {title.text};
  }
  return titles;
}

void keep_first_choices(std::vector<Title>& titles) {
  int chosen = -1;
  for (const ElementNames& names : element_names) {
    for (Title& title : titles) {
      if (names.choice == chosen && title.column == names.column) title = {title.text};
    }
    if (has_title_for(titles, names.column)) chosen = names.choice;
  }
}

}  // namespace

bool names_orbital_elements(const std::vector<std::string>& texts) {
  const auto is_number = [](const std::string& text) { return !text.empty() && is_digit(text[0]); };
  if (std::count_if(texts.begin(), texts.end(), is_number) > 2) return false;
  const std::vector<Title> titles = element_titles(texts);
  return has_title_for(titles, "e") &&
         (has_title_for(titles, "a") || has_title_for(titles, "q") || has_title_for(titles, "P"));
}

std::vector<Title> understand_elements(const std::vector<std::string>& texts) {
  std::vector<Title> titles = element_titles(texts);
  std::vector<std::string> others = texts;
  for (std::size_t k = 0; k < texts.size(); ++k) {
    // Beside elements, T is a period or the time of pericentre, and not that of the table.
    if (!titles[k].column.empty() || trimmed(name_and_unit(texts[k]).first) == "T")
      others[k].clear();
  }
  keep_first_choices(titles);
  const std::vector<Title> meanings = understand(others);
  for (std::size_t k = 0; k < texts.size(); ++k) {
    if (!others[k].empty() && !is_among(meanings[k].column, {"x", "y", "z", "vx", "vy", "vz"}))
      titles[k] = meanings[k];
  }
  return titles;
}

}  // namespace galsim
