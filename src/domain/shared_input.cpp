#include "domain/shared_input.h"

namespace galsim {
namespace {

// Calls value() or text() for each field that a text file can set and that decides what a job does.
// The rest is for messages and for writing, which are the first rank's.
template <class Value, class Text>
void for_each_field(Contents& of, const Value& value, const Text& text) {
  value(of.format), value(of.dim), value(of.count), value(of.time), value(of.physics);
  value(of.has_brightness), value(of.has_ids), value(of.has_softenings), value(of.count_of_type);
  value(of.units), value(of.some_units);
  text(of.source_of_G), text(of.source_of_softening);
  std::size_t columns = of.extra_columns.size();
  value(columns);
  of.extra_columns.resize(columns);
  for (std::string& name : of.extra_columns) text(name);
}

class ContentsOnly final : public ParticleReader {
 public:
  ContentsOnly(const std::string& path, Parcel parcel) : ParticleReader(path) {
    for_each_field(
        contents_, [&](auto& value) { parcel.get(&value, 1); },
        [&](std::string& text) { text = parcel.get_list<std::string>(); });
  }

 private:
  void fill(std::size_t /*first*/, Particles& /*chunk*/) override {
    throw Error("only the first rank reads '" + path() + "'");
  }
};

}  // namespace

bool is_read_by_first_rank(const Contents& contents) {
  return contents.format == Format::csv || contents.format == Format::austin ||
         contents.format == Format::princeton || contents.format == Format::us;
}

std::unique_ptr<ParticleReader> open_on_ranks(
    Ranks& ranks, const std::string& path,
    const std::function<std::unique_ptr<ParticleReader>()>& open) {
  std::unique_ptr<ParticleReader> input;
  ranks.on_first([&] { input = open(); });
  if (ranks.is_alone()) return input;
  Parcel parcel;
  if (input && is_read_by_first_rank(input->contents())) {
    Contents contents = input->contents();
    for_each_field(
        contents, [&](const auto& value) { parcel.put(value); },
        [&](const std::string& text) { parcel.put_list(text); });
  }
  parcel = ranks.first_parcel(std::move(parcel));
  ranks.together([&] {
    if (input) return;
    input = parcel.words.empty() ? open() : std::make_unique<ContentsOnly>(path, parcel);
  });
  return input;
}

}  // namespace galsim
