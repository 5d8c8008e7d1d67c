#include "formats/listings.h"

#include "formats/austin.h"
#include "formats/princeton.h"
#include "formats/us.h"

namespace galsim {
namespace {

std::unique_ptr<ParticleReader> open_listing(Format format, TextReader text) {
  const std::string name = text.name();
  double time = 0;
  Particles particles = format == Format::us       ? read_us(std::move(text), &time)
                        : format == Format::austin ? read_austin(std::move(text))
                                                   : read_princeton(std::move(text));
  Contents contents(particles);
  contents.format = format;
  contents.time = time;
  contents.physics = listing_physics(format);
  if (format == Format::princeton)
    contents.unread = {"the radius and the bodies' images or colours"};
  return reader_of(std::move(particles), contents, name);
}

class ListingWriter : public ParticleWriter {
 public:
  ListingWriter(std::string path, Contents contents)
      : path_(std::move(path)), contents_(std::move(contents)) {
    OutputFile::require_writable(path_);
  }

  void write(const Particles& chunk) override {
    const auto append = [](auto& to, const auto& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    for (std::size_t axis = 0; axis < 2; ++axis) {
      append(all_.position[axis], chunk.position[axis]);
      append(all_.velocity[axis], chunk.velocity[axis]);
    }
    append(all_.mass, chunk.mass);
    append(all_.id, chunk.id);
  }

  void commit() override {
    if (contents_.format == Format::us) return write_us(path_, all_, contents_.time);
    if (contents_.format == Format::austin) return write_austin(path_, all_);
    write_princeton(path_, all_);
  }

 private:
  std::string path_;
  Contents contents_;
  Particles all_{2, 0};
};

}  // namespace

std::unique_ptr<ParticleReader> open_us(const std::string& path) {
  return open_listing(Format::us, TextReader(path));
}

std::unique_ptr<ParticleReader> open_austin(const std::string& path) {
  return open_listing(Format::austin, TextReader(path));
}

std::unique_ptr<ParticleReader> open_princeton(const std::string& path) {
  return open_listing(Format::princeton, TextReader(path));
}

std::unique_ptr<ParticleReader> open_austin_or_princeton(const std::string& path) {
  TextReader text(path);
  const Format format = looks_like_austin(text) ? Format::austin : Format::princeton;
  return open_listing(format, std::move(text));
}

std::unique_ptr<ParticleWriter> create_listing(const std::string& path, const Contents& contents) {
  return std::make_unique<ListingWriter>(path, contents);
}

std::optional<Physics> listing_physics(Format format) {
  if (format == Format::us) return us_physics;
  if (format == Format::austin) return austin_physics;
  if (format == Format::princeton) return Physics{Law::plummer, 0, 6.67e-11};
  return std::nullopt;
}

}  // namespace galsim
