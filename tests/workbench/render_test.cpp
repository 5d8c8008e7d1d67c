// gal render, judged by what ffmpeg decodes; and the tutorial.
#include <algorithm>

#include "formats/snapshots/snapshot_folder.h"
#include "galsim.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::ElementsAre;

constexpr std::size_t side = 64;

class GalRender : public testing::Test, public Sandbox {
 protected:
  // One byte a pixel, frame after frame.
  std::string decode(const std::string& name) const {
    return check("ffmpeg -v error -i 'file:" + name +
                 "' -fps_mode passthrough -f rawvideo -pix_fmt gray -");
  }

  std::string picture(const std::string& arguments) const {
    check("gal render -o a.png --size 64 " + arguments);
    return decode("a.png");
  }

  static bool is_lit(char pixel) { return static_cast<unsigned char>(pixel) > 40; }

  static double lit_share(const std::string& pixels) {
    return static_cast<double>(std::count_if(pixels.begin(), pixels.end(), is_lit)) /
           static_cast<double>(pixels.size());
  }

  static double mean_lit_column(const std::string& pixels) {
    double sum = 0;
    for (std::size_t k = 0; k < pixels.size(); ++k) {
      if (is_lit(pixels[k])) sum += static_cast<double>(k % side);
    }
    return sum / (lit_share(pixels) * static_cast<double>(pixels.size()));
  }
};

TEST_F(GalRender, PicturesFrameTheBulkFromAnyAngle) {
  Particles disc = make_disc(3, 3000, 1);
  disc.position[0][1] = 1e8;
  write_particles(path("disc.hdf5"), disc);
  const std::string above = picture("disc.hdf5 --tilt 0");
  ASSERT_EQ(above.size(), side * side);
  EXPECT_GT(lit_share(above), 0.15);
  EXPECT_TRUE(is_lit(above[side * side / 2 + side / 2]));
  EXPECT_FALSE(is_lit(above[0]));
  EXPECT_LT(lit_share(picture("disc.hdf5 --tilt 90")), 0.7 * lit_share(above));
  EXPECT_NE(picture("disc.hdf5 --tilt 0 --tree"), above);
}

TEST_F(GalRender, FilmsShowEveryStateFromOneCamera) {
  std::string table = "time_idx,body_idx,t,x,y,vx,vy,m\n";
  for (const char k : {'0', '1', '2', '3'}) table += std::string{k} + ",0,0," + k + ",0,0,0,1\n";
  write("moving.csv", table);
  for (const std::string film : {"$(touch oops) a:b.gif", "-a.mp4"}) {
    check("gal render moving.csv --size 64 '--output=" + film + "'");
    const std::string frames = decode(film);
    ASSERT_EQ(frames.size(), 4 * side * side);
    for (std::size_t k = 1; k < 4; ++k) {
      EXPECT_GT(mean_lit_column(frames.substr(k * side * side, side * side)),
                mean_lit_column(frames.substr((k - 1) * side * side, side * side)) + 5);
    }
  }
  EXPECT_FALSE(has("oops"));
}

TEST_F(GalRender, TheScaleBarIsAsLongAsItSays) {
  write("a.csv", "x (pc),y (pc),mass\n0,0,1\n");
  const auto longest_line = [&](const std::string& flags) {
    check("gal render a.csv -o a.png --size 400x200 " + flags);
    std::size_t longest = 0, length = 0;
    for (const char pixel : decode("a.png")) {
      length = is_lit(pixel) ? length + 1 : 0;
      longest = std::max(longest, length);
    }
    return static_cast<double>(longest);
  };
  // Each bar is of 10 pc, and its round ends add a pixel.
  EXPECT_NEAR(longest_line("--width 0.05kpc"), 80, 2);
  EXPECT_NEAR(longest_line("--width 192 --zoom 3"), 62.5, 2);
  EXPECT_LT(longest_line("--width 50 --no-labels"), 10);
}

TEST_F(GalRender, ATableOfManyTimesShowsThoseOfItsRows) {
  write("many.csv", "time,x,y,m\n1,0,0,1\n2.5,1,0,1\n");
  const Frames frames = open_frames(path("many.csv"));
  EXPECT_EQ(frames.load(0).time, 1);
  EXPECT_EQ(frames.load(1).time, 2.5);
  write("timeless.csv", "x,y,m\n0,0,1\n");
  EXPECT_EQ(open_frames(path("timeless.csv")).load(0).time, std::nullopt);
}

