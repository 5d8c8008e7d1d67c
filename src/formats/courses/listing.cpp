#include "formats/courses/listing.h"

#include "columns.h"
#include "formats/files.h"

namespace galsim {
namespace {

class ListingWriter : public ParticleWriter {
 public:
  explicit ListingWriter(std::function<void(const Particles&)> write) : write_(std::move(write)) {}

  void write(const Particles& chunk) override {
    const auto append = [](const std::string& /*name*/, auto& to, const auto& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    for_each_column({2, schema_of(chunk).optional}, append, all_, chunk);
  }

  void commit() override { write_(all_); }

 private:
  std::function<void(const Particles&)> write_;
  Particles all_{2, 0};
};

}  // namespace

Contents listed_contents(const Particles& particles, Format format, const Physics& physics) {
  Contents contents(particles);
  contents.format = format;
  contents.physics = physics;
  return contents;
}

std::unique_ptr<ParticleWriter> create_listing(const std::string& path,
                                               std::function<void(const Particles&)> write) {
  OutputFile::require_writable(path);
  return std::make_unique<ListingWriter>(std::move(write));
}

}  // namespace galsim
