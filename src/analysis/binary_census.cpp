#include "analysis/binary_census.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/neighbours.h"
#include "data/rows.h"
#include "data/temperature.h"
#include "galsim_error.h"
#include "text/words.h"

namespace galsim {
namespace {

// A pair of equal stars reaches this when a third comes within about twice its apocentre, which is
// closer than a stable triple allows (Mardling and Aarseth 2001, MNRAS 321, 398).
constexpr double most_perturbation = 0.1;
// A tide falls with the cube of the distance, so the few strongest make nearly all of it.
constexpr std::size_t perturber_count = 6;
// A star with N planets is N binaries deep, and each of those would take a search of its own.
constexpr int deepest_hierarchy = 16;

double over_cube(double mass, double squared) { return mass / (squared * std::sqrt(squared)); }

// The bodies that remain, and what each stands for.
class PairFinder {
 public:
  PairFinder(ThreadPool& pool, const Particles& particles, double G) : pool_(pool), G_(G) {
    bodies_.dim = particles.dim;
    bodies_.position = particles.position;
    bodies_.velocity = particles.velocity;
    bodies_.mass = particles.mass;
    Rows massless;
    for (std::uint32_t row = 0; row < particles.size(); ++row) {
      members_.push_back({row, false, particles.mass[row]});
      if (particles.mass[row] <= 0) massless.push_back(row);
    }
    erase(massless);
  }

  BinaryCensus finish() {
    for (int depth = 0; depth < deepest_hierarchy; ++depth) {
      const std::vector<Pair> pairs = find_pairs();
      if (pairs.empty()) break;
      replace_by_centres(pairs);
    }
    const double kT = binaries_.empty() ? 0 : thermal_energy(bodies_);
    for (Binary& binary : binaries_) {
      binary.hardness = kT > 0 ? binary.binding_energy() / kT : HUGE_VAL;
    }
    return {std::move(binaries_), std::move(bodies_)};
  }

 private:
  struct Pair {
    std::uint32_t low, high;  // rows
    Binary binary;
  };

  // Two bodies that an earlier search has left single need no second look.
  bool is_new(std::uint32_t row) const {
    return binaries_.empty() || (members_[row].is_binary && members_[row].index >= first_new_);
  }

  // The measure is the square of the pair's orbital frequency. It is the same from both sides, and
  // it gives a moon to its planet although the star pulls harder.
  std::uint32_t strongest_partner(const NeighbourSearch& search, std::uint32_t row) const {
    const auto strength = [own = bodies_.mass[row]](double mass, double squared) {
      return over_cube(own + mass, squared);
    };
    return search.best<1>(vector_at(bodies_.position, row), strength, row)[0].row;
  }

  std::vector<Pair> find_pairs() const {
    constexpr std::size_t range = 512;
    const NeighbourSearch search(pool_, bodies_);
    std::vector<std::vector<Pair>> parts(divide_up(bodies_.size(), range));
    pool_.for_ranges(bodies_.size(), range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) {
        const std::uint32_t row = search.row_in_tree_order(k);
        if (!is_new(row)) continue;
        const std::uint32_t partner = strongest_partner(search, row);
        if (partner == NeighbourSearch::nobody || (partner < row && is_new(partner))) continue;
        const auto [low, high] = std::minmax(row, partner);
        const std::optional<Binary> binary = binary_of(search, low, high);
        if (binary && strongest_partner(search, partner) == row) {
          parts[begin / range].push_back({low, high, *binary});
        }
      }
    });
    std::vector<Pair> pairs;
    for (const std::vector<Pair>& part : parts) pairs.insert(pairs.end(), part.begin(), part.end());
    std::sort(pairs.begin(), pairs.end(),
              [](const Pair& a, const Pair& b) { return a.low < b.low; });
    return pairs;
  }

  // Nothing if the two are unbound, at one point, or too much perturbed.
  std::optional<Binary> binary_of(const NeighbourSearch& search, std::uint32_t first,
                                  std::uint32_t second) const {
    if (bodies_.mass[second] > bodies_.mass[first]) std::swap(first, second);
    const Vector3 at = vector_at(bodies_.position, first), v = vector_at(bodies_.velocity, first);
    const RelativeState state{difference(vector_at(bodies_.position, second), at),
                              difference(vector_at(bodies_.velocity, second), v)};
    const double r = length(state.position);
    if (r == 0) return std::nullopt;
    Binary binary;
    binary.members = {members_[first], members_[second]};
    const double share = bodies_.mass[second] / binary.mass();
    binary.kinetic = bodies_.mass[first] * share * dot(state.velocity, state.velocity) / 2;
    binary.potential = -G_ * bodies_.mass[first] * (bodies_.mass[second] / r);
    if (!(binary.binding_energy() > 0)) return std::nullopt;
    binary.orbit = orbit_of(state, G_ * binary.mass());
    binary.position = plus(at, share, state.position);
    binary.velocity = plus(v, share, state.velocity);

    // A mass m at a distance d stretches the pair by at most 2 G m r / d^3.
    double tide = 0;
    for (const auto& perturber :
         search.best<perturber_count>(binary.position, over_cube, first, second)) {
      if (perturber.row != NeighbourSearch::nobody) tide += 2 * perturber.score;
    }
    binary.perturbation = tide / binary.mass() * std::pow(binary.orbit.apocentre, 3);
    if (!(binary.perturbation < most_perturbation)) return std::nullopt;
    return binary;
  }

  void replace_by_centres(const std::vector<Pair>& pairs) {
    first_new_ = binaries_.size();
    Rows absorbed;
    for (const auto& [low, high, binary] : pairs) {
      set_vector(bodies_.position, low, binary.position);
      set_vector(bodies_.velocity, low, binary.velocity);
      bodies_.mass[low] = binary.mass();
      members_[low] = {binaries_.size(), true, binary.mass()};
      binaries_.push_back(binary);
      absorbed.push_back(high);
    }
    std::sort(absorbed.begin(), absorbed.end());
    erase(absorbed);
  }

  void erase(const Rows& rows) {
    erase_rows(bodies_, rows);
    erase_rows(members_, rows);
  }

  ThreadPool& pool_;
  double G_;
  Particles bodies_;
  std::vector<Binary::Member> members_;  // one for each body
  std::vector<Binary> binaries_;
  std::size_t first_new_ = 0;  // the first binary of the latest search
};

}  // namespace

BinaryCensus take_binary_census(ThreadPool& pool, const Particles& particles, double G) try {
  if (!(G > 0 && std::isfinite(G))) throw Error("binaries need a G above 0, not " + rounded(G));
  require_finite(particles);
  return PairFinder(pool, particles, G).finish();
} catch (const std::bad_alloc&) {
  throw out_of_memory("the search for binaries");
}

std::vector<Binary> find_binaries(const Particles& particles, double G, std::size_t threads) {
  ThreadPool pool(threads > 0 ? threads : available_cores());
  return take_binary_census(pool, particles, G).binaries;
}

std::size_t count_hard(const std::vector<Binary>& binaries) {
  return static_cast<std::size_t>(std::count_if(
      binaries.begin(), binaries.end(), [](const Binary& binary) { return binary.is_hard(); }));
}

}  // namespace galsim
