#include "formats/courses/gal_file.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "formats/rows.h"

namespace galsim {
namespace {

constexpr std::size_t mass_column = 2, brightness_column = 5;

// How much like particles some doubles look, if read in rows of a given width.
struct LayoutScore {
  LayoutScore(const std::vector<double>& values, std::size_t width) {
    const auto changes = static_cast<double>(values.size() - width);
    double mean_square = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::size_t column = k % width;
      if (column == mass_column && !(values[k] > 0)) values_in_bad_rows += width;
      if (column == mass_column && values[k] < 0) has_negative_mass = true;
      if (!(values[k] > 0) || values[k] != values[column]) varies[column] = true;
      if (k < width) continue;
      const double a = values[k], b = values[k - width];
      const double change = std::abs(a - b) / (std::abs(a) + std::abs(b));
      if (!(change > 0)) continue;
      roughness += change / changes;
      mean_square += change * change / changes;
    }
    variance = std::max(0.0, mean_square - roughness * roughness) / changes;
  }

  double roughness = 0;  // how much a value differs from the one above it, from 0 to 1
  double variance = 0;   // of that mean, by chance
  std::size_t values_in_bad_rows = 0;  // how many values lie in rows without a positive mass
  bool has_negative_mass = false;
  std::array<bool, 6> varies{};  // false for a column that repeats one positive value
};

}  // namespace

// In the wrong layout every column is a mix of all the fields, so none is constant, values change
// more from row to row, and velocities pose as masses. Without a clear sign it is six columns.
ColumnGuess guess_columns(const std::vector<double>& sample) {
  const LayoutScore five(sample, 5), six(sample, 6);
  if (!six.varies[mass_column] || !six.varies[brightness_column]) return {6};
  if (!five.varies[mass_column]) return {5};

  const double standard_error = std::sqrt(five.variance + six.variance);
  const auto wins = [&](const LayoutScore& a, const LayoutScore& b, double standard_errors) {
    return b.roughness - a.roughness > standard_errors * standard_error ||
           (b.has_negative_mass && !a.has_negative_mass && a.roughness < b.roughness);
  };
  // Five columns are the rarer, so they need more proof.
  const bool is_smoother = five.roughness < 0.85 * six.roughness;
  if (is_smoother && five.values_in_bad_rows <= six.values_in_bad_rows && wins(five, six, 3.5))
    return {5};
  if (wins(six, five, 3)) return {6};
  return {6, wins(six, five, 2) ? ColumnGuess::likely : ColumnGuess::unknown};
}

ColumnGuess layout_of_gal(const InputFile& file) {
  const std::uint64_t doubles = file.size() / sizeof(double);
  if (file.size() % sizeof(double) != 0 || (doubles % 5 != 0 && doubles % 6 != 0)) {
    throw Error("'" + file.path() + "' has " + std::to_string(file.size()) +
                " bytes, which is no whole number of particles of 48 bytes (or of 40, without "
                "brightness)");
  }
  if (doubles == 0 || doubles % fits_both != 0) return {doubles % 6 == 0 ? 6U : 5U};
  std::vector<double> sample(std::min<std::uint64_t>(doubles, sample_size));
  file.read(0, sample.data(), sample.size() * sizeof(double));
  return guess_columns(sample);
}

std::string described(const InputFile& file, std::size_t columns) {
  return std::to_string(file.size() / (columns * sizeof(double))) + " particles" +
         (columns == 5 ? " of five columns" : "");
}

// A count that is mistyped may happen to fit the other layout.
Particles read_gal(const std::string& path, std::size_t count, std::string* doubt) {
  const InputFile file(path);
  const auto [found, certainty] = layout_of_gal(file);
  const auto fits = [&](std::size_t columns) {
    return count == file.size() / (columns * sizeof(double));
  };
  const std::size_t other = found == 6 ? 5 : 6;
  const bool is_clear = certainty == ColumnGuess::clear;
  if (!fits(found) && (is_clear || !fits(other))) {
    throw Error("'" + path + "' holds " + described(file, found) +
                (is_clear ? "" : " or " + described(file, other)) + ", not " +
                std::to_string(count));
  }
  if (!fits(found) && certainty == ColumnGuess::likely && doubt != nullptr) {
    *doubt = "'" + path + "' is read as " + described(file, other) + ", but looks like " +
             described(file, found);
  }
  Particles particles(2, count);
  if ((fits(found) ? found : other) == 6) particles.brightness.resize(count);
  read_rows(file, 0, count, gal_columns<double*>(particles));
  require_finite(particles, "in '" + path + "', ");
  return particles;
}

void write_gal(const std::string& path, const Particles& particles) {
  OutputFile file(path);
  write_rows(file, particles.size(), gal_columns<const double*>(particles));
  file.commit();
}

}  // namespace galsim
