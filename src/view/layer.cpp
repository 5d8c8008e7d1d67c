#include "view/layer.h"

#include "view/stars.h"

namespace galsim {
namespace {

std::vector<Spot> spots_in_view(const Particles& particles, const Projection& project,
                                const Image& image) {
  std::vector<Spot> spots;
  const Bodies bodies = particles.bodies();
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const Spot spot = project(bodies, i);
    if (spot.x >= 0 && spot.x < static_cast<double>(image.width) && spot.y >= 0 &&
        spot.y < static_cast<double>(image.height)) {
      spots.push_back(spot);
    }
  }
  return spots;
}

// A plate whose pixels are `grain` times as wide as the image's, so that wide blurs cost little.
class CoarsePlate {
 public:
  CoarsePlate(const Image& image, double grain)
      : fineness_(1 / grain), plate_(pixels_for(image.width), pixels_for(image.height)) {}

  void expose(Spot centre, double radius, const Light& peak) {
    plate_.expose({place(centre.x) + 0.5, place(centre.y) + 0.5}, radius * fineness_, peak);
  }

  // At a pixel of the image, by linear interpolation.
  Light at(std::size_t column, std::size_t row) const {
    if (fineness_ == 1) return plate_.at(column, row);
    const double u = place(static_cast<double>(column) + 0.5);
    const double v = place(static_cast<double>(row) + 0.5);
    const auto x = static_cast<std::size_t>(u), y = static_cast<std::size_t>(v);
    const double right = u - static_cast<double>(x), down = v - static_cast<double>(y);
    return mixed(mixed(plate_.at(x, y), plate_.at(x + 1, y), right),
                 mixed(plate_.at(x, y + 1), plate_.at(x + 1, y + 1), right), down);
  }

 private:
  static Light mixed(Light a, const Light& b, double share) {
    for (std::size_t c = 0; c < 3; ++c) a[c] += static_cast<float>(share) * (b[c] - a[c]);
    return a;
  }

  // The centres of the plate's pixels are at whole numbers, and the first is on the image's first.
  double place(double in_image) const { return (in_image - 0.5) * fineness_; }
  std::size_t pixels_for(std::size_t side) const {
    return static_cast<std::size_t>(static_cast<double>(side) * fineness_) + 2;
  }

  double fineness_;
  Plate plate_;
};

// As where two projectors shine on one screen, the sum nears full brightness and never exceeds it.
void lighten(std::uint8_t& channel, float level) {
  const auto old = static_cast<float>(channel);
  channel = static_cast<std::uint8_t>(old + (255.5F - old) * std::min(level, 1.0F));
}

}  // namespace

void Layer::draw(const Particles& particles, const Camera& camera, const Palette& palette,
                 Image& image) {
  if (particles.size() == 0) return;
  const Projection project(camera, image);
  const std::vector<Spot> seen =
      full_ ? std::vector<Spot>() : spots_in_view(particles, project, image);
  if (!room_) {
    room_ = static_cast<double>(std::min(image.width, image.height)) /
            std::sqrt(static_cast<double>(seen.empty() ? particles.size() : seen.size()));
  }

  // A halo's particles are blurred into a glow, since as points they would pass for stars.
  const double usual_radius = kind_ == halo ? std::clamp(10 * *room_, 3.0, 100.0)
                                            : std::clamp(0.6 * std::sqrt(*room_), 1.4, 4.0);
  const double grain = std::max(1.0, usual_radius / 5);
  // The second plate adds up the light whatever its colour, so that a dark colour stays dark.
  CoarsePlate coloured(image, grain), plain(image, grain);
  const Relative mass(particles.mass), brightness(particles.brightness);
  const Bodies bodies = particles.bodies();
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const double radius =
        usual_radius * (kind_ == halo ? 1 : std::clamp(std::cbrt(mass[i]), 0.7, 4.0));
    const auto strength =
        static_cast<float>(std::clamp(kind_ == halo ? mass[i] : brightness[i], 0.2, 5.0));
    const Colour colour = palette[type_of(particles, i)];
    const auto share = [&](float channel) { return strength * channel / 255; };
    const Spot spot = project(bodies, i);
    coloured.expose(spot, radius, {share(colour.red), share(colour.green), share(colour.blue)});
    plain.expose(spot, radius, {strength, strength, strength});
  }
  if (!full_) {
    const auto light_at = [&](std::size_t k) {
      return plain.at(static_cast<std::size_t>(seen[k].x), static_cast<std::size_t>(seen[k].y))[0];
    };
    // In a wide view a bulge falls on a few pixels. It may saturate, or the tails would be black.
    const double most = std::max(100.0, 2 * sampled_quantile(seen.size(), 0.5, light_at));
    const double bright = std::max(1.0, sampled_quantile(seen.size(), 0.9, light_at));
    full_ = static_cast<float>(kind_ == halo ? bright : std::min(bright, most));
  }

  // Below this light the stretch is linear. It lets a lone star show, and hides a halo's noise.
  const float knee = kind_ == halo ? *full_ / 8 : 0.15F;
  const float top = std::asinh(*full_ / knee);
  for (std::size_t y = 0; y < image.height; ++y) {
    for (std::size_t x = 0; x < image.width; ++x) {
      const float light = plain.at(x, y)[0];
      if (!(light > 0)) continue;
      const float level = std::min(std::asinh(light / knee) / top, 1.0F) / light;
      const Light colour = coloured.at(x, y);
      Colour& pixel = image.at(x, y);
      lighten(pixel.red, level * colour[0]);
      lighten(pixel.green, level * colour[1]);
      lighten(pixel.blue, level * colour[2]);
    }
  }
}

}  // namespace galsim
