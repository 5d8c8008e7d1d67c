#include "view/lettering.h"

#include <algorithm>
#include <cmath>

#include "text/words.h"

namespace galsim {
namespace {

// A glyph is some lines through the points of a grid, with commas between the lines. A point is a
// digit for its column and a letter for its row. The rows rise from a: the baseline is d, a small
// letter reaches k, and a digit reaches n.
struct Glyph {
  char character;
  std::string_view lines;
};
constexpr double baseline_row = 'd', rows_in_digit = 'n' - 'd', gap_columns = 2.5;

constexpr Glyph glyphs[] = {
    {'0', "2d1e0g0k1m2n4n5m6k6g5e4d2d"},
    {'1', "1l3n3d,1d5d"},
    {'2', "0l1m2n4n5m6l6k5i0d6d"},
    {'3', "0m2n4n6l6k4i2i,4i6h6f4d2d0e"},
    {'4', "5d5n4n0g6g"},
    {'5', "5n1n0i2j4j6h6f4d2d0e"},
    {'6', "5n3n1m0j0f2d4d6f6h4j2j0h"},
    {'7', "0n6n2d"},
    {'8', "2i0k0l2n4n6l6k4i2i0h0f2d4d6f6h4i"},
    {'9', "1d3d5e6h6l4n2n0l0j2h4h6j"},
    {'.', "0d0e1e1d0d"},
    {'-', "0h4h"},
    {'+', "0h6h,3e3k"},
    {'=', "0g6g,0j6j"},
    {'G', "7m5n3n1m0k0g1e3d5d7e7h4h"},
    {'M', "0d0n4g8n8d"},
    {'a', "1k4k5j5d,5h1h0g0e1d3d5f"},
    {'c', "5j4k2k0i0f2d4d5e"},
    {'d', "5n5d,5j4k2k0i0f2d4d5e"},
    {'e', "0h5h5j4k2k0i0f2d5d"},
    {'h', "0n0d,0i2k4k5j5d"},
    {'k', "0n0d,5k0g,2h5d"},
    {'m', "0k0d,0j1k3k4j4d,4j5k7k8j8d"},
    {'p', "0k0a,0j1k3k5i5f3d1d0e"},
    {'r', "0k0d,0i2k4k"},
    {'s', "5k1k0j0i1h4g5f5e4d0d"},
    {'t', "1m1e2d4d,0k4k"},
    {'u', "0k0e1d3d5f,5k5d"},
    {'y', "0k3d,6k2b1a0a"},
    {'z', "0k5k0d5d"},
};

std::string_view lines_of(char character) {
  for (const Glyph& glyph : glyphs) {
    if (glyph.character == character) return glyph.lines;
  }
  return "";
}

// All digits are equally wide, so that a running clock stands still.
double columns_of(char character) {
  char last = is_digit(character) ? '6' : '1';
  for (const char mark : lines_of(character)) {
    if (is_digit(mark)) last = std::max(last, mark);
  }
  return last - '0' + gap_columns;
}

// The pixels [first, second) on one axis that a stroke may touch.
std::pair<std::size_t, std::size_t> pixels_near(double a, double b, double reach,
                                                std::size_t size) {
  const auto pixel = [&](double at) {
    return static_cast<std::size_t>(std::clamp(at, 0.0, static_cast<double>(size)));
  };
  return {pixel(std::min(a, b) - reach), pixel(std::max(a, b) + reach + 1)};
}

}  // namespace

void Pen::line(Spot from, Spot to, Colour colour) { draw({{from, to}}, colour); }

void Pen::write(std::string_view text, Spot start, Colour colour) {
  const double step = size_ / rows_in_digit;
  std::vector<Stroke> strokes;
  for (const char character : text) {
    for (const std::string_view line : split(lines_of(character), ',')) {
      const auto point = [&](std::size_t at) {
        return Spot{start.x + step * (line[at] - '0'),
                    start.y - step * (line[at + 1] - baseline_row)};
      };
      for (std::size_t at = 2; at < line.size(); at += 2) {
        strokes.push_back({point(at - 2), point(at)});
      }
    }
    start.x += step * columns_of(character);
  }
  draw(strokes, colour);
}

double Pen::width_of(std::string_view text) const {
  double columns = -gap_columns;
  for (const char character : text) columns += columns_of(character);
  return columns * size_ / rows_in_digit;
}

void Pen::draw(const std::vector<Stroke>& strokes, Colour colour) {
  const double half_width = std::max(0.5, size_ / 20);
  for (const Stroke& stroke : strokes) blend(stroke, half_width + 1, Colour{});
  for (const Stroke& stroke : strokes) blend(stroke, half_width, colour);
}

void Pen::blend(const Stroke& stroke, double half_width, Colour colour) {
  const auto [from, to] = stroke;
  const auto [left, right] = pixels_near(from.x, to.x, half_width + 1, image_.width);
  const auto [top, bottom] = pixels_near(from.y, to.y, half_width + 1, image_.height);
  const double dx = to.x - from.x, dy = to.y - from.y;
  for (std::size_t y = top; y < bottom; ++y) {
    for (std::size_t x = left; x < right; ++x) {
      const double px = static_cast<double>(x) + 0.5 - from.x;
      const double py = static_cast<double>(y) + 0.5 - from.y;
      const double along = std::clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0.0, 1.0);
      const double cover =
          std::clamp(half_width + 0.5 - std::hypot(px - along * dx, py - along * dy), 0.0, 1.0);
      const auto mixed = [cover](std::uint8_t old, std::uint8_t ink) {
        return static_cast<std::uint8_t>(std::lround(old + cover * (ink - old)));
      };
      Colour& pixel = image_.at(x, y);
      pixel = {mixed(pixel.red, colour.red), mixed(pixel.green, colour.green),
               mixed(pixel.blue, colour.blue)};
    }
  }
}

}  // namespace galsim
