#include "view/palette.h"

#include "pictures.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

// The types from 0 on take these in turn, so a disc is blue and a bulge is orange.
constexpr Named<Colour> named_colours[] = {
    {{90, 235, 130}, "green"},  {{255, 255, 255}, "white"},   {{110, 165, 255}, "blue"},
    {{255, 165, 70}, "orange"}, {{255, 235, 120}, "yellow"},  {{255, 75, 65}, "red"},
    {{80, 235, 240}, "cyan"},   {{255, 100, 225}, "magenta"}, {{165, 110, 255}, "purple"},
    {{140, 140, 140}, "grey"}};

constexpr Colour halo_colour{52, 31, 68};

}  // namespace

std::string colour_choices() { return choices_in(named_colours); }

Colour parse_colour(const std::string& text) {
  const std::string name = lower_case(text);
  for (const auto& row : named_colours) {
    if (row.name == (name == "gray" ? "grey" : name)) return row.value;
  }
  if (name.size() != 7 || name[0] != '#' ||
      name.find_first_not_of("0123456789abcdef", 1) != name.npos) {
    throw Error("a colour must be " + colour_choices() + ", or be written as #ffa040; not '" +
                text + "'");
  }
  const auto byte = [&](std::size_t at) {
    return static_cast<std::uint8_t>(std::stoi(name.substr(at, 2), nullptr, 16));
  };
  return {byte(1), byte(3), byte(5)};
}

Palette palette_for(const Types& halo, const std::map<int, std::string>& chosen) {
  Palette palette;
  for (std::size_t type = 0; type < palette.size(); ++type) {
    palette[type] = halo[type] ? halo_colour : named_colours[type % std::size(named_colours)].value;
  }
  for (const auto& [type, colour] : chosen) {
    palette.at(static_cast<std::size_t>(type)) = parse_colour(colour);
  }
  return palette;
}

}  // namespace galsim
