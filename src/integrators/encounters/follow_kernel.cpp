#include "integrators/encounters/follow_kernel.h"

#include "forces/direct/few_samples.h"
#include "forces/laws.h"
#include "integrators/radau/radau_nodes.h"
#include "simd/math.h"

namespace galsim {
namespace {

using Row = Vector<double>;
using radau::node_count;

// A step is this share of the time in which a pair closes in or turns by a radian. The quadrature
// then errs by about (eta / 4)^15, which is near rounding.
constexpr double eta = 0.33;

class Follower {
 public:
  Follower(Following& group, double span)
      : group_(group),
        members_(group.members),
        scratch_(group.scratch),
        sources_(group.background != nullptr ? group.background->bodies.size() : 0),
        span_(span) {
    for (auto* samples :
         {&scratch_.acceleration, &scratch_.last_acceleration, &scratch_.displacement})
      samples->resize(3 * members_.size());
    scratch_.background.resize(3 * sources_);
    scratch_.background_position.resize(3 * sources_);
    scratch_.background_velocity.resize(3 * sources_);
    scratch_.compensation.assign(3 * members_.size(), 0);
    scratch_.is_gone.assign(members_.size(), 0);
    scratch_.first_velocity.clear();
    for (const Member& member : members_) scratch_.first_velocity.push_back(member.velocity);
    group.fallen.clear();
    group.halt = {};
    group.velocity_change = 0;
    if (group.recording != nullptr) group.recording->clear();
  }

  void run() {
    while (time_ != span_) {
      const Fastest fastest = fastest_pair();
      const double left = span_ - time_;
      const double steps = std::ceil(std::abs(left) * std::sqrt(fastest.rate2) / eta);
      if (fastest.is_lost || !(steps * std::abs(span_) < 1e14 * std::abs(left))) {
        if (leave_tracer(fastest.first, fastest.second)) continue;
        if (group_.halts_at_contacts) return halt(fastest.first, fastest.second, Contact::collapse);
        // This is the step again, which ends at about this moment.
        scratch_.is_gone[fastest.first] = 1;
        continue;
      }
      double dt = left / std::max(steps, 1.0);
      solve(dt);
      const FirstContact first = find_contact();
      if (first.contact) solve(dt *= first.fraction);
      if (dt != 0) take(dt, dt == left ? span_ : time_ + dt);
      if (!first.contact) continue;
      const auto [a, b, kind, since] = *first.contact;
      if (kind == Contact::touch && leave_tracer(a, b)) continue;
      return halt(a, b, kind);
    }
  }

 private:
  // The bodies of the background are numbered on from the members.
  const Member& body(std::size_t k) const {
    return k < members_.size() ? members_[k] : group_.background->bodies[k - members_.size()];
  }

  template <class UseLink, class UseSource>
  [[gnu::always_inline]] void for_pairs(const UseLink& use_link,
                                        const UseSource& use_source) const {
    for (const Link& link : group_.links) {
      if (scratch_.is_gone[link.first] == 0 && scratch_.is_gone[link.second] == 0) use_link(link);
    }
    for (std::uint32_t i = 0; i < members_.size(); ++i) {
      for (std::uint32_t j = 0; j < sources_ && scratch_.is_gone[i] == 0; ++j) use_source(i, j);
    }
  }
  std::uint32_t number_of(std::uint32_t source) const {
    return static_cast<std::uint32_t>(members_.size()) + source;
  }

  struct Fastest {
    double rate2 = 0;
    std::uint32_t first = 0, second = 0;
    bool is_lost = false;  // the rounding of a track would spoil their orbit
  };

  Fastest fastest_pair() {
    double* const positions = scratch_.background_position.data();
    double* const velocities = scratch_.background_velocity.data();
    if (sources_ > 0) group_.background->state_at(time_, positions, velocities);
    Fastest fastest;
    const auto consider = [&](std::uint32_t a, std::uint32_t b, const Vector3& x, const Vector3& v,
                              double least_distance2) {
      const Member& own = members_[a];
      const Vector3 d = difference(x, own.position), u = difference(v, own.velocity);
      const double softening = std::max(own.softening, body(b).softening);
      const double d2 = dot(d, d) + softening * softening, per_d2 = 1 / d2;
      const double rate2 = std::max(dot(u, u), (own.gm + body(b).gm) * std::sqrt(per_d2)) * per_d2;
      if (rate2 <= fastest.rate2) return;
      fastest = {d2 > 0 ? rate2 : HUGE_VAL, a, b, d2 < least_distance2};
    };
    for_pairs(
        [&](const Link& link) {
          const Member& other = members_[link.second];
          consider(link.first, link.second, other.position, other.velocity, 0);
        },
        [&](std::uint32_t i, std::uint32_t j) {
          const double *const x = positions + 3 * std::size_t{j}, *const v = velocities +
                                                                             3 * std::size_t{j};
          const Vector3 place{x[0], x[1], x[2]};
          consider(i, number_of(j), place, {v[0], v[1], v[2]}, 1e-14 * dot(place, place));
        });
    return fastest;
  }

