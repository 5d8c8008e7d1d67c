// Particles to pixels.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particles.h"
#include "view/camera.h"
#include "view/image.h"
#include "view/sample.h"

namespace galsim {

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

#ifndef GALSIM_UPPSALA_ONLY
  const Light& at(std::size_t x, std::size_t y) const { return light_[y * width_ + x]; }
#endif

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

// Stars on black. A heavier star is larger; a brighter one is brighter and bluer. Both are judged
// against the median star, so the units do not matter. Light adds up where stars overlap.
Image draw_stars(const Particles& particles, const Camera& camera, std::size_t width,
                 std::size_t height);

}  // namespace galsim
