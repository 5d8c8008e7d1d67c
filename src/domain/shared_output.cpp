#include "domain/shared_output.h"

#include <filesystem>
#include <optional>

#include "formats/snapshots/gadget_writer.h"

namespace galsim {
namespace {

GadgetPlaces from_first_rank(Ranks& ranks, GadgetPlaces places) {
  if (ranks.is_alone()) return places;
  Parcel parcel;
  if (ranks.is_first()) {
    parcel.put_list(std::filesystem::absolute(places.file).string());
    for (const GadgetPart& part : places.parts) {
      parcel.put_list(
          Words{part.first, part.count, part.coordinates, part.velocities, part.masses});
      parcel.put_list(part.optional);
    }
  }
  parcel = ranks.first_parcel(std::move(parcel));
  places = {parcel.get_list<std::string>(), {}};
  while (parcel.taken < parcel.words.size()) {
    const auto main = parcel.get_list<Words>();
    places.parts.push_back({main[0], main[1], main[2], main[3], main[4], parcel.get_list<Words>()});
  }
  return places;
}

}  // namespace

void write_hdf5(Domain& domain, const std::string& path, const Contents& contents, bool durably,
                const std::function<void(hdf5::Writer&)>& add_more) {
  const InTypeOrder sorted(domain.particles());
  Ranks& ranks = domain.ranks();
  std::optional<hdf5::Writer> file;
  GadgetPlaces places;
  ranks.on_first([&] {
    hdf5::Writer& writer = file.emplace(path);
    if (add_more) add_more(writer);
    places = lay_out_gadget(writer, contents);
  });
  places = from_first_rank(ranks, std::move(places));

  std::unique_ptr<GadgetRows> rows;
  ranks.together([&] {
    try {
      rows = std::make_unique<GadgetRows>(path, contents, places);
    } catch (const Error&) {
      if (ranks.is_first()) throw;  // for the others it may be on another machine's own disk
    }
  });
  const std::size_t writers = ranks.any(!rows || !rows->is_safe_to_share()) ? 1 : ranks.size();
  domain.stream_to(writers, {}, [&](std::size_t first, const Particles& chunk, const Field&) {
    rows->write(first, chunk);
  });
  ranks.together([&] {
    if (rows) rows->close(durably && !ranks.is_first());
  });
  ranks.together([&] {
    if (file) file->commit(durably);
  });
}

void write_all(Domain& domain, const std::string& path, Format format, const Contents& contents) {
  Ranks& ranks = domain.ranks();
  if (format == Format::hdf5 && !ranks.is_alone()) {
    return write_hdf5(domain, path, contents, /*durably=*/false);
  }
  const InTypeOrder sorted(domain.particles());
  std::unique_ptr<ParticleWriter> writer;
  ranks.on_first([&] { writer = create_particles(path, format, contents); });
  domain.stream({}, [&](const Particles& chunk, const Field&) { writer->write(chunk); });
  ranks.on_first([&] { writer->commit(); });
}

}  // namespace galsim
