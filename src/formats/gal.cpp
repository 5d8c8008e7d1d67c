#include "formats/gal.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "formats/files.h"
#include "formats/rows.h"
#include "galsim_error.h"

namespace galsim {
namespace {

constexpr std::size_t mass_column = 2;

// How much like particles some doubles look, if read in rows of a given width.
struct Reading {
  Reading(const std::vector<double>& values, std::size_t width) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (k % width == mass_column && !(values[k] > 0)) odd_masses += static_cast<double>(width);
      if (k < width) continue;
      const double a = values[k], b = values[k - width];
      const double change = std::abs(a - b) / (std::abs(a) + std::abs(b));
      if (change > 0) roughness += change / static_cast<double>(values.size() - width);
    }
  }

  double roughness = 0;   // how much a value differs from the one above it, from 0 to 1
  double odd_masses = 0;  // how many values lie in rows without a positive mass
};

// A size that is a multiple of 240 bytes fits both layouts. In the wrong one, every column is a
// mix of all the fields, so it changes far more from row to row and velocities pose as masses.
std::size_t count_columns(const InputFile& file) {
  const std::uint64_t doubles = file.size() / sizeof(double);
  if (file.size() % sizeof(double) != 0 || (doubles % 5 != 0 && doubles % 6 != 0)) {
    throw Error("'" + file.path() + "' has " + std::to_string(file.size()) +
                " bytes, which is no whole number of particles of 48 bytes (or of 40, without "
                "brightness)");
  }
  if (doubles % 30 != 0) return doubles % 6 == 0 ? 6 : 5;

  constexpr std::uint64_t sample_size = 3000;
  std::vector<double> sample(std::min(doubles, sample_size));
  file.read(0, sample.data(), sample.size() * sizeof(double));
  const Reading five(sample, 5), six(sample, 6);
  constexpr double clearly = 0.85;
  return five.roughness < clearly * six.roughness && five.odd_masses <= six.odd_masses ? 5 : 6;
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
  explicit GalReader(const std::string& path) : ParticleReader(path), file_(path) {
    const std::size_t columns = count_columns(file_);
    row_bytes_ = columns * sizeof(double);
    contents_.format = Format::gal;
    contents_.dim = 2;
    contents_.count = file_.size() / row_bytes_;
    contents_.has_brightness = columns == 6;
    contents_.physics = uppsala_physics(contents_.count);
  }

 private:
  void fill(std::size_t first, Particles& chunk) override {
    read_rows(file_, first * row_bytes_, chunk.size(), columns_of<double*>(chunk));
  }

  InputFile file_;
  std::size_t row_bytes_;
};

}  // namespace

std::unique_ptr<ParticleReader> open_gal(const std::string& path) {
  return std::make_unique<GalReader>(path);
}

std::unique_ptr<ParticleWriter> create_gal(const std::string& path, const Contents& /*contents*/) {
  return std::make_unique<RowWriter>(path, columns_of<const double*, const Particles>);
}

Particles read_gal(const std::string& path, std::optional<std::size_t> expected) {
  GalReader reader(path);
  const Contents& contents = reader.contents();
  if (expected && *expected != contents.count) {
    throw Error("'" + path + "' holds " + std::to_string(contents.count) + " particles" +
                (contents.has_brightness ? "" : " of five columns") + ", not " +
                std::to_string(*expected));
  }
  return reader.take_all();
}

void write_gal(const std::string& path, const Particles& particles) {
  RowWriter writer(path, columns_of<const double*, const Particles>);
  writer.write(particles);
  writer.commit();
}

}  // namespace galsim
