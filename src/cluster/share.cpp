#include "cluster/share.h"

#include <numeric>

#include "data/column_parcels.h"
#include "domain/domain.h"
#include "domain/shared_input.h"
#include "formats/contents.h"

namespace galsim {
namespace {

std::size_t first_of(std::size_t rank, std::size_t ranks, std::size_t total) {
  return total * rank / ranks;
}

// The first rank reads every rank's part in turn, and so holds at most two.
void deal_from_first(Ranks& ranks, ParticleReader& input, Particles& own) {
  const Contents& contents = input.contents();
  const Schema schema = schema_of(contents);
  Particles part;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    std::vector<Parcel> parcels;
    if (ranks.is_first()) {
      const std::size_t first = first_of(rank, ranks.size(), contents.count);
      input.read(first, first_of(rank + 1, ranks.size(), contents.count) - first, part);
      put_columns(parcels.emplace_back(rank), schema, part);
    }
    for (Parcel& parcel : ranks.exchange(std::move(parcels))) get_columns(parcel, schema, own);
  }
}

}  // namespace

Schema Share::schema() const {
  Schema now{as_read.dim, {}, as_read.has_velocity};
  for (const KnownColumn& known : known_columns) {
    const bool has_member = known.reals != nullptr || known.integers != nullptr;
    if (has_member && as_read.has(known.name)) now.optional.emplace_back(known.name);
  }
  for (const auto& [name, values] : particles.extra) now.optional.push_back(name);
  return now;
}

Share read_share(Ranks& ranks, ParticleReader& input, bool with_motion) {
  const Contents& contents = input.contents();
  Share share{
      {}, {}, contents.count, with_motion ? schema_of(contents) : Schema{contents.dim, {}, false}};
  if (!with_motion && contents.has_softenings) share.as_read.optional.emplace_back("softening");
  const std::size_t first = first_of(ranks.rank(), ranks.size(), share.total);
  share.index.resize(first_of(ranks.rank() + 1, ranks.size(), share.total) - first);
  std::iota(share.index.begin(), share.index.end(), static_cast<std::uint32_t>(first));
  if (is_read_by_first_rank(contents)) {
    deal_from_first(ranks, input, share.particles);
  } else {
    input.read(first, share.index.size(), share.particles);
  }
  if (!with_motion) drop_motion(share.particles);
  return share;
}

}  // namespace galsim
