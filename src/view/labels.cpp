#include "view/labels.h"

#include <algorithm>
#include <cmath>

#include "data/units.h"
#include "text/words.h"
#include "view/lettering.h"

namespace galsim {
namespace {

struct LabelUnit {
  const char* name;
  double least;  // of it, below which the next unit reads better
};
constexpr LabelUnit length_units[] = {{"Mpc", 1},   {"kpc", 1}, {"pc", 0.01},
                                      {"au", 0.01}, {"km", 1},  {"m", 0}};
constexpr LabelUnit time_units[] = {{"Gyr", 1},  {"Myr", 0.1}, {"yr", 1},
                                    {"days", 1}, {"h", 1},     {"s", 0}};

// The name, after a space, and the size in cgs of the unit that suits a value in cgs.
template <class Table>
std::pair<std::string, double> unit_for(double value, const Table& table, Quantity quantity) {
  std::pair<std::string, double> unit;
  for (const LabelUnit& row : table) {
    unit = {std::string(" ") + row.name, parse_unit(row.name, quantity).value_or(1)};
    if (value >= 0.999 * row.least * unit.second) break;
  }
  return unit;
}

bool is_whole(double value) {
  return std::abs(value - std::round(value)) <= 1e-3 * std::min(1.0, std::abs(value));
}

// A dark colour would not be legible as text.
Colour at_full_brightness(Colour colour) {
  const int most = std::max<int>({colour.red, colour.green, colour.blue, 1});
  const auto raised = [&](int channel) {
    return static_cast<std::uint8_t>(channel * std::max(most, 170) / most);
  };
  return {raised(colour.red), raised(colour.green), raised(colour.blue)};
}

}  // namespace

ScaleBar scale_bar(double longest, double unit) {
  const auto [name, size] = unit > 0 ? unit_for(longest * unit, length_units, Quantity::length)
                                     : std::pair<std::string, double>("", 1);
  const double factor = unit > 0 ? unit / size : 1, most = longest * factor * (1 + 1e-9);
  const double power = std::pow(10.0, std::floor(std::log10(most)));
  const double length = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
  return {length / factor, rounded(length) + name};
}

ClockFace::ClockFace(const std::vector<double>& times, std::size_t frames, double unit) {
  const double duration = std::abs(times.back() - times.front());
  const double scale = duration > 0 ? duration : times.back() != 0 ? std::abs(times.back()) : 1;
  if (unit > 0) {
    const auto [name, size] = unit_for(scale * unit, time_units, Quantity::time);
    unit_name_ = name;
    factor_ = unit / size;
  }
  // At most, a single time gets four digits, and a film one more than its step needs.
  const double step = duration > 0 ? duration / static_cast<double>(frames - 1) : 0;
  const double most = 1 - std::floor(std::log10(factor_ * (step > 0 ? step : scale / 100)) + 1e-6);
  has_exponent_ = !(most <= 8 && std::abs(times.back() * factor_) < 1e10);
  const auto is_exact = [&](double time) {
    return is_whole(time * factor_ * std::pow(10.0, decimals_));
  };
  while (!has_exponent_ && decimals_ < most &&
         !(is_exact(step) && std::all_of(times.begin(), times.end(), is_exact))) {
    ++decimals_;
  }
}

std::string ClockFace::operator()(double time) const {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), has_exponent_ ? "%.*e" : "%.*f",
                has_exponent_ ? 3 : decimals_, time * factor_);
  return "t = " + (text.data() + unit_name_);
}

void draw_labels(Image& image, double pixels_per_length, const Caption& caption,
                 const Palette& palette) {
  constexpr Colour ink{225, 225, 225};
  constexpr std::size_t least_side = 160;
  if (std::min(image.width, image.height) < least_side) return;
  const auto width = static_cast<double>(image.width), height = static_cast<double>(image.height);
  const double size = std::max(10.0, std::round(std::min(width, height) / 50));
  // The middle of a pixel gives the sharpest lines.
  const double left = size + 0.5, bottom = height - left;
  Pen pen(image, size);
  pen.write(caption.time, {left, left + size}, ink);

  const ScaleBar bar = scale_bar(width / 4 / pixels_per_length, caption.unit_of_length);
  const double bar_pixels = bar.length * pixels_per_length;
  if (bar_pixels > 0 && bar_pixels < width) {
    pen.line({left, bottom}, {left + bar_pixels, bottom}, ink);
    pen.write(bar.text, {left, bottom - std::round(0.7 * size)}, ink);
  }

  double right = width - left;
  const auto write_leftwards = [&](const std::string& word, Colour colour) {
    right -= std::round(pen.width_of(word));
    pen.write(word, {right, bottom}, colour);
    right -= std::round(0.7 * size);
  };
  const double key_width = size * (4 + 1.3 * static_cast<double>(caption.types.count()));
  if (caption.types.none() || key_width > 0.6 * width) return;
  for (std::size_t type = caption.types.size(); type-- > 0;) {
    if (!caption.types[type]) continue;
    write_leftwards(std::to_string(type), at_full_brightness(palette[type]));
  }
  write_leftwards(caption.types.count() == 1 ? "type" : "types", ink);
}

}  // namespace galsim
