#include "formats/in_memory.h"

#include <algorithm>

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
    return std::move(particles_);
  }

 private:
  void fill(std::size_t first, Particles& chunk) override {
    if (taken_) throw Error("the particles of '" + path() + "' were taken already");
    const auto copy = [first](const auto& from, auto& to) {
      if (!to.empty()) std::copy_n(&from[first], to.size(), to.begin());
    };
    for (std::size_t axis = 0; axis < 3; ++axis) {
      copy(particles_.position[axis], chunk.position[axis]);
      copy(particles_.velocity[axis], chunk.velocity[axis]);
    }
    copy(particles_.mass, chunk.mass);
    copy(particles_.brightness, chunk.brightness);
    copy(particles_.id, chunk.id);
  }

  Particles particles_;
  bool taken_ = false;
};

}  // namespace

bool fits(const Particles& chunk, const Contents& contents) {
  const std::size_t size = chunk.size();
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(contents.dim); ++axis) {
    if (chunk.position[axis].size() != size || chunk.velocity[axis].size() != size) return false;
  }
  return chunk.dim == contents.dim && chunk.id.size() == (contents.has_ids ? size : 0) &&
         chunk.brightness.size() == (contents.has_brightness ? size : 0);
}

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
