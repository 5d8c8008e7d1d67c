#include "formats/courses/gal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "formats/files.h"
#include "formats/rows.h"
#include "galsim_error.h"

namespace galsim {
namespace {

constexpr std::size_t mass_column = 2, brightness_column = 5;

// A multiple of 30 doubles is whole rows of five and of six. Then the first values must decide.
constexpr std::size_t fits_both = 30, sample_size = 3000;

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

struct ColumnGuess {
  std::size_t columns = 6;
  enum { unknown, likely, clear } certainty = clear;
};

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

ColumnGuess layout_of(const InputFile& file) {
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

template <class Column, class SomeParticles>
std::vector<Column> columns_of(SomeParticles& particles) {
  std::vector<Column> columns{particles.position[0].data(), particles.position[1].data(),
                              particles.mass.data(), particles.velocity[0].data(),
                              particles.velocity[1].data()};
  if (!particles.brightness.empty()) columns.push_back(particles.brightness.data());
  return columns;
}

class GalReader : public ParticleReader {
 public:
  explicit GalReader(const std::string& path)
      : ParticleReader(path), file_(path), layout_(layout_of(file_)) {
    use(layout_.columns);
    if (layout_.certainty == ColumnGuess::clear) return;
    const std::string text =
        "is read as " + described(6) + " of six columns, but may be " + described(5);
    contents_.doubt = "'" + path + "' " + text;
    contents_.objections = {{Objection::layout, text}};
  }

  void require_columns(std::size_t columns) {
    if (file_.size() % (columns * sizeof(double)) != 0) {
      throw Error("'" + path() + "' has " + std::to_string(file_.size()) +
                  " bytes, which is no whole number of rows of " + std::to_string(columns) +
                  " doubles");
    }
    use(columns);
  }

  // A count that is mistyped may happen to fit the other layout.
  void require_count(std::size_t count) {
    const std::size_t found = layout_.columns, other = found == 6 ? 5 : 6;
    if (count == contents_.count) return use(found);
    const bool is_clear = layout_.certainty == ColumnGuess::clear;
    if (is_clear || count != rows_of(other)) {
      throw Error("'" + path() + "' holds " + described(found) +
                  (is_clear ? "" : " or " + described(other)) + ", not " + std::to_string(count));
    }
    use(other);
    if (layout_.certainty == ColumnGuess::unknown) return;
    contents_.doubt =
        "'" + path() + "' is read as " + described(other) + ", but looks like " + described(found);
  }

 private:
  std::size_t rows_of(std::size_t columns) const {
    return file_.size() / (columns * sizeof(double));
  }

  std::string described(std::size_t columns) const {
    return std::to_string(rows_of(columns)) + " particles" +
           (columns == 5 ? " of five columns" : "");
  }

  void use(std::size_t columns) {
    row_bytes_ = columns * sizeof(double);
    contents_.format = Format::gal;
    contents_.dim = 2;
    contents_.count = rows_of(columns);
    contents_.has_brightness = columns == 6;
    contents_.physics = uppsala_physics(contents_.count);
    contents_.doubt.clear();
    contents_.objections.clear();
  }

  void fill(std::size_t first, Particles& chunk) override {
    read_rows(file_, first * row_bytes_, chunk.size(), columns_of<double*>(chunk));
  }

  InputFile file_;
  ColumnGuess layout_;
  std::size_t row_bytes_ = 0;
};

// Adds a brightness of 1 if five columns would be read back as six. It holds back the first rows
// until it knows.
class GalWriter : public ParticleWriter {
 public:
  GalWriter(const std::string& path, std::size_t count) : path_(path), file_(path), count_(count) {}

  void write(const Particles& chunk) override {
    std::vector<const double*> columns = columns_of<const double*>(chunk);
    std::size_t rows = chunk.size();
    const std::size_t doubles = count_ * columns.size();
    for (; !is_settled_ && rows > 0 && doubles % fits_both == 0; --rows) {
      for (const double*& column : columns) sample_.push_back(*column++);
      if (sample_.size() == std::min(doubles, sample_size)) settle(columns.size());
    }
    const std::vector<double> ones(adds_brightness_ ? rows : 0, 1);
    if (adds_brightness_) columns.push_back(ones.data());
    write_rows(file_, rows, columns);
  }

  void commit() override { file_.commit(); }

 private:
  void settle(std::size_t width) {
    is_settled_ = true;
    const bool misread = guess_columns(sample_).columns != width;
    if (misread && width == 6) {
      throw Error("'" + path_ + "' would read back as " + std::to_string(count_ / 5 * 6) +
                  " particles of five columns; write these in another format");
    }
    adds_brightness_ = misread;
    std::vector<double> rows;
    for (std::size_t k = 0; k < sample_.size(); ++k) {
      rows.push_back(sample_[k]);
      if (adds_brightness_ && k % width == width - 1) rows.push_back(1);
    }
    file_.write(rows.data(), rows.size() * sizeof(double));
  }

  std::string path_;
  OutputFile file_;
  std::size_t count_;
  std::vector<double> sample_;
  bool is_settled_ = false, adds_brightness_ = false;
};

}  // namespace

std::unique_ptr<ParticleReader> open_gal(const std::string& path) {
  return std::make_unique<GalReader>(path);
}

std::unique_ptr<ParticleReader> open_gal_with_columns(const std::string& path,
                                                      std::size_t columns) {
  auto reader = std::make_unique<GalReader>(path);
  reader->require_columns(columns);
  return reader;
}

std::unique_ptr<ParticleReader> open_gal_with_count(const std::string& path, std::size_t count) {
  auto reader = std::make_unique<GalReader>(path);
  reader->require_count(count);
  return reader;
}

std::unique_ptr<ParticleWriter> create_gal(const std::string& path, const Contents& contents) {
  return std::make_unique<GalWriter>(path, contents.count);
}

Particles read_gal(const std::string& path, std::optional<std::size_t> expected) {
  return (expected ? open_gal_with_count(path, *expected) : open_gal(path))->take_all();
}

// Writes as many columns as the input had: galsim is told N, so it can read either.
void write_gal(const std::string& path, const Particles& particles) {
  RowWriter writer(path, columns_of<const double*, const Particles>);
  writer.write(particles);
  writer.commit();
}

}  // namespace galsim
