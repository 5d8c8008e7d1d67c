#include "cluster/post.h"

#include <algorithm>
#include <limits>
#include <string>

#include "cluster/transport.h"
#include "galsim_error.h"
#include "parallel/ranks.h"

namespace galsim {
namespace {

// The header of a parcel that is relayed through other ranks.
enum Label : std::size_t { receiver, sender, length, label_size };

std::size_t words_with_label(const std::uint64_t* label) {
  return label_size + (Post::is_large(label[length]) ? 0 : label[length]);
}

}  // namespace

int message_length(std::size_t count) {
  if (count <= std::numeric_limits<int>::max()) return static_cast<int>(count);
  throw Error(std::to_string(count) +
              " values are too many for one rank's message; use more ranks");
}

void Post::start_sending(std::size_t to, const Words& words) noexcept {
  traffic.bytes += words.size() * sizeof(std::uint64_t);
  traffic.overhead += words.size() * overhead::per_word;
  ++traffic.messages;
  transport::start_sending(to, words.data(), static_cast<int>(words.size()));
}

Words Post::receive(std::size_t from) noexcept {
  const int count = transport::await_message(from);
  Words words(static_cast<std::size_t>(count));
  transport::start_receiving(from, words.data(), count);
  transport::finish_transfers();
  return words;
}

Words Post::swap(std::size_t to, const Words& words, std::size_t from) noexcept {
  start_sending(to, words);
  return receive(from);
}

// A rank holds the parcels of the ranks from its own on, and each message doubles their number.
std::vector<Parcel> Post::gather_all(std::size_t rank, std::size_t size, Parcel own) noexcept {
  ++traffic.rounds;
  std::vector<Parcel> held;
  held.emplace_back(rank, std::move(own.words));
  for (std::size_t step = 1; step < size; step *= 2) {
    const std::size_t count = std::min(step, size - step);
    Parcel bundle;
    for (std::size_t k = 0; k < count; ++k) bundle.put_list(held[k].words);
    bundle.words = swap((rank + size - step) % size, bundle.words, (rank + step) % size);
    for (std::size_t k = 0; k < count; ++k) {
      held.emplace_back((rank + step + k) % size, bundle.get_list<Words>());
    }
  }
  std::rotate(held.begin(), held.end() - static_cast<std::ptrdiff_t>(rank), held.end());
  return held;
}

// A parcel makes one hop for each bit of the distance to its receiver.
std::vector<Post::Notice> Post::relay(std::size_t rank, std::size_t size,
                                      const std::vector<Parcel>& outgoing) noexcept {
  ++traffic.rounds;
  Words held;
  for (const Parcel& parcel : outgoing) {
    if (parcel.rank == rank) continue;
    const Words& words = parcel.words;
    held.insert(held.end(), {parcel.rank, rank, words.size()});
    if (!is_large(words.size())) held.insert(held.end(), words.begin(), words.end());
  }
  for (std::size_t step = 1; step < size; step *= 2) {
    Words onward, kept;
    for (std::size_t at = 0; at < held.size(); at += words_with_label(&held[at])) {
      const std::uint64_t* const label = &held[at];
      Words& pile = ((label[receiver] + size - rank) % size & step) != 0 ? onward : kept;
      pile.insert(pile.end(), label, label + words_with_label(label));
    }
    held = swap((rank + step) % size, onward, (rank + size - step) % size);
    held.insert(held.end(), kept.begin(), kept.end());
  }
  std::vector<Notice> notices;
  for (std::size_t at = 0; at < held.size(); at += words_with_label(&held[at])) {
    const std::uint64_t* const label = &held[at];
    notices.push_back(
        {Parcel(label[sender], Words(label + label_size, label + words_with_label(label))),
         label[length]});
  }
  return notices;
}

void Post::start_large(std::size_t rank, const std::vector<Parcel>& outgoing,
                       std::vector<Notice>& notices) noexcept {
  for (auto& [parcel, words] : notices) {
    if (!is_large(words)) continue;
    transport::start_receiving(parcel.rank, parcel.words.data(), static_cast<int>(words));
  }
  for (const Parcel& parcel : outgoing) {
    if (parcel.rank != rank && is_large(parcel.words.size())) {
      start_sending(parcel.rank, parcel.words);
    }
  }
}

}  // namespace galsim