  void halt(std::uint32_t a, std::uint32_t b, Contact::Kind kind) {
    group_.halt = {time_ / span_, Contact{body(a).row, body(b).row, kind}};
  }

  // False if neither of the two is a tracer.
  bool leave_tracer(std::uint32_t a, std::uint32_t b) {
    if (body(a).gm != 0) std::swap(a, b);
    if (body(a).gm != 0) return false;
    scratch_.is_gone[a] = 1;
    group_.fallen.push_back({body(a).row, body(b).row, Contact::touch, span_ - time_});
    return true;
  }

  void place_background(double dt) {
    const Track& track = *group_.background;
    const SamplePack times = time_ + dt * load_samples(table_.time);
    const std::size_t first = track.piece_at(time_), last = track.piece_at(time_ + dt);
    for (std::size_t piece = first; piece <= last; ++piece) {
      const SamplePack s = (times - track.pieces[piece].end) * (1 / track.pieces[piece].dt);
      for (std::size_t c = 0; c < 3 * sources_; ++c) {
        SamplePack x{};
        for (std::size_t power = Track::term_count; power-- > 0;)
          x = x * s + track.terms_of(piece, power)[c];
        const SamplePack earlier = piece == first ? x : load_samples(scratch_.background[c]);
        store_samples(scratch_.background[c], make_pack<sample_rows>([&](std::size_t k) {
                        return s.row[k] >= -1 ? x.row[k] : earlier.row[k];
                      }));
      }
    }
  }

  struct Separation {
    SamplePack along[3];
  };
  [[gnu::always_inline]] Separation separation_of(const Link& link) const {
    Separation d{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      d.along[axis] = (members_[link.second].position[axis] - members_[link.first].position[axis]) +
                      (load_samples(scratch_.displacement[3 * std::size_t{link.second} + axis]) -
                       load_samples(scratch_.displacement[3 * std::size_t{link.first} + axis]));
    }
    return d;
  }
  [[gnu::always_inline]] Separation separation_of(std::size_t i, std::size_t source) const {
    Separation d{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      d.along[axis] =
          (load_samples(scratch_.background[3 * source + axis]) - members_[i].position[axis]) -
          load_samples(scratch_.displacement[3 * i + axis]);
    }
    return d;
  }
  static SamplePack square_of(const Separation& d) {
    return d.along[0] * d.along[0] + d.along[1] * d.along[1] + d.along[2] * d.along[2];
  }

  // The law's factor: a mass at offset d gives the acceleration G m f d.
  [[gnu::always_inline]] SamplePack factor(const SamplePack& r2, double softening) const {
    if (group_.law == Law::plummer || softening == 0) {
      return each_row(r2 + softening * softening, [](Row s2) { return 1 / (s2 * root(s2)); });
    }
    Samples values{};
    store_samples(values, r2);
    for (double& value : values.at) value = Softening<double>(group_.law, softening).factor(value);
    return load_samples(values);
  }

  static SamplePack near_part(const SamplePack& whole, const SamplePack& r2,
                              const std::optional<Changeover>& changeover) {
    if (!changeover) return whole;
    return whole * each_row(r2, [&](Row row) { return 1 - changeover->far_share(root(row)); });
  }

  [[gnu::always_inline]] void pull(std::size_t i, const SamplePack& strength, const Separation& d) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      Samples& a = scratch_.acceleration[3 * i + axis];
      store_samples(a, load_samples(a) + strength * d.along[axis]);
    }
  }

  void accelerate() {
    for (Samples& a : scratch_.acceleration) store_samples(a, {});
    for_pairs(
        [&](const Link& link) {
          const Member &a = members_[link.first], &b = members_[link.second];
          const Separation d = separation_of(link);
          const SamplePack r2 = square_of(d), f = factor(r2, std::max(a.softening, b.softening));
          pull(link.first, b.gm * near_part(f, r2, link.of_first), d);
          pull(link.second, -a.gm * near_part(f, r2, link.of_second), d);
        },
        [&](std::size_t i, std::size_t j) {
          const Member& source = group_.background->bodies[j];
          const Separation d = separation_of(i, j);
          const double softening = std::max(members_[i].softening, source.softening);
          pull(i, source.gm * factor(square_of(d), softening), d);
        });
  }

  void displace(double dt, bool is_straight) {
    const SamplePack times = dt * load_samples(table_.time);
    for (std::size_t c = 0; c < 3 * members_.size(); ++c) {
      const double* const a = scratch_.acceleration[c].at;
      SamplePack even{}, odd{};
      for (std::size_t j = 0; j < node_count && !is_straight; j += 2) {
        even = even + a[j] * load_samples(table_.bend[j]);
        odd = odd + a[j + 1] * load_samples(table_.bend[j + 1]);
      }
      store_samples(scratch_.displacement[c],
                    (scratch_.compensation[c] + members_[c / 3].velocity[c % 3] * times) +
                        (even + odd) * (dt * dt));
    }
  }

