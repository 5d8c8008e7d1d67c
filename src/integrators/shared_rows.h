// Particles that lie on several ranks, as block steps need them. The particles of one level are a
// system of their own, and are shared out as such. Every rank makes the same calls.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "parallel/ranks.h"

namespace galsim {

class SharedRows {
 public:
  virtual Ranks& ranks() = 0;
  virtual std::size_t total() const = 0;
  // The place in the input of the particle in each of this rank's rows. It moves with them.
  virtual std::vector<std::uint32_t>& indices() = 0;

  // Whether a level of so many is better off on the first rank alone.
  virtual bool is_too_small_to_share(std::size_t count) const = 0;
  // A rank for each of this rank's rows from `first` on, which are `count` on all ranks.
  virtual std::vector<std::uint32_t> choose_owners(ThreadPool& pool, std::size_t first,
                                                   std::size_t count) = 0;
  // Reports the work of a level's forces, so that the next level of its size is shared more evenly.
  virtual void note_level_work(std::size_t count, std::uint64_t work) = 0;

  // Sends every particle to its owner. They are in input order, before and after.
  virtual void send_all(ThreadPool& pool, const std::uint32_t* owners) = 0;
  // The same for the rows [begin, end), in any order. Returns where the later rows then begin.
  virtual std::size_t send_rows(ThreadPool& pool, std::size_t begin, std::size_t end,
                                const std::uint32_t* owners) = 0;

 protected:
  ~SharedRows() = default;
};

}  // namespace galsim
