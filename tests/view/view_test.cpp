// Particles to pixels, and the viewer on a screen of the test's own.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "models.h"
#include "view/stars.h"
#include "view/tree_overlay.h"
#include "view/viewer.h"

namespace galsim {
namespace {

using testing::HasSubstr;

const Camera unit_square = Camera::on_box({0, 0, 0}, {1, 1, 0});

std::ptrdiff_t lit_pixels(const Image& image) {
  return std::count_if(image.pixels.begin(), image.pixels.end(),
                       [](Colour colour) { return colour.green > 0; });
}

// Three like stars in a row, at the centres of pixels 20, 50 and 80 of 100.
Particles three_stars() {
  Particles stars(2, 3);
  stars.position[0] = {0.205, 0.505, 0.805};
  stars.position[1] = {0.745, 0.745, 0.745};
  stars.mass = stars.brightness = {1, 1, 1};
  return stars;
}

TEST(View, TheBoxFillsTheShorterSideWithYUpwards) {
  const Projection project(unit_square, Image(200, 100));
  EXPECT_DOUBLE_EQ(project({0, 0, 0}).x, 50);
  EXPECT_DOUBLE_EQ(project({0, 0, 0}).y, 100);
  EXPECT_DOUBLE_EQ(project({1, 0.75, 9}).x, 150);
  EXPECT_DOUBLE_EQ(project({1, 0.75, 9}).y, 25);
}

TEST(View, FromTheSideZRunsUpwards) {
  Camera camera;
  camera.turn = camera.tilt = 90;
  const Spot spot = Projection(camera, Image(100, 100))({7, 0.1, 0.2});
  EXPECT_NEAR(spot.x, 60, 1e-9);
  EXPECT_NEAR(spot.y, 30, 1e-9);
}

TEST(View, AStrayDoesNotShrinkTheBulk) {
  Particles galaxy = make_ellipse(3, 1000, 1);
  galaxy.position[0][0] = 1e8;
  const Camera camera = Camera::on_bulk(galaxy.bodies());
  EXPECT_NEAR(camera.centre[0], 0.5, 0.02);
  EXPECT_GT(camera.span, 0.25);
  EXPECT_LT(camera.span, 1);
}

TEST(View, MassSetsTheSizeAndBrightnessTheLightInAnyUnits) {
  Particles stars = three_stars();
  stars.mass = {1e40, 8e40, 1e40};
  stars.brightness = {1e-9, 1e-9, 3e-9};
  const Image image = draw_stars(stars, unit_square, 100, 100);
  EXPECT_EQ(image.at(50, 25).green, image.at(20, 25).green);
  EXPECT_GT(image.at(80, 25).blue, image.at(20, 25).blue);
  EXPECT_GT(image.at(50, 30).green, 0);
  EXPECT_EQ(image.at(20, 30).green, 0);
  EXPECT_EQ(image.at(80, 30).green, 0);
}

TEST(View, DrawsMasslessDistantAndCoincidentStarsOrNone) {
  for (const int dim : {2, 3}) {
    for (const std::size_t count : {0U, 1U, 20U}) {
      Particles stars(dim, count);
      if (count > 1) stars.position[0][1] = 1e300;
      const Camera camera = Camera::on_bulk(stars.bodies());
      Image image = draw_stars(stars, camera, 31, 17);
      EXPECT_EQ(image.at(15, 8).green > 0, count > 0);
      TreeOverlay()(image, stars.bodies(), camera);
      EXPECT_EQ(lit_pixels(image) > 0, count > 0);
    }
  }
}

TEST(View, LinesAreClippedAndHaveNoGaps) {
  Image image(720, 10);
  draw_line(image, {-5, -1}, {900, -1}, {9, 9, 9});
  draw_line(image, {0, 0}, {NAN, 5}, {9, 9, 9});
  EXPECT_EQ(lit_pixels(image), 0);
  draw_line(image, {-202.5, 5}, {922.5, 5}, {9, 9, 9});
  EXPECT_EQ(lit_pixels(image), 720);
}

TEST(View, TheTreeDividesOnlyCellsWithTooManyStars) {
  Image image(100, 100);
  TreeOverlay{true, 1}(image, three_stars().bodies(), unit_square);
  EXPECT_GT(image.at(50, 90).green, 0);  // the root's division
  EXPECT_GT(image.at(75, 10).green, 0);  // that of the upper right quarter, which has two stars
  EXPECT_EQ(image.at(25, 10).green, 0);
  EXPECT_EQ(image.at(75, 90).green, 0);
}

struct Frame {
  Image image;
  std::string caption;
};

// Types one string of keys before each frame, and keeps the frames.
class ScriptedScreen : public Screen {
 public:
  ScriptedScreen(std::vector<std::string> keys, std::vector<Frame>& frames)
      : keys_(std::move(keys)), frames_(frames) {}

  std::string poll() override { return keys_.at(frames_.size()); }
  bool is_open() const override { return true; }
  std::size_t width() const override { return 100; }
  std::size_t height() const override { return 100; }
  void show(const Image& image, const std::string& caption) override {
    frames_.push_back({image, caption});
  }

 private:
  std::vector<std::string> keys_;
  std::vector<Frame>& frames_;
};

TEST(View, TheViewerObeysItsKeys) {
  std::vector<Frame> frames;
  ViewerOptions options;
  options.draw_tree = TreeOverlay();
  options.camera = unit_square;
  const std::vector<std::string> keys{" ", "+", "-t", "t l", "q"};
  Viewer viewer(options, std::make_unique<ScriptedScreen>(keys, frames));

  viewer.show(three_stars(), 12, 0.25);  // returns only at the second space
  ASSERT_EQ(frames.size(), 4U);
  EXPECT_THAT(frames[0].caption, testing::ContainsRegex("step 12 +time 0.25 +paused"));
  EXPECT_THAT(frames[3].caption, testing::Not(HasSubstr("paused")));
  EXPECT_GT(frames[0].image.at(20, 25).green, 200);
  EXPECT_GT(frames[1].image.at(13, 19).green, 200);
  EXPECT_GT(frames[2].image.at(35, 25).green, 0);  // the root's lower edge
  EXPECT_EQ(frames[3].image.at(25, 25).green, 0);
  EXPECT_GT(frames[3].image.at(10, 25).green, 200);

  viewer.show(three_stars(), 13, 0.5);
  EXPECT_FALSE(viewer.is_open());
  viewer.show(three_stars(), 14, 0.75);
  EXPECT_EQ(frames.size(), 4U);
}

}  // namespace
}  // namespace galsim
