#include "softening_by_type.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "text/exact_text.h"

namespace galsim {
namespace {

// Particles [begin, end) of the file get this softening.
struct Stretch {
  std::size_t begin, end;
  double length;
};

class SoftenedReader final : public ParticleReader {
 public:
  // Without any stretches, the particles have no softenings.
  SoftenedReader(std::unique_ptr<ParticleReader> input, std::vector<Stretch> stretches)
      : ParticleReader(input->path()), input_(std::move(input)), stretches_(std::move(stretches)) {
    contents_ = input_->contents();
    contents_.has_softenings = !stretches_.empty();
  }

  Particles take_all() override {
    Particles particles = input_->take_all();
    soften(0, particles);
    return particles;
  }

 private:
  void fill(std::size_t first, Particles& chunk) override {
    input_->read(first, chunk.size(), chunk);
    soften(first, chunk);
  }

  void soften(std::size_t first, Particles& chunk) const {
    chunk.softening.resize(contents_.has_softenings ? chunk.size() : 0);
    for (const auto& [begin, end, length] : stretches_) {
      for (std::size_t i = std::max(begin, first); i < std::min(end, first + chunk.size()); ++i) {
        chunk.softening[i - first] = length;
      }
    }
  }

  std::unique_ptr<ParticleReader> input_;
  std::vector<Stretch> stretches_;
};

}  // namespace

std::unique_ptr<ParticleReader> with_softening_by_type(
    std::unique_ptr<ParticleReader> input, const std::map<std::size_t, double>& lengths) {
  const Contents& contents = input->contents();
  const std::vector<std::size_t> counts = type_counts(contents);
  bool is_used = contents.count == 0;
  for (const auto& [type, length] : lengths) {
    const std::string number = std::to_string(type);
    if (type >= counts.size()) {
      throw Error("the types are 0 to " + std::to_string(counts.size() - 1) + ", not " + number);
    }
    if (!(length >= 0 && std::isfinite(length))) {
      throw Error("the softening of type " + number + " must be 0 or more, not " +
                  exact_text(length));
    }
    is_used |= counts[type] > 0;
  }

  const double stated = contents.physics.value_or(Physics{}).softening;
  std::vector<Stretch> stretches;
  for (std::size_t type = 0, begin = 0; type < counts.size(); begin += counts[type++]) {
    const bool is_given = lengths.count(type) > 0;
    if (!is_given && (counts[type] == 0 || contents.has_softenings)) continue;
    if (!is_given && stated == 0) {
      throw Error("'" + input->path() + "' has " + std::to_string(counts[type]) +
                  " particles of type " + std::to_string(type) + ", which are given no softening");
    }
    stretches.push_back({begin, begin + counts[type], is_given ? lengths.at(type) : stated});
  }
  if (!is_used) {
    throw Error("'" + input->path() + "' has no particles of the types that are given a softening");
  }
  return std::make_unique<SoftenedReader>(std::move(input), std::move(stretches));
}

std::unique_ptr<ParticleReader> without_softenings(std::unique_ptr<ParticleReader> input) {
  if (!input->contents().has_softenings) return input;
  return std::make_unique<SoftenedReader>(std::move(input), std::vector<Stretch>());
}

}  // namespace galsim
