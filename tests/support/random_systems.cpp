#include "support/random_systems.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "solver.h"
#include "support/shapes.h"

namespace galsim::test {
namespace {

class Composer {
 public:
  explicit Composer(std::uint64_t seed) : random_(seed), dim_(chance(0.5) ? 2 : 3) {
    words_.precision(2);
    words_ << dim_ << "D";
  }

  RandomSystem compose(std::size_t max_count) {
    const double count = log_uniform(200, static_cast<double>(max_count));
    const int parts = chance(0.35) ? 1 : static_cast<int>(random_.uniform(2, 5));
    for (int part = 0; part < parts; ++part) {
      const double share = (part == 0 ? 1 : log_uniform(0.02, 1)) / parts;
      add_part(static_cast<std::size_t>(std::ceil(count * share)), part == 0);
    }
    if (chance(0.1)) add_tracers(static_cast<std::size_t>(count / 4));
    if (chance(0.15)) add_heavy_bodies();

    RandomSystem system;
    const double length = length_ = chance(0.15) ? log_uniform(1e-20, 1e20) : 1;
    system.particles = particles(length, length == 1 ? 1 : log_uniform(1e-30, 1e40));
    system.physics.law = chance(0.3) ? Law::uppsala : Law::plummer;
    const double softening = chance(0.3) ? 0 : log_uniform(chance(0.6) ? 1e-4 : 1e-10, 30);
    system.physics.softening = softening * length;
    system.accuracy = accuracy();
    words_ << "; " << positions_.size() << " in all, " << name_of(system.physics.law)
           << " softened by " << softening << ", to " << system.accuracy;
    system.recipe = words_.str();
    return system;
  }

  RandomSystem soften(RandomSystem system) {
    const bool has_own = chance(0.7);
    if (!has_own || chance(0.4)) system.physics.law = Law::spline;
    const double greatest = log_uniform(chance(0.8) ? 1e-3 : 1e-9, 30);
    system.physics.softening = greatest * length_;
    words_ << "; but " << name_of(system.physics.law) << " softened by " << greatest;
    if (has_own) {
      system.particles.softening = shares_of_softening();
      for (double& length : system.particles.softening) length *= system.physics.softening;
    }
    system.recipe = words_.str();
    return system;
  }

 private:
  // Each particle's softening over the greatest.
  std::vector<double> shares_of_softening() {
    const double range = chance(0.5)   ? 1e4
                         : chance(0.6) ? log_uniform(1.5, 1e4)
                                       : 1 + log_uniform(1e-6, 0.5);
    const auto kind = static_cast<std::size_t>(random_.uniform(0, 5));
    constexpr const char* kinds[] = {"at random", "by type", "by radius", "by side",
                                     "but for a few"};
    words_ << " down by " << range << " " << kinds[kind];
    const double types = std::floor(random_.uniform(2, 7)), few = log_uniform(1e-3, 0.1);
    const bool in_order = chance(0.5), rises = chance(0.5), has_zeros = chance(0.15);
    std::vector<double> shares;
    for (const Position& at : positions_) {
      const double place =
          static_cast<double>(shares.size()) / static_cast<double>(positions_.size());
      double level = random_.uniform();  // 0 for the greatest, and 1 for the least
      if (kind == 1) level = std::floor((in_order ? place : level) * types) / (types - 1);
      if (kind == 2) level = 1 / (1 + std::hypot(at[0], at[1], at[2]));
      if (kind == 3) level = at[0] > at[1] ? 0 : 1;
      if (kind == 4) level = level < few ? 0 : 1;
      if (rises) level = 1 - level;
      shares.push_back(has_zeros && level > 0.8 ? 0 : std::pow(range, -level));
    }
    return shares;
  }

  bool chance(double probability) { return random_.uniform() < probability; }
  double log_uniform(double low, double high) {
    return std::exp(random_.uniform(std::log(low), std::log(high)));
  }

  // Half are round numbers, which users ask for, and where an order is stretched most.
  double accuracy() {
    constexpr double round[] = {1e-2, 1e-2, 3e-3, 1e-3, 1e-3, 4e-4, 1e-4, 3e-5, 3e-6, 1e-8};
    if (chance(0.5)) return log_uniform(1e-8, 1e-2);
    return round[static_cast<std::size_t>(random_.uniform(0, std::size(round)))];
  }

