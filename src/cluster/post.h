// Routes parcels between ranks in few MPI messages, and counts every message.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "parallel/parcel.h"

namespace galsim {

struct Traffic {
  std::uint64_t bytes = 0, messages = 0;  // that were sent
  std::uint64_t rounds = 0;               // that every rank took part in
  std::uint64_t overhead = 0;             // as in Ranks::add_overhead()
};

// Throws an Error if MPI could not count so many values.
int message_length(std::size_t count);

// A rank that gave up halfway would leave the others waiting, so lack of memory here ends the job.
class Post {
 public:
  void start_sending(std::size_t to, const Words& words) noexcept;
  static Words receive(std::size_t from) noexcept;
  Words swap(std::size_t to, const Words& words, std::size_t from) noexcept;

  // Both take log2(size) messages a rank (Bruck et al. 1997, IEEE Trans. Parallel Distrib. Syst. 8,
  // 1143). The first returns every rank's parcel.
  std::vector<Parcel> gather_all(std::size_t rank, std::size_t size, Parcel own) noexcept;
  // The second takes small parcels to other ranks, and of large ones only the length.
  struct Notice {
    Parcel parcel;
    std::size_t length;
  };
  std::vector<Notice> relay(std::size_t rank, std::size_t size,
                            const std::vector<Parcel>& outgoing) noexcept;

  // Relaying a parcel above this size takes longer than starting a message of its own.
  static bool is_large(std::size_t words) { return words > 1024; }
  // The notices have room for them. Both lists are in use until transport::finish_transfers().
  void start_large(std::size_t rank, const std::vector<Parcel>& outgoing,
                   std::vector<Notice>& notices) noexcept;

  Traffic traffic;
};

}  // namespace galsim
