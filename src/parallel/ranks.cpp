#include "parallel/ranks.h"

#include <cstring>

#include "galsim_error.h"

namespace galsim {

std::uint64_t Ranks::sum(std::uint64_t own) {
  if (is_alone()) return own;
  return fold({own}, [](Words& whole, const Words& part) { whole[0] += part[0]; })[0];
}

void Ranks::sum(double* values, std::size_t count) {
  if (is_alone()) return;
  Parcel own;
  own.put(values, count);
  own.words = fold(std::move(own.words), [](Words& whole, const Words& part) {
    for (std::size_t k = 0; k < whole.size(); ++k) {
      double total = 0, term = 0;
      std::memcpy(&total, &whole[k], sizeof total);
      std::memcpy(&term, &part[k], sizeof term);
      total += term;
      std::memcpy(&whole[k], &total, sizeof total);
    }
  });
  own.get(values, count);
}

Parcel Ranks::first_parcel(Parcel mine) {
  return Parcel(0, fold(std::move(mine.words), [](Words& whole, const Words& part) {
                  if (whole.empty()) whole = part;
                }));
}

std::string Ranks::first_text(const std::string& mine) {
  Parcel text;
  if (!mine.empty()) text.put_list(mine);
  text = first_parcel(std::move(text));
  return text.words.empty() ? "" : text.get_list<std::string>();
}

void Ranks::together(const std::function<void()>& action) {
  if (is_alone()) return action();
  std::string cause;
  try {
    action();
  } catch (const Error& error) {
    cause = error.what();
  }
  cause = first_text(cause);
  if (!cause.empty()) throw Error(cause);
}

void Ranks::on_first(const std::function<void()>& action) {
  together([&] {
    if (is_first()) action();
  });
}

}  // namespace galsim
