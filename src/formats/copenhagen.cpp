#include "formats/copenhagen.h"

#include <vector>

#include "formats/files.h"
#include "formats/rows.h"
#include "galsim_error.h"

namespace galsim {
namespace {

constexpr std::size_t row_bytes = 7 * sizeof(double);

template <class Column, class SomeParticles>
std::vector<Column> columns_of(SomeParticles& particles) {
  std::vector<Column> columns{particles.mass.data()};
  for (auto& axis : particles.position) columns.push_back(axis.data());
  for (auto& axis : particles.velocity) columns.push_back(axis.data());
  return columns;
}

}  // namespace

Particles read_copenhagen(const std::string& path) {
  const InputFile file(path);
  std::int32_t count = 0;
  if (file.size() < sizeof count) throw Error("'" + path + "' is too short to hold a count");
  file.read(0, &count, sizeof count);
  const std::uint64_t held = (file.size() - sizeof count) / row_bytes;
  if (count < 0 || static_cast<std::uint64_t>(count) > held) {
    throw Error("'" + path + "' claims " + std::to_string(count) + " particles, but holds " +
                std::to_string(held));
  }
  Particles particles(3, static_cast<std::size_t>(count));
  read_rows(file, sizeof count, particles.size(), columns_of<double*>(particles));
  require_finite(particles, "in '" + path + "', ");
  return particles;
}

void write_copenhagen(const std::string& path, const Particles& particles) {
  OutputFile file(path);
  const auto count = static_cast<std::int32_t>(particles.size());
  file.write(&count, sizeof count);
  write_rows(file, particles.size(), columns_of<const double*>(particles));
  file.commit();
}

}  // namespace galsim
