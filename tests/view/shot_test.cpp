// What a picture shows of a galaxy, how it follows a clump, and what its labels say.
#include "view/shot.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "models.h"
#include "view/lettering.h"

namespace galsim {
namespace {

constexpr double kpc = 3.0856775814913673e21, julian_year = 31557600;

Particles placed(Particles particles, std::uint8_t type, double scale, const Vector3& at = {},
                 double mass = 1) {
  for (std::size_t i = 0; i < particles.size(); ++i) {
    set_vector(particles.position, i, plus(at, scale, vector_at(particles.position, i)));
    particles.mass[i] = mass;
  }
  particles.type.assign(particles.size(), type);
  return particles;
}

Particles ball(std::size_t count, std::uint8_t type, double scale, const Vector3& at = {},
               double mass = 1) {
  return placed(make_plummer(3, count, count + type), type, scale, at, mass);
}

Particles both(Particles a, Particles b) { return joined(std::move(a), std::move(b), 0); }

// Its disc has a radius of 3.
Particles galaxy_at(const Vector3& at, std::size_t stars = 2000) {
  return both(both(ball(2 * stars, 1, 20, at, 10), placed(make_disc(3, stars, 1), 2, 1, at)),
              ball(stars / 5, 3, 0.2, at));
}

Types halo_types(const Particles& particles) { return Halo(particles).types(); }

std::vector<Image> film_of(const std::vector<Particles>& states, const ViewOptions& options) {
  Shot shot(states[0], {states.size(), [&](std::size_t k) { return states[k]; }}, options);
  std::vector<Image> images;
  images.reserve(states.size());
  for (const Particles& state : states) images.push_back(shot.draw(state));
  return images;
}

ViewOptions small_and_face_on() {
  ViewOptions options;
  options.width = options.height = 100;
  options.turn = options.tilt = 0;
  return options;
}

// The pixels in some columns that have the blue of a disc. A halo is never so bright.
std::size_t disc_pixels(const Image& image, std::size_t left = 0, std::size_t right = 100) {
  std::size_t count = 0;
  for (std::size_t y = 0; y < image.height; ++y) {
    for (std::size_t x = left; x < right; ++x) {
      const Colour pixel = image.at(x, y);
      count += pixel.blue > 100 && pixel.green > pixel.red;
    }
  }
  return count;
}

TEST(Halo, IsTheDiffuseTypeAroundTheStars) {
  const Types first = Types().set(1);
  EXPECT_EQ(halo_types(galaxy_at({})), first);
  EXPECT_EQ(halo_types(both(galaxy_at({}), galaxy_at({500, 0, 0}))), first);
  EXPECT_EQ(halo_types(both(galaxy_at({}), ball(900, 7, 25))), Types(first).set(7));
}

TEST(Halo, IsNotAClusterWithOtherBodies) {
  const Particles cluster = ball(2000, 1, 1);
  EXPECT_TRUE(halo_types(cluster).none());
  EXPECT_TRUE(halo_types(both(cluster, ball(1, 5, 0))).none());
  EXPECT_TRUE(halo_types(both(cluster, ball(100, 5, 0.1, {}, 20))).none());
  EXPECT_TRUE(halo_types(both(cluster, ball(500, 2, 1))).none());
  EXPECT_TRUE(halo_types(both(cluster, ball(500, 2, 0.1, {5, 0, 0}))).none());
}

TEST(Halo, LeavesOutASatelliteOfItsType) {
  Particles galaxy = galaxy_at({}), satellite = ball(9000, 1, 0.1, {30, 0, 0});
  galaxy.extra["system"].assign(galaxy.size(), 1);
  satellite.extra["system"].assign(satellite.size(), 2);
  const Particles all = both(galaxy, satellite);
  EXPECT_EQ(Halo(all).dark_rows(all, ~Types()).size(), 4000U);
  EXPECT_EQ(Halo(all).star_rows(all).size(), 2400U + 9000U);
}

TEST(Shot, ADiscFillsTheViewInFrontOfItsHalo) {
  const Image image = film_of({galaxy_at({})}, small_and_face_on())[0];
  EXPECT_GT(disc_pixels(image), 1000U);
  EXPECT_GT(image.at(50, 50).red, image.at(50, 50).blue);  // the bulge is orange
  EXPECT_GT(image.at(1, 1).blue, 0);
  EXPECT_LT(image.at(1, 1).blue, 90);
}

TEST(Shot, ASmallCompanionIsInEveryFrame) {
  std::vector<Particles> states;
  for (const double x : {40, 20, 20, 20}) {
    states.push_back(both(galaxy_at({}), galaxy_at({x, 0, 0}, 100)));
  }
  for (const Image& image : film_of(states, small_and_face_on())) {
    EXPECT_GT(disc_pixels(image, 0, 30), 10U);
    EXPECT_GT(disc_pixels(image, 40, 100), 3U);
  }
}

TEST(Shot, OneStarOfATailShowsBesideAWholeGalaxyInAFewPixels) {
  ViewOptions options = small_and_face_on();
  options.view_width = 100;
  options.centre = {0, 0};
  options.types = {2, 3};
  const Image image = film_of({both(galaxy_at({}), ball(1, 2, 0, {40.5, 0.5, 0}))}, options)[0];
  EXPECT_GT(image.at(90, 49).blue, 64);
}

TEST(Shot, DrawsTheChosenTypesInTheChosenColours) {
  ViewOptions options = small_and_face_on();
  options.types = {1};
  options.colours = {{1, "#00FF00"}, {2, "red"}};
  const Image image = film_of({galaxy_at({})}, options)[0];
  EXPECT_GT(image.at(50, 50).green, 200);
  EXPECT_THAT(image.pixels, testing::Each(testing::Field(&Colour::red, 0)));
}

TEST(Shot, TheWidthAndTheCentreMapLengthsToPixels) {
  ViewOptions options = small_and_face_on();
  options.width = 200;
  options.view_width = 20;
  options.centre = {100, 3};
  const Image image = film_of({ball(1, 1, 0, {107.05, 4.95, 0})}, options)[0];
  EXPECT_GT(image.at(170, 30).green, image.at(169, 30).green);
  EXPECT_EQ(image.at(169, 30).green, image.at(171, 30).green);
  EXPECT_EQ(image.at(170, 29).green, image.at(170, 31).green);
}

// Each frame moves them by a thousand radii. The second passes through the first, becomes the
// denser, and takes its place in the rows.
TEST(Follower, StaysWithItsClump) {
  const auto frame_at = [](int k) {
    const Vector3 at{1e6 + 1000.0 * k, 0, 0};
    Particles ours = ball(1000, 1, 1, at);
    Particles other = ball(900, 1, k == 0 ? 1.5 : 0.2, plus(at, 10.0 * (k - 3), {0, 1, 0}));
    for (std::int64_t id = 0; id < 1900; ++id) (id < 1000 ? ours : other).id.push_back(id);
    return k < 2 ? both(ours, other) : both(other, ours);
  };
  const Particles first = frame_at(0);
  Follower follower(first, rows_of(first, ~Types()), std::nullopt);
  Follower second(first, rows_of(first, ~Types()), Vector3{1e6, -25, 0});
  for (int k = 0; k < 6; ++k) {
    const double x = 1e6 + 1000.0 * k;
    // The mean of a thousand points within some radii has an error of about 0.05.
    EXPECT_LT(distance(follower.centre_in(frame_at(k)), {x, 0, 0}), 0.15) << k;
    EXPECT_LT(distance(second.centre_in(frame_at(k)), {x, 10.0 * (k - 3), 0}), 0.25) << k;
  }
}

TEST(Follower, KeepsToARemnantAndThenWaitsWhereItVanished) {
  Particles cluster = ball(1000, 1, 1);
  Follower follower(cluster, rows_of(cluster, ~Types()), std::nullopt);
  for (std::size_t i = 0; i < 800; ++i) cluster.position[0][i] += 10 + static_cast<double>(i);
  const Vector3 centre = follower.centre_in(cluster);
  EXPECT_LT(length(centre), 0.4);
  EXPECT_EQ(follower.centre_in(Particles(3, 0)), centre);
}

TEST(Labels, TheBarHasARoundLengthInAFittingUnit) {
  EXPECT_EQ(scale_bar(19, kpc).text, "10 kpc");
  EXPECT_EQ(scale_bar(0.03, kpc).text, "20 pc");
  EXPECT_DOUBLE_EQ(scale_bar(0.03, kpc).length, 0.02);
  EXPECT_EQ(scale_bar(5000, kpc).text, "5 Mpc");
  EXPECT_EQ(scale_bar(1e12, 100).text, "5 au");
  EXPECT_NEAR(scale_bar(1e12, 100).length, 5 * 149597870700.0, 1);
  EXPECT_EQ(scale_bar(0.7, 0).text, "0.5");
}

TEST(Labels, TheClockKeepsOneUnitAndTellsFramesApart) {
  const double myr = 1e6 * julian_year;
  EXPECT_EQ(ClockFace({0, 1000, 2000}, 9, myr)(1250), "t = 1.25 Gyr");
  EXPECT_EQ(ClockFace({0, 250, 2000}, 9, myr)(0), "t = 0.00 Gyr");
  EXPECT_EQ(ClockFace({1250}, 1, myr)(1250), "t = 1.25 Gyr");
  EXPECT_EQ(ClockFace({0.5}, 1, kpc / 1e5)(0.5), "t = 488.9 Myr");
  EXPECT_EQ(ClockFace({0, 3.5, 30}, 61, 0)(17), "t = 17.0");
  EXPECT_EQ(ClockFace({0}, 1, 0)(0), "t = 0");
  EXPECT_EQ(ClockFace({0, 2e-4}, 3, 0)(1e-4), "t = 0.0001");
  EXPECT_EQ(ClockFace({2460000.5, 2460010.5}, 11, 86400)(2460001.5), "t = 2460001.5 days");
  EXPECT_EQ(ClockFace({3e-20}, 1, 0)(3e-20), "t = 3.000e-20");
}

TEST(Labels, EveryCharacterOfALabelHasAShapeOfItsOwn) {
  std::map<std::string, char> shapes;
  for (const char character : std::string("0123456789.-+e=tz Mpc kpc au km Gyr days h types")) {
    Image image(20, 20);
    Pen(image, 10).write({&character, 1}, {2, 14}, {255, 255, 255});
    std::string shape;
    for (const Colour pixel : image.pixels) shape += pixel.red > 127 ? '#' : ' ';
    EXPECT_EQ(shapes.emplace(shape, character).first->second, character);
  }
}

}  // namespace
}  // namespace galsim