  void add_part(std::size_t count, bool is_first) {
    const bool splits = chance(0.35);
    const double split_share = splits ? std::min(1.0, log_uniform(0.02, 3)) : 0;
    const auto pieces = static_cast<std::size_t>(chance(0.5) ? 2 : log_uniform(3, 200));
    const double growth = 1 + split_share * static_cast<double>(pieces - 1);
    Shape shape = random_shape(
        random_, dim_, static_cast<std::size_t>(std::ceil(static_cast<double>(count) / growth)));
    words_ << "; " << shape.name << " of " << shape.points.size();
    const double size = is_first ? 1 : chance(0.5) ? log_uniform(0.2, 5) : log_uniform(1e-8, 10);
    const bool centred = is_first || chance(0.4);
    place(shape.points, size, centred ? 0 : log_uniform(0.1, chance(0.7) ? 3 : 1e6));
    const std::vector<double> masses = masses_for(shape.points.size(), is_first);

    const double gap = size * log_uniform(1e-12, 1e-2);
    if (splits) words_ << ", " << split_share << " split in " << pieces << " by " << gap;
    for (std::size_t i = 0; i < masses.size(); ++i) {
      const std::size_t copies = chance(split_share) ? pieces : 1;
      for (std::size_t k = 0; k < copies; ++k) {
        add(shape.points[i], k > 0 ? gap : 0, masses[i] / static_cast<double>(copies));
      }
    }
  }

  // Squeezes, turns, scales and moves the points.
  void place(std::vector<Position>& points, double size, double distance) {
    const double squeeze = chance(0.25) ? log_uniform(0.01, 1) : 1;
    const double turn = chance(0.5) ? random_.uniform(0, pi) : 0;
    const double tilt = dim_ == 3 && turn > 0 ? random_.uniform(0, pi) : 0;
    const Position direction = random_.direction(dim_);
    const auto rotate = [](double& a, double& b, double angle) {
      const double turned = a * std::cos(angle) - b * std::sin(angle);
      b = a * std::sin(angle) + b * std::cos(angle);
      a = turned;
    };
    for (Position& point : points) {
      point[1] *= squeeze;
      rotate(point[0], point[1], turn);
      rotate(point[1], point[2], tilt);
      for (std::size_t k = 0; k < 3; ++k) point[k] = point[k] * size + direction[k] * distance;
    }
    words_ << ", size " << size << " at " << distance;
  }

  std::vector<double> masses_for(std::size_t count, bool is_first) {
    double total = is_first ? 1 : chance(0.5) ? log_uniform(0.01, 10) : log_uniform(1e-12, 1e3);
    if (!is_first && chance(0.2)) total = 0;
    const double range = chance(0.7) ? 1 : log_uniform(2, 1e12);
    const double tracers = chance(0.1) ? random_.uniform() : 0;
    const double negative = chance(0.06) ? random_.uniform(0, 0.6) : 0;
    words_ << ", mass " << total << " (range " << range << ", tracers " << tracers << ", negative "
           << negative << ")";
    std::vector<double> masses(count, total / static_cast<double>(count));
    for (double& mass : masses) {
      mass /= log_uniform(1, range);
      if (chance(negative)) mass = -mass;
      if (chance(tracers)) mass = 0;
    }
    return masses;
  }

  // About the first part's centre, where a shell's or a ring's forces cancel.
  void add_tracers(std::size_t count) {
    const double size = log_uniform(0.02, 2);
    for (std::size_t k = 0; k < count; ++k) add({}, size, 0);
    words_ << "; " << count << " tracers within " << size;
  }

  void add_heavy_bodies() {
    const double mass = log_uniform(1e-3, 1e6);
    const auto count = static_cast<int>(random_.uniform(1, 4));
    for (int k = 0; k < count; ++k) add({}, log_uniform(1e-3, 10), mass);
    words_ << "; " << count << " of mass " << mass;
  }

  void add(Position position, double scatter, double mass) {
    for (double& x : position) x += scatter * random_.normal();
    positions_.push_back(position);
    masses_.push_back(mass);
  }

  Particles particles(double length, double mass) {
    const double offset = chance(0.2) ? log_uniform(1, 1e10) : 0;
    words_ << "; offset " << offset << ", unit " << length;
    Particles all(dim_, positions_.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim_); ++axis) {
        all.position[axis][i] = (positions_[i][axis] + offset) * length;
      }
      all.mass[i] = masses_[i] * mass;
    }
    return all;
  }

  Random random_;
  int dim_;
  double length_ = 1;  // the unit
  std::ostringstream words_;
  std::vector<Position> positions_;
  std::vector<double> masses_;
};

}  // namespace

RandomSystem make_random_system(std::uint64_t seed, std::size_t max_count) {
  return Composer(seed).compose(max_count);
}

RandomSystem make_softened_system(std::uint64_t seed, std::size_t max_count) {
  Composer composer(seed);
  return composer.soften(composer.compose(max_count));
}

}  // namespace galsim::test
