// Uppsala's .gal files: no header, and for each particle the doubles x y mass vx vy brightness.
// Files of earlier years lack the brightness.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "formats/files.h"
#include "particles.h"

namespace galsim {

// A multiple of 30 doubles is whole rows of five and of six. Then the first values must decide.
constexpr std::size_t fits_both = 30, sample_size = 3000;

struct ColumnGuess {
  std::size_t columns = 6;
  enum { unknown, likely, clear } certainty = clear;
};
ColumnGuess guess_columns(const std::vector<double>& sample);
ColumnGuess layout_of_gal(const InputFile& file);
// As "12 particles of five columns".
std::string described(const InputFile& file, std::size_t columns);

template <class Column, class SomeParticles>
std::vector<Column> gal_columns(SomeParticles& particles) {
  std::vector<Column> columns{particles.position[0].data(), particles.position[1].data(),
                              particles.mass.data(), particles.velocity[0].data(),
                              particles.velocity[1].data()};
  if (!particles.brightness.empty()) columns.push_back(particles.brightness.data());
  return columns;
}

// The count settles the layout. If the values suggest the other, `doubt` gets a warning. If they
// clearly show it, or the count fits neither, this throws and says how many particles there are.
Particles read_gal(const std::string& path, std::size_t count, std::string* doubt = nullptr);

// For a reader who knows the count, so particles without a brightness always get five columns.
void write_gal(const std::string& path, const Particles& particles);

}  // namespace galsim
