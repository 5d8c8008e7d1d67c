#include "integrators/block/sharing.h"

#include <algorithm>
#include <utility>

namespace galsim::block {

Error damaged_levels() { return Error("the levels of the block steps are damaged"); }

std::size_t whole_number(double stored, std::size_t least, std::size_t most) {
  if (!(stored >= static_cast<double>(least) && stored <= static_cast<double>(most))) {
    throw damaged_levels();
  }
  return static_cast<std::size_t>(stored);
}

std::size_t Sharing::own_row(std::size_t first) const {
  if (shared_ == nullptr) return first;
  return first == shared_->total() ? shared_->indices().size() : own_rows_.at(first);
}

bool Sharing::is_shared(std::size_t first) const {
  return shared_ != nullptr && !shared_->is_too_small_to_share(shared_->total() - first);
}

void Sharing::start_step(ThreadPool& pool) {
  if (shared_ == nullptr) return;
  shared_->send_all(pool, shared_->choose_owners(pool, 0, shared_->total()).data());
  gathered_from_ = is_shared(0) ? SIZE_MAX : 0;
  is_fresh_ = true;
}

void Sharing::share_level(ThreadPool& pool, std::size_t first, std::size_t first_fast) {
  if (shared_ == nullptr) return;
  own_rows_.erase(own_rows_.upper_bound(first_fast < shared_->total() ? first_fast : first),
                  own_rows_.end());
  if (std::exchange(is_fresh_, false) || first >= gathered_from_) return;
  gathered_from_ = is_shared(first) ? SIZE_MAX : first;

  const std::size_t begin = own_row(first), middle = own_row(first_fast);
  const std::vector<std::uint32_t> owners =
      shared_->choose_owners(pool, begin, shared_->total() - first);
  if (first_fast < shared_->total()) {
    shared_->send_rows(pool, middle, begin + owners.size(), owners.data() + (middle - begin));
  }
  note_group(first_fast, shared_->send_rows(pool, begin, middle, owners.data()));
}

void Sharing::note_group(std::size_t first, std::size_t own_row) {
  if (shared_ != nullptr && first < shared_->total()) own_rows_[first] = own_row;
}

// Within a group, the rows of one rank follow those of another.
void Sharing::save(const std::vector<std::uint32_t>& own_rows, StepperMemory& memory) const {
  std::vector<double>& rows = memory.columns["row"];
  rows.assign(own_rows.begin(), own_rows.end());
  if (shared_ == nullptr) return;
  Ranks& ranks = shared_->ranks();
  std::vector<std::size_t> starts, firsts;
  for (const auto& [first, row] : own_rows_) firsts.push_back(first), starts.push_back(row);
  starts.push_back(own_rows.size());
  const std::vector<std::size_t> all = ranks.join(starts);
  for (std::size_t at = 0; at < ranks.rank() * starts.size(); at += starts.size()) {
    for (std::size_t k = 0; k < firsts.size(); ++k) firsts[k] += all[at + k + 1] - all[at + k];
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto next = std::upper_bound(starts.begin(), starts.end(), own_rows[i]);
    const auto group = static_cast<std::size_t>(next - starts.begin()) - 1;
    rows[i] = static_cast<double>(firsts[group] + own_rows[i] - starts[group]);
  }
  memory.numbers["ranks"] = static_cast<double>(ranks.size());
  memory.columns["rank"].assign(rows.size(), static_cast<double>(ranks.rank()));
}

void Sharing::return_to_owners(const StepperMemory& memory, System& system,
                               std::vector<double>& rows) {
  const std::size_t ranks = shared_->ranks().size();
  const auto before = memory.numbers.find("ranks");
  if (before == memory.numbers.end() || before->second != static_cast<double>(ranks)) return;
  if (memory.columns.count("rank") == 0) throw damaged_levels();
  std::vector<std::uint32_t> owners;
  for (const double stored : memory.columns.at("rank")) {
    owners.push_back(static_cast<std::uint32_t>(whole_number(stored, 0, ranks - 1)));
  }
  const std::string passenger = "(row)";  // no file's column has such a name
  system.particles().extra[passenger] = std::move(rows);
  shared_->send_all(system.pool(), owners.data());
  rows = std::move(system.particles().extra.extract(passenger).mapped());
}

std::vector<std::uint32_t> Sharing::restore(const StepperMemory& memory, System& system,
                                            std::vector<double> rows,
                                            const std::vector<std::size_t>& firsts) {
  if (rows.size() != system.particles().size()) throw damaged_levels();
  if (shared_ != nullptr) return_to_owners(memory, system, rows);
  const std::size_t count = total(system.particles());
  std::vector<std::uint64_t> keys(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    keys[i] = whole_number(rows[i], 0, count - 1) << 32 | i;
  }
  std::sort(keys.begin(), keys.end());
  std::vector<std::uint32_t> own_rows(rows.size());
  for (std::uint32_t row = 0; row < keys.size(); ++row) {
    if (row > 0 && keys[row] >> 32 == keys[row - 1] >> 32) throw damaged_levels();
    own_rows[static_cast<std::uint32_t>(keys[row])] = row;
  }
  if (shared_ == nullptr) return own_rows;
  for (const std::size_t first : firsts) {
    const auto start = std::lower_bound(keys.begin(), keys.end(), first << 32);
    note_group(first, static_cast<std::size_t>(start - keys.begin()));
    if (shared_->ranks().sum(own_row(first)) != first) throw damaged_levels();
  }
  return own_rows;
}

}  // namespace galsim::block