TEST_F(GalRender, AFollowedParticleStaysInTheMiddle) {
  write("a.csv", "time,id,x,y,m\n0,-7,0,0,1\n0,3,2,0,1\n1,3,498,0,1\n1,-7,500,0,1\n");
  check("gal render a.csv -o a.gif --size 64 --follow-id -7 --width 8");
  const std::string frames = decode("a.gif");
  ASSERT_EQ(frames.size(), 2 * side * side);
  EXPECT_NEAR(mean_lit_column(frames.substr(0, side * side)), 31.5 + 8, 0.1);
  EXPECT_NEAR(mean_lit_column(frames.substr(side * side)), 31.5 - 8, 0.1);
}

TEST_F(GalRender, RefusesWhatItCannotShow) {
  write("a.csv", "x,y,m\n0,0,1\n");
  const auto with = [&](const std::string& flags) {
    return run("gal render a.csv -o a.png " + flags);
  };
  expect_refusal(with("--types 2"), 1, "no particles of type 2, only of type 1");
  expect_refusal(with("--follow-type 2"), 1, "no particles of type 2");
  expect_refusal(with("--follow-id 2"), 1, "no particle has the id 2");
  expect_refusal(with("--types 300"), 2, "from 0 to 255");
  expect_refusal(with("--colours 1=puce"), 2, "blue, orange");
  expect_refusal(with("--colours red"), 2, "2=blue");
  expect_refusal(with("--width 5kpc"), 2, "--units");
  expect_refusal(with("--width 0"), 2, "more than 0");
  expect_refusal(with("--centre 1"), 2, "two or three");
  EXPECT_FALSE(has("a.png"));
  EXPECT_EQ(with("--width 5kpc --units pc,Msun,km/s").status, 0);
}

TEST_F(GalRender, FoldersGoByTheNumbersInTheirNames) {
  check("mkdir d && cd d && touch s10.gal s9.gal notes.md");
  EXPECT_THAT(list_snapshots(path("d")), ElementsAre(path("d/s9.gal"), path("d/s10.gal")));
  check("cd d && touch snapshot_1000000.hdf5 snapshot_999999.hdf5 checkpoint.hdf5");
  EXPECT_THAT(list_snapshots(path("d")),
              ElementsAre(snapshot_path(path("d"), 999999), snapshot_path(path("d"), 1000000)));
}

TEST_F(GalRender, FailuresGetOneLineAndKeepTheOldFilm) {
  check("gal generate disc -n 100 -o a.csv && mkdir empty && echo old >a.gif");
  expect_refusal(run("gal render a.csv -o a.jpg"), 2, ".png, .gif or .mp4");
  expect_refusal(run("gal render a.csv -o a.png --size 99999x5"), 2, "99999");
  expect_refusal(run("gal render empty -o a.png"), 1, "no snapshots");
  expect_refusal(run("PATH=empty " + program("gal") + " render a.csv -o a.gif"), 1, "needs ffmpeg");
  expect_refusal(run("ulimit -f 1; gal render a.csv -o a.gif"), 1, "could not write 'a.gif'");
  EXPECT_EQ(read("a.gif"), "old\n");
}

TEST_F(GalRender, AGifTooFastForBrowsersGetsANote) {
  const std::string command = "gal generate disc -n 9 -o a.csv && gal render a.csv --size 16 2>&1 ";
  EXPECT_THAT(check(command + "-o a.gif --fps 51"), testing::HasSubstr("over 50 frames a second"));
  EXPECT_EQ(check(command + "-o a.gif --fps 50") + check(command + "-o a.mp4 --fps 60"), "");
}

// Every sh block of the page, in order, with a tenth of the particles.
TEST_F(GalRender, SlowTutorialRuns) {
  check("sed -n '/^```sh/,/^```$/p' " + source_file("docs/tutorial.md") +
        " | sed '/^```/d; s/\\(-n [0-9]*\\)0 /\\1 /' >tutorial.sh && sh -ex tutorial.sh");
  EXPECT_EQ(decode("collision.gif").size(), 61U * 360 * 360);
}

}  // namespace
}  // namespace galsim::test
