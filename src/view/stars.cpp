#include "view/stars.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "view/sample.h"

namespace galsim {
namespace {

using Light = std::array<float, 3>;  // red, green, blue

// Gathers light as a photographic plate does.
class Plate {
 public:
  Plate(std::size_t width, std::size_t height)
      : width_(width), height_(height), light_(width * height) {}

  // A disc that fades towards its edge.
  void expose(Spot centre, double radius, const Light& peak) {
    const auto [left, right] = covered(centre.x, radius, width_);
    const auto [top, bottom] = covered(centre.y, radius, height_);
    for (std::size_t y = top; y < bottom; ++y) {
      for (std::size_t x = left; x < right; ++x) {
        const double dx = static_cast<double>(x) + 0.5 - centre.x;
        const double dy = static_cast<double>(y) + 0.5 - centre.y;
        const auto fade =
            static_cast<float>(std::max(0.0, 1 - (dx * dx + dy * dy) / (radius * radius)));
        for (std::size_t c = 0; c < 3; ++c)
          light_[y * width_ + x][c] += peak[c] * fade * fade * fade;
      }
    }
  }

  // Light saturates slowly, so that both a dense core and a lone star show.
  void develop(Image& image) const {
    const auto level = [](float light) {
      return static_cast<std::uint8_t>(255.9F * std::sqrt(light / (1 + light)));
    };
    for (std::size_t k = 0; k < light_.size(); ++k) {
      const Light& light = light_[k];
      if (light[1] > 0) image.pixels[k] = {level(light[0]), level(light[1]), level(light[2])};
    }
  }

 private:
  // The pixels [first, second) on one axis that a disc touches.
  static std::pair<std::size_t, std::size_t> covered(double centre, double radius,
                                                     std::size_t size) {
    const auto end = static_cast<double>(size);
    if (!(centre + radius > 0 && centre - radius < end)) return {0, 0};
    return {static_cast<std::size_t>(std::max(0.0, centre - radius + 0.5)),
            static_cast<std::size_t>(std::min(end, centre + radius + 0.5))};
  }

  std::size_t width_, height_;
  std::vector<Light> light_;
};

// Each star's mass or brightness as a multiple of the median one.
class Relative {
 public:
  explicit Relative(const std::vector<double>& values)
      : values_(values), median_(sampled_quantile(values.size(), 0.5, [&](std::size_t i) {
          return std::abs(values[i]);
        })) {}

  double operator[](std::size_t i) const {
    if (values_.empty() || std::abs(values_[i]) == median_) return 1;
    return median_ > 0 ? std::abs(values_[i]) / median_ : HUGE_VAL;
  }

 private:
  const std::vector<double>& values_;
  double median_;
};

Light starlight(double relative_brightness, double exposure) {
  constexpr Light cool{1, 0.42F, 0.14F}, hot{0.36F, 0.6F, 1};
  const auto heat = static_cast<float>(std::clamp(relative_brightness - 0.4, 0.0, 1.0));
  const auto strength = static_cast<float>(exposure * std::clamp(relative_brightness, 0.2, 5.0));
  Light light;
  for (std::size_t c = 0; c < 3; ++c) light[c] = strength * (cool[c] + heat * (hot[c] - cool[c]));
  return light;
}

}  // namespace

Image draw_stars(const Particles& particles, const Camera& camera, std::size_t width,
                 std::size_t height) {
  Image image(width, height);
  // The more stars share the pixels, the smaller and fainter each is.
  const double room = static_cast<double>(std::min(width, height)) /
                      std::sqrt(static_cast<double>(particles.size() + 1));
  const double median_radius = std::clamp(0.6 * std::sqrt(room), 1.4, 4.0);
  const double exposure = std::min(0.08 * std::pow(room, 1.4), 4.0);

  const Projection project(camera, image);
  const Bodies bodies = particles.bodies();
  const Relative mass(particles.mass), brightness(particles.brightness);
  Plate plate(width, height);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const double radius = median_radius * std::clamp(std::cbrt(mass[i]), 0.7, 4.0);
    plate.expose(project(bodies, i), radius, starlight(brightness[i], exposure));
  }
  plate.develop(image);
  return image;
}

}  // namespace galsim