  // Picard's iteration, from straight lines. Each sweep gains two digits or more.
  void solve(double dt) {
    constexpr int max_sweeps = 12;
    if (sources_ > 0) place_background(dt);
    for (int sweep = 0; sweep < max_sweeps; ++sweep) {
      displace(dt, /*is_straight=*/sweep == 0);
      scratch_.acceleration.swap(scratch_.last_acceleration);
      accelerate();
      if (sweep > 1 && has_settled()) return;
    }
  }

  bool has_settled() const {
    for (std::size_t i = 0; i < members_.size(); ++i) {
      double change2 = 0, size2 = 0;
      for (std::size_t c = 3 * i; c < 3 * i + 3; ++c) {
        const double a = scratch_.acceleration[c].at[node_count - 1];
        const double change = a - scratch_.last_acceleration[c].at[node_count - 1];
        change2 += change * change, size2 += a * a;
      }
      if (change2 > 1e-25 * size2) return false;
    }
    return true;
  }

  FirstContact find_contact() const {
    FirstContact first;
    const bool halts = group_.halts_at_contacts;
    const double encounter_distance = halts ? group_.encounter_distance : 0;
    const auto consider = [&](std::uint32_t a, std::uint32_t b, const auto& separation) {
      const bool has_tracer = body(a).gm == 0 || body(b).gm == 0;
      const double radii = halts || has_tracer ? body(a).radius + body(b).radius : 0;
      if (radii == 0 && encounter_distance == 0) return;
      const Separation d = separation();
      Samples samples[3];
      for (std::size_t axis = 0; axis < 3; ++axis) store_samples(samples[axis], d.along[axis]);
      first.consider(
          a, b, first_meeting(samples, radii, encounter_distance, rounding_at(body(a).position)));
    };
    for_pairs(
        [&](const Link& link) {
          consider(link.first, link.second, [&] { return separation_of(link); });
        },
        [&](std::uint32_t i, std::uint32_t j) {
          consider(i, number_of(j), [&] { return separation_of(i, j); });
        });
    return first;
  }

  void take(double dt, double end) {
    const auto weighed = [](const Samples& a, const Samples& weights) {
      const SamplePack products = load_samples(a) * load_samples(weights);
      Row sum{};
      for (const Row& row : products.row) sum += row;
      return sum_lanes(sum);
    };
    for (std::size_t i = 0; i < members_.size(); ++i) {
      if (scratch_.is_gone[i] != 0) continue;
      Member& member = members_[i];
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const Samples& a = scratch_.acceleration[3 * i + axis];
        double &x = member.position[axis], &compensation = scratch_.compensation[3 * i + axis];
        const double move =
            compensation + (member.velocity[axis] + weighed(a, table_.position_weight) * dt) * dt;
        compensation = move - ((x + move) - x);
        x += move;
        member.velocity[axis] += weighed(a, table_.velocity_weight) * dt;
      }
      group_.velocity_change =
          std::max(group_.velocity_change, distance(member.velocity, scratch_.first_velocity[i]));
    }
    time_ = end;
    if (group_.recording != nullptr) record(*group_.recording, dt);
  }

  // The position is the acceleration's Taylor series about the end of the step, integrated twice.
  void record(Track& track, double dt) const {
    const std::size_t count = 3 * track.bodies.size();
    track.pieces.push_back({time_, dt});
    track.terms.resize(track.terms.size() + Track::term_count * count);
    double* const terms = track.terms.data() + track.terms.size() - Track::term_count * count;
    for (std::size_t c = 0; c < count; ++c) {
      const double* const a = scratch_.acceleration[c].at;
      SamplePack sum{};
      for (std::size_t j = 1; j < node_count; ++j)
        sum = sum + (a[j] - a[0]) * load_samples(table_.taylor[j]);
      Samples series{};
      store_samples(series, sum);
      series.at[0] += a[0];
      terms[c] = members_[c / 3].position[c % 3];
      terms[count + c] = members_[c / 3].velocity[c % 3] * dt;
      for (std::size_t k = 0; k < node_count; ++k)
        terms[(k + 2) * count + c] =
            series.at[k] * (dt * dt / static_cast<double>((k + 1) * (k + 2)));
    }
  }

  Following& group_;
  std::vector<Member>& members_;
  Following::Scratch& scratch_;
  const radau::Nodes& table_ = radau::nodes();
  std::size_t sources_;
  double span_, time_ = 0;
};

}  // namespace

template <Isa isa>
void follow(Following& group, double dt) {
  Follower(group, dt).run();
}

template void follow<this_isa>(Following&, double);

}  // namespace galsim
