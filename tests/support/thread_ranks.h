// Ranks that are threads of the test, so that it sees what each of them computes.
#pragma once

#include <pthread.h>

#include <thread>
#include <vector>

#include "parallel/ranks.h"

namespace galsim::test {

class ThreadRanks final : public Ranks {
 public:
  // Calls body(ranks) on each of so many.
  template <class Body>
  static void run(unsigned count, const Body& body) {
    Table table{std::vector<std::vector<Parcel>>(count), {}};
    pthread_barrier_init(&table.barrier, nullptr, count);
    std::vector<std::thread> threads;
    for (std::size_t rank = 0; rank < count; ++rank) {
      threads.emplace_back([&, rank] {
        ThreadRanks ranks(table, rank);
        body(ranks);
      });
    }
    for (std::thread& thread : threads) thread.join();
    pthread_barrier_destroy(&table.barrier);
  }

  std::size_t rank() const override { return rank_; }
  std::size_t size() const override { return table_.sent.size(); }
  std::size_t words_received() const { return words_received_; }

  std::vector<Parcel> exchange(std::vector<Parcel> outgoing) override {
    table_.sent[rank_] = std::move(outgoing);
    pthread_barrier_wait(&table_.barrier);
    std::vector<Parcel> arrived;
    for (std::size_t sender = 0; sender < size(); ++sender) {
      for (const Parcel& parcel : table_.sent[sender]) {
        if (parcel.rank != rank_) continue;
        arrived.emplace_back(sender, parcel.words);
        words_received_ += parcel.words.size();
      }
    }
    pthread_barrier_wait(&table_.barrier);
    return arrived;
  }

  std::vector<Parcel> exchange_during(std::vector<Parcel> outgoing,
                                      const std::function<void()>& work) override {
    work();
    if (before_arrival) before_arrival();
    return exchange(std::move(outgoing));
  }
  // Called when the work beside an exchange is done.
  std::function<void()> before_arrival;

  std::vector<Parcel> share(Parcel own) override {
    std::vector<Parcel> copies;
    for (std::size_t to = 0; to < size(); ++to) copies.emplace_back(to, own.words);
    return exchange(std::move(copies));
  }

  Words fold(Words own, const Merge& merge) override {
    std::vector<Parcel> all = share(Parcel(0, std::move(own)));
    for (std::size_t k = 1; k < all.size(); ++k) merge(all[0].words, all[k].words);
    return all[0].words;
  }

 private:
  struct Table {
    std::vector<std::vector<Parcel>> sent;
    pthread_barrier_t barrier;
  };

  ThreadRanks(Table& table, std::size_t rank) : table_(table), rank_(rank) {}

  Table& table_;
  std::size_t rank_, words_received_ = 0;
};

}  // namespace galsim::test
