// Particles in memory that stand in for a file.
#include <algorithm>

#include "formats/contents.h"

namespace galsim {
namespace {

class MemoryReader : public ParticleReader {
 public:
  MemoryReader(Particles particles, const Contents& contents, const std::string& name)
      : ParticleReader(name), particles_(std::move(particles)) {
    contents_ = contents;
  }

  Particles take_all() override {
    taken_ = true;
    if (particles_.type.empty() && particles_.text.empty()) {
      static_cast<Labels&>(particles_) = labels_in(contents_);
    }
    return std::move(particles_);
  }

 private:
  void fill(std::size_t first, Particles& chunk) override {
    if (taken_) throw Error("the particles of '" + path() + "' were taken already");
    const auto copy = [first](const std::string& /*name*/, const auto& from, auto& to) {
      std::copy_n(&from[first], to.size(), to.begin());
    };
    for_each_column(schema_of(contents_), copy, particles_, chunk);
  }

  Particles particles_;
  bool taken_ = false;
};

}  // namespace

std::unique_ptr<ParticleReader> reader_of(Particles particles) {
  const Contents contents(particles);
  return reader_of(std::move(particles), contents, "memory");
}

std::unique_ptr<ParticleReader> reader_of(Particles particles, const Contents& contents,
                                          const std::string& name) {
  require_valid_size(contents.dim, contents.count);
  if (particles.size() != contents.count || !fits(particles, contents)) {
    throw Error("the particles' arrays do not all have " + std::to_string(contents.count) +
                " values");
  }
  require_finite(particles);
  return std::make_unique<MemoryReader>(std::move(particles), contents, name);
}

}  // namespace galsim
