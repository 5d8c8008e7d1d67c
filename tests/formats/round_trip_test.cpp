// Every format gives back the doubles that it was given, whatever their size.
#include <cmath>
#include <random>

#include "formats/layout.h"
#include "formats/table.h"
#include "models.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

Particles arbitrary_particles(int dim, std::mt19937_64& random) {
  Particles particles(dim, 1 + random() % 100);
  const auto fill = [&](std::vector<double>& values) {
    for (double& value : values) {
      value = std::ldexp(std::uniform_real_distribution<double>(-1, 1)(random),
                         static_cast<int>(random() % 2099) - 1074);
    }
  };
  for (auto& axis : particles.position) fill(axis);
  for (auto& axis : particles.velocity) fill(axis);
  fill(particles.mass);
  particles.brightness.assign(particles.size(), 1);
  return particles;
}

TEST(RoundTrip, EveryFormatKeepsAnyFiniteDouble) {
  const Sandbox sandbox;
  std::mt19937_64 random(1);
  for (const FormatRow& row : formats()) {
    const Format format = row.value;
    for (int round = 0; round < 10; ++round) {
      SCOPED_TRACE(name_of(format) + (", round " + std::to_string(round)));
      const int dim = dimensions_of(format) != 0 ? dimensions_of(format) : 2 + round % 2;
      const Particles written = arbitrary_particles(dim, random);
      Contents contents(written);
      contents.layout =
          parse_layout("all-double", {format == Format::gadget ? format : Format::tipsy});
      write_particles(sandbox.path("file"), format, written, contents);
      const Particles read = open_particles(sandbox.path("file"), format)->take_all();
      EXPECT_EQ(read.position, written.position);
      EXPECT_EQ(read.velocity, written.velocity);
      EXPECT_EQ(read.mass, written.mass);
    }
  }
}

void round_to_single(std::vector<double>& values) {
  for (double& value : values) value = static_cast<float>(value);
}

// Some types have one mass, some many, and some change late. So do the sizes of the ids.
Particles typed_particles(std::mt19937_64& random, Contents& contents) {
  std::array<std::size_t, 6> counts{};
  for (const std::size_t type : {0U, 1U, 4U})
    counts[type] = random() % 3 == 0 ? 0 : random() % 12000;
  Particles particles = make_uniform(3, counts[0] + counts[1] + counts[4] + 2, random());
  counts[4] += 2;
  particles.velocity = make_uniform(3, particles.size(), random()).position;
  const std::size_t first_odd = random() % (2 * particles.size()),
                    first_large = random() % (2 * particles.size());
  for (std::size_t i = 0; i < particles.size(); ++i) {
    particles.mass[i] = i < first_odd ? 0.5 : static_cast<double>(random() % 4);
    particles.id.push_back(static_cast<std::int64_t>(random() >> (i < first_large ? 32 : 0)));
  }
  for (auto& axis : particles.position) round_to_single(axis);
  for (auto& axis : particles.velocity) round_to_single(axis);
  contents = Contents(particles);
  contents.count_of_type = counts;
  contents.has_unsigned_ids = true;
  contents.time = 0.1;
  return particles;
}

TEST(RoundTrip, SnapshotsKeepTypesAndIdsInEveryLayout) {
  const Sandbox sandbox;
  std::mt19937_64 random(2);
  for (const auto& [format, words] : {std::pair{Format::gadget, "1,single,little"},
                                      {Format::gadget, "1,double,big"},
                                      {Format::gadget, "2,single,big"},
                                      {Format::gadget, "2,double,little"},
                                      {Format::tipsy, "single,big"},
                                      {Format::tipsy, "double,little"},
                                      {Format::tipsy, "all-double,big"}}) {
    for (int round = 0; round < 3; ++round) {
      SCOPED_TRACE(words + (", round " + std::to_string(round)));
      Contents contents;
      const Particles written = typed_particles(random, contents);
      contents.layout = parse_layout(words, {format});
      convert(*reader_of(written, contents, "memory"), sandbox.path("file"), format);
      const auto input = open_particles(sandbox.path("file"));
      EXPECT_EQ(input->contents().format, format);
      EXPECT_EQ(layout_words(input->contents().layout.value()), words);
      EXPECT_EQ(input->contents().count_of_type, contents.count_of_type);
      EXPECT_EQ(input->contents().time, 0.1);
      Particles last;
      input->read(written.size() - 1, 1, last);
      const Particles read = input->take_all();
      EXPECT_EQ(last.id[0], written.id.back());
      EXPECT_TRUE(read.position == written.position && read.velocity == written.velocity);
      EXPECT_TRUE(read.mass == written.mass && read.id == written.id);
    }
  }
}

TEST(RoundTrip, TablesAndSnapshotsKeepNamesAndUnits) {
  const Sandbox sandbox;
  std::mt19937_64 random(3);
  const auto size = [&] {
    return std::exp(std::uniform_real_distribution<double>(-5, 80)(random));
  };
  const std::string letters = "=+-@'\",;#\n\t a1";
  for (int round = 0; round < 40; ++round) {
    Particles written = arbitrary_particles(2 + round % 2, random);
    written.extra["t"] = written.mass;  // which must not become the time
    Contents contents(written);
    contents.units = {size(), size(), size()};
    std::vector<std::string>& names = contents.text_columns["name"];
    for (names.resize(written.size()); random() % 200 != 0;) {
      std::string& name = names[random() % names.size()];
      name.insert(0, 1, letters[random() % letters.size()]);
      name.insert(0, name[0] == ' ' || name[0] == '\t' ? "_" : "")
          .append("z");  // cells are trimmed
    }
    const Format format = round % 4 < 2 ? Format::csv : Format::hdf5;
    write_particles(sandbox.path("file"), format, written, contents);
    const auto input = open_particles(sandbox.path("file"));
    EXPECT_EQ(input->contents().text_columns, contents.text_columns);
    EXPECT_NEAR(input->contents().units.value().G() / contents.units->G(), 1, 1e-14);
    const Particles read = input->take_all();
    EXPECT_EQ(read.position, written.position);
    ASSERT_EQ(read.extra.size(), 1U);
    EXPECT_EQ(read.extra.begin()->second, written.mass);
  }
}

}  // namespace
}  // namespace galsim::test
