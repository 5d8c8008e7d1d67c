// The list of formats, and the way from a file's name to its reader or writer.
#include "particle_files.h"

#include <algorithm>
#include <cctype>

#include "console/names.h"
#include "formats/copenhagen.h"
#include "formats/gal.h"

namespace galsim {
namespace {

struct Traits {
  int dim;
  std::unique_ptr<ParticleReader> (*open)(const std::string&);
  std::unique_ptr<ParticleWriter> (*create)(const std::string&, const Contents&);
};

// Both in the order of the enumeration.
constexpr std::array names{"gal", "particles"};
constexpr std::array<Traits, names.size()> all_traits{{
    {2, open_gal, create_gal},
    {3, open_copenhagen, create_copenhagen},
}};

const Traits& traits_of(Format format) { return all_traits.at(static_cast<std::size_t>(format)); }

std::string ending_of(const std::string& path) {
  const std::size_t dot = path.find_last_of("./");
  std::string ending = dot != std::string::npos && path[dot] == '.' ? path.substr(dot + 1) : "";
  for (char& c : ending) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return ending;
}

Format required_format(const std::string& path) {
  if (const std::optional<Format> format = format_by_ending(path)) return *format;
  throw Error("cannot tell the format of '" + path + "': it must end in .gal or .particles");
}

// Stands before a format's own writer: it holds the caller to the promised contents, and gives 2D
// particles a third axis where the format needs one.
class CheckedWriter : public ParticleWriter {
 public:
  CheckedWriter(const std::string& path, const Contents& contents)
      : path_(path),
        contents_(contents),
        writer_(traits_of(contents.format).create(path, contents)) {}

  void write(const Particles& chunk) override {
    if (chunk.size() == 0) return;
    require(fits(chunk), "were not given the fields that were promised");
    written_ += chunk.size();
    require(written_ <= contents_.count, "are more than were promised");
    if (chunk.dim >= dimensions_of(contents_.format)) return writer_->write(chunk);
    raised_ = chunk;
    raised_.dim = 3;
    raised_.position[2].resize(chunk.size());
    raised_.velocity[2].resize(chunk.size());
    writer_->write(raised_);
  }

  void commit() override {
    require(written_ == contents_.count, "are fewer than were promised");
    writer_->commit();
  }

 private:
  bool fits(const Particles& chunk) const {
    const std::size_t size = chunk.size();
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(contents_.dim); ++axis) {
      if (chunk.position[axis].size() != size || chunk.velocity[axis].size() != size) return false;
    }
    return chunk.dim == contents_.dim && chunk.id.size() == (contents_.has_ids ? size : 0) &&
           chunk.brightness.size() == (contents_.has_brightness ? size : 0);
  }

  void require(bool holds, const char* otherwise) const {
    if (!holds) throw Error("the particles for '" + path_ + "' " + otherwise);
  }

  std::string path_;
  Contents contents_;
  std::unique_ptr<ParticleWriter> writer_;
  std::size_t written_ = 0;
  Particles raised_;
};

}  // namespace

const char* name_of(Format format) { return names.at(static_cast<std::size_t>(format)); }

Format parse_format(const std::string& name) { return parse_name<Format>(names, name, "format"); }

std::optional<Format> format_by_ending(const std::string& path) {
  const auto* found = std::find(names.begin(), names.end(), ending_of(path));
  if (found == names.end()) return std::nullopt;
  return static_cast<Format>(found - names.begin());
}

int dimensions_of(Format format) { return traits_of(format).dim; }

std::unique_ptr<ParticleReader> open_particles(const std::string& path,
                                               std::optional<Format> format) {
  return traits_of(format ? *format : required_format(path)).open(path);
}

std::unique_ptr<ParticleWriter> create_particles(const std::string& path,
                                                 const Contents& contents) {
  require_valid_size(contents.dim, contents.count);
  return std::make_unique<CheckedWriter>(path, contents);
}

Particles read_particles(const std::string& path) { return open_particles(path)->take_all(); }

void write_particles(const std::string& path, const Particles& particles) {
  write_particles(path, particles, Contents(required_format(path), particles));
}

void write_particles(const std::string& path, const Particles& particles,
                     const Contents& contents) {
  const std::unique_ptr<ParticleWriter> writer = create_particles(path, contents);
  writer->write(particles);
  writer->commit();
}

}  // namespace galsim
