#include "view/stars.h"

namespace galsim {
namespace {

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
