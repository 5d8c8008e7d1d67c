// The leapfrogs of 1 to 8 substeps do not depend on each other, so each takes one lane of a vector.
#include "integrators/cluster/regularised_kernel.h"

#include "simd/math.h"

namespace galsim::cluster {
namespace {

using V = Vector<double>;
constexpr std::size_t leapfrogs = 8;

// Lagrange's weights for the value at a substep of 0, from the leapfrogs from `first` on.
struct Weights {
  constexpr explicit Weights(std::size_t first) {
    for (std::size_t k = first; k < leapfrogs; ++k) {
      of[k] = 1;
      for (std::size_t j = first; j < leapfrogs; ++j) {
        const auto own = static_cast<double>((k + 1) * (k + 1));
        if (j != k) of[k] *= own / (own - static_cast<double>((j + 1) * (j + 1)));
      }
    }
  }
  double of[leapfrogs] = {};
};
constexpr Weights of_all(0), without_coarsest(1);

struct V3 {
  V3 plus(V factor, const V3& b) const {
    return {x + factor * b.x, y + factor * b.y, z + factor * b.z};
  }
  V3 plus(double factor, const V3& b) const { return plus(broadcast<V>(factor), b); }
  V dot(const V3& b) const { return x * b.x + y * b.y + z * b.z; }

  V x, y, z;
};

V3 in_all_lanes(const Vector3& v) {
  return {broadcast<V>(v[0]), broadcast<V>(v[1]), broadcast<V>(v[2])};
}

// A pair's parts move apart by the pulls between them, and by those from further out. The far
// greater pulls within each part cancel, so they are added only afterwards.
void find_accelerations(const FewBodyProblem& problem, const V3* x, V3* accelerations) {
  V3 offset[most_stars], pulls[most_pairs][most_stars];
  for (std::size_t i = 0; i < problem.point_count; ++i) offset[i] = V3{};
  for (std::size_t k = 0; k < problem.pair_count; ++k) {
    const auto& pair = problem.pairs[k];
    V3* const pull = pulls[k];
    for (std::size_t i = pair.begin; i < pair.middle; ++i) {
      V3 own{};
      for (std::size_t j = pair.middle; j < pair.end; ++j) {
        const V3 d = x[k].plus(1, offset[j].plus(-1, offset[i]));
        const V r2 = d.dot(d), factor = pair.pace / (r2 * root(r2));
        own = own.plus(factor * problem.gm[j], d);
        pull[j] = (i == pair.begin ? V3{} : pull[j]).plus(factor * -problem.gm[i], d);
      }
      pull[i] = own;
    }
    if (k + 1 == problem.pair_count) break;
    for (std::size_t i = pair.begin; i < pair.end; ++i)
      offset[i] = offset[i].plus(i < pair.middle ? -pair.share : 1 - pair.share, x[k]);
  }
  V3* const sum = pulls[problem.pair_count - 1];
  for (std::size_t k = problem.pair_count; k-- > 0;) {
    const auto& pair = problem.pairs[k];
    V3 relative{};
    for (std::size_t i = pair.begin; i < pair.end; ++i) {
      if (pulls[k] != sum) sum[i] = sum[i].plus(1, pulls[k][i]);
      relative = relative.plus(i < pair.middle ? -pair.in_part[i] : pair.in_part[i], sum[i]);
    }
    accelerations[k] = relative;
  }
}

// A kick takes ds / dt from the positions. A drift must take it from the velocities, and so from a
// copy that each kick brings up to date. Returns the time that has passed.
V leapfrog(const FewBodyProblem& problem, double ds, std::size_t first, V3* x, V3* v) {
  const std::size_t count = problem.pair_count;
  const V substeps = lane_numbers<V>() + static_cast<double>(first + 1), h = ds / substeps;
  V per_r[most_pairs], time{};
  const auto rate_of_kicks = [&] {
    V rate = broadcast<V>(problem.is_plain ? 1 : 0);
    for (std::size_t k = 0; k < count && !problem.is_plain; ++k) {
      per_r[k] = 1 / root(x[k].dot(x[k]));
      rate += problem.pairs[k].weight * per_r[k];
    }
    return rate;
  };
  V rate_of_drifts = rate_of_kicks(), stride = h / 2;
  for (std::size_t substep = 1;; ++substep) {
    const V drift = stride / rate_of_drifts;
    time += drift;
    for (std::size_t k = 0; k < count; ++k) x[k] = x[k].plus(drift * problem.pairs[k].pace, v[k]);
    if (substep > first + lanes<double>) return time;

    // A lane whose leapfrog has ended stands still.
    const V left = substeps - static_cast<double>(substep), zero{}, one = zero + 1;
    stride = h * maximum(zero, minimum(one, left + 0.5));
    const V dt = h * maximum(zero, minimum(one, left + 1)) / rate_of_kicks();
    V3 accelerations[most_pairs];
    find_accelerations(problem, x, accelerations);
    for (std::size_t k = 0; k < count; ++k) {
      const V outwards = x[k].dot(v[k].plus(dt / 2, accelerations[k]));
      v[k] = v[k].plus(dt, accelerations[k]);
      if (problem.is_plain) continue;
      const double weight = problem.pairs[k].weight * problem.pairs[k].pace;
      rate_of_drifts -= dt * outwards * (weight * per_r[k] * (per_r[k] * per_r[k]));
    }
  }
}

}  // namespace

template <Isa isa>
void extrapolate(const FewBodyProblem& problem, double ds, FewBodyChange& change,
                 FewBodyChange& error) {
  for (std::size_t first = 0; first < leapfrogs; first += lanes<double>) {
    V3 x[most_pairs], v[most_pairs];
    for (std::size_t k = 0; k < problem.pair_count; ++k) {
      x[k] = in_all_lanes(problem.pairs[k].separation.x);
      v[k] = in_all_lanes(problem.pairs[k].separation.v);
    }
    const V weights = load<V>(of_all.of + first);
    const V of_error = weights - load<V>(without_coarsest.of + first);
    const auto add = [&](V value, double& to_change, double& to_error) {
      to_change = (first > 0 ? to_change : 0) + sum_lanes(value * weights);
      to_error = (first > 0 ? to_error : 0) + sum_lanes(value * of_error);
    };
    const auto add_vector = [&](const V3& end, const Vector3& start, Vector3& to_change,
                                Vector3& to_error) {
      add(end.x - start[0], to_change[0], to_error[0]);
      add(end.y - start[1], to_change[1], to_error[1]);
      add(end.z - start[2], to_change[2], to_error[2]);
    };
    add(leapfrog(problem, ds, first, x, v), change.time, error.time);
    for (std::size_t k = 0; k < problem.pair_count; ++k) {
      add_vector(x[k], problem.pairs[k].separation.x, change.of[k].x, error.of[k].x);
      add_vector(v[k], problem.pairs[k].separation.v, change.of[k].v, error.of[k].v);
    }
  }
}

template void extrapolate<this_isa>(const FewBodyProblem&, double, FewBodyChange&, FewBodyChange&);

}  // namespace galsim::cluster
