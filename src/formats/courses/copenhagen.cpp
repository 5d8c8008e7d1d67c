#include "formats/courses/copenhagen.h"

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

class CopenhagenReader : public ParticleReader {
 public:
  explicit CopenhagenReader(const std::string& path) : ParticleReader(path), file_(path) {
    std::int32_t count = 0;
    if (file_.size() < sizeof count) throw Error("'" + path + "' is too short to hold a count");
    file_.read(0, &count, sizeof count);
    const std::uint64_t held = (file_.size() - sizeof count) / row_bytes;
    if (count < 0 || static_cast<std::uint64_t>(count) > held) {
      throw Error("'" + path + "' claims " + std::to_string(count) + " particles, but holds " +
                  std::to_string(held));
    }
    contents_.format = Format::particles;
    contents_.count = static_cast<std::size_t>(count);
  }

 private:
  void fill(std::size_t first, Particles& chunk) override {
    read_rows(file_, sizeof(std::int32_t) + first * row_bytes, chunk.size(),
              columns_of<double*>(chunk));
  }

  InputFile file_;
};

// Writes a header, and then the columns that a format picks from the particles.
class RowWriter : public ParticleWriter {
 public:
  using Pick = std::vector<const double*> (*)(const Particles&);

  RowWriter(const std::string& path, Pick pick, std::string_view header = {})
      : file_(path), pick_(pick) {
    file_.write(header);
  }

  void write(const Particles& chunk) override { write_rows(file_, chunk.size(), pick_(chunk)); }
  void commit() override { file_.commit(); }

 private:
  OutputFile file_;
  Pick pick_;
};

}  // namespace

std::unique_ptr<ParticleReader> open_copenhagen(const std::string& path) {
  return std::make_unique<CopenhagenReader>(path);
}

std::unique_ptr<ParticleWriter> create_copenhagen(const std::string& path,
                                                  const Contents& contents) {
  const auto count = static_cast<std::int32_t>(contents.count);
  const std::string_view header(reinterpret_cast<const char*>(&count), sizeof count);
  return std::make_unique<RowWriter>(path, columns_of<const double*, const Particles>, header);
}

Particles read_copenhagen(const std::string& path) { return CopenhagenReader(path).take_all(); }

void write_copenhagen(const std::string& path, const Particles& particles) {
  const std::unique_ptr<ParticleWriter> writer = create_copenhagen(path, Contents(particles));
  writer->write(particles);
  writer->commit();
}

}  // namespace galsim
