#include "formats/text.h"

#include <cmath>

#include "formats/courses/austin.h"
#include "formats/courses/princeton.h"
#include "formats/courses/us.h"
#include "galsim_error.h"
#include "support/fields.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using Reader = Particles (*)(TextReader);
const Reader us = [](TextReader text) { return read_us(std::move(text)); };

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string{c};
  return result;
}

std::string widened(const std::string& text, const std::string& before, const std::string& after) {
  std::string result;
  for (const char c : text) result.append(before).append(1, c).append(after);
  return result;
}

std::vector<std::string> ways_to_save(const std::string& text) {
  const std::string zero(1, '\0'), crlf = replaced(text, '\n', "\r\n");
  return {text,
          crlf,
          "\ufeff" + crlf,
          "\xff\xfe" + widened(crlf, "", zero),
          "\xfe\xff" + widened(text, zero, ""),
          "\xff\xfe" + zero + zero + widened(text, "", zero + zero + zero),
          replaced(text, '\n', "\r"),
          replaced(text, ' ', "\t"),
          replaced(text, ' ', "\u00a0 "),
          replaced(text, '-', "\u2212"),
          replaced(text, 'e', "D"),
          "\n" + replaced(text, '\n', " \n\n"),
          text.substr(0, text.size() - 1)};
}

TEST(Text, ReadsTheSameHoweverItWasSaved) {
  const std::pair<Reader, std::string> samples[] = {
      {us, "2\n0.0\n1 2 3 4 5\n-1.5e3 +.5 0 1e-400 -7\n"},
      {read_austin, "2\n0 1 2 5 3 4\n1.0e+00 -1.5e3 +.5 -7 0 1e-400\n"},
      {read_princeton, "2\n9\n1 2 3 4 5 sun.gif\n-1.5e3 +.5 0 0 -7 a.gif\nProse, 2 3.\n"},
      {read_princeton, "2\n9\n1 2 3 4 5 255 0 0\n-1.5e3 +.5 0 0 -7 0 0 255\n"}};
  for (const auto& [read, text] : samples) {
    for (const std::string& bytes : ways_to_save(text)) {
      TextReader reader("f", bytes);
      if (read != us) {
        EXPECT_EQ(looks_like_austin(reader), read == read_austin);
      }
      const Particles particles = read(reader);
      EXPECT_THAT(particles.position[0], testing::ElementsAre(1, -1500));
      EXPECT_THAT(particles.position[1], testing::ElementsAre(2, 0.5));
      EXPECT_THAT(particles.velocity[0], testing::ElementsAre(3, 0));
      EXPECT_THAT(particles.velocity[1], testing::ElementsAre(4, 0));
      EXPECT_THAT(particles.mass, testing::ElementsAre(5, -7));
    }
  }
}

TEST(Text, ErrorsNameTheFileTheLineAndTheCause) {
  const std::tuple<Reader, std::string, std::string> cases[] = {
      {us, "", "line 1: the file ends where the number of bodies should be"},
      {us, "2000000000\n0\n1 2 3 4 5\n",
       "line 1: the count is 2000000000, but the file is too short"},
      {us, "-1\n0\n", "line 1: the number of bodies is negative"},
      {us, "1.5\n0\n", "line 1: the number of bodies must be a whole number, not '1.5'"},
      {us, "2\n0\n1.000 2.000 3.000 4.000 5.000\n",
       "line 3: the file ends after 1 of its 2 bodies"},
      {us, "1\r\n0\r\n\r\n1.0 2.0 3.0\r\n", "line 4: the file ends where vy should be"},
      {us, "1\n0\n1 2 3 4 5\n6 7 8 9 10\n", "line 4: the count is 1, but '6' follows"},
      {us, "1\n0\n1 nan 3 4 5\n", "line 3: y must be a finite number, not 'nan'"},
      {us, "1\n0\n1 2 3 4 1e999\n", "line 3: the mass must be a finite number"},
      {us, "1\n0\n1,5 2 3 4 5\n", "line 3: x must be a finite number, not '1,5' (write a decimal"},
      {read_austin, "2\n0 1.1 2.1 3.1 4.1\n1 1.5 2.5 3.5 4.5 5.5\n", "line 3: the index must be"},
      {read_princeton, "2\n9\n1 2 3 4 5 a.gif\n1 2 3 4 b.gif\n", "line 4: the mass must be"},
      {read_princeton, "2\n9\n1 2 3 4 5e20\n1.5e9 2 3 4 5e20\n", "line 4: red must be"}};
  for (const auto& [read, text, message] : cases) {
    try {
      read(TextReader("f", text));
      ADD_FAILURE() << "accepted: " << text;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), testing::StartsWith("'f', " + message));
    }
  }
}

TEST(Text, Utf16WithoutAMarkIsNamed) {
  EXPECT_THAT([] { TextReader("f", widened("1\n0\n", "", std::string(1, '\0'))); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("UTF-16, save it as UTF-8")));
}

TEST(Text, WritersGiveBackTheSameDoubles) {
  const Sandbox box;
  const std::string path = box.path("file");
  Particles particles = cloud(2, 1500);
  particles.velocity = cloud(2, 1500, 2).position;
  const auto expect_same = [&](const Particles& read) {
    EXPECT_TRUE(read.position == particles.position && read.velocity == particles.velocity &&
                read.mass == particles.mass);
  };
  double time = 0;
  write_us(path, particles, 0.1);
  expect_same(read_us(TextReader(path), &time));
  EXPECT_EQ(time, 0.1);
  for (const PrincetonKind kind : {PrincetonKind::image, PrincetonKind::colour}) {
    write_princeton(path, particles, kind);
    expect_same(read_princeton(TextReader(path)));
  }
  particles.id.assign(1500, (std::int64_t{1} << 60) + 1);
  write_austin(path, particles);
  expect_same(read_austin(TextReader(path)));
  EXPECT_EQ(read_austin(TextReader(path)).id, particles.id);
}

TEST(Text, NumbersOfHundredsOfDigitsOverflowAndUnderflowTheRightWay) {
  const std::string zeros(400, '0');
  EXPECT_EQ(to_real("0." + zeros + "1"), 0.0);
  EXPECT_EQ(to_real("1" + zeros + "e-5"), HUGE_VAL);
}

}  // namespace
}  // namespace galsim::test
