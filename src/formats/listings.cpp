#include "formats/listings.h"

#include <sys/stat.h>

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

TextReader load_text(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    require_memory(static_cast<std::uint64_t>(status.st_size), "the text of '" + path + "'");
  }
  return TextReader(path);
}

std::unique_ptr<ParticleReader> open_us(const std::string& path) {
  return open_listing(Format::us, load_text(path));
}

std::unique_ptr<ParticleReader> open_austin(const std::string& path) {
  return open_listing(Format::austin, load_text(path));
}

std::unique_ptr<ParticleReader> open_princeton(const std::string& path) {
  return open_listing(Format::princeton, load_text(path));
}

std::unique_ptr<ParticleReader> open_austin_or_princeton(const std::string& path) {
  TextReader text = load_text(path);
  const Format format = looks_like_austin(text) ? Format::austin : Format::princeton;
  return open_listing(format, std::move(text));
}

std::unique_ptr<ParticleWriter> create_listing(const std::string& path, const Contents& contents) {
  return std::make_unique<ListingWriter>(path, contents);
}

std::optional<Physics> listing_physics(Format format) {
  if (format == Format::us) return Physics{Law::gatech, 30000 / 149597871000.0, 8.88508e-10};
  if (format == Format::austin) return Physics{Law::austin, 0.03, 1e-4};
  if (format == Format::princeton) return Physics{Law::plummer, 0, 6.67e-11};
  return std::nullopt;
}

}  // namespace galsim
