// Every JSON key of release 1, with its type and, where that is known, its value.
#include <algorithm>
#include <cmath>
#include <optional>

#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

struct Member {
  std::string key, type;
  std::optional<double> number{};
};

class Release1Json : public User {
 protected:
  // Returns the members as print_json.py lists them.
  std::string expect_members(const std::string& command, const std::vector<Member>& wanted) const {
    std::string listed = "\n" + check(command + " >object && python3 '" +
                                      source_file("tests/release_1/print_json.py") + "' <object");
    for (const auto& [key, type, number] : wanted) {
      // A number that happens to be whole is written without a point.
      const bool whole = type == "number" && listed.find(start(key, "integer")) != listed.npos;
      const std::string line = start(key, whole ? "integer" : type);
      EXPECT_THAT(listed, HasSubstr(line));
      if (number) {
        EXPECT_NEAR(number_after(line.substr(1), listed), *number, 1e-12) << key;
      }
    }
    return listed;
  }

  // With --json or without, where each key is a label with spaces for its underscores.
  std::string expect_both(const std::string& command, const std::vector<Member>& wanted) const {
    const std::string plain = "\n" + check(command);
    for (const Member& member : wanted) {
      std::string label = member.key;
      std::replace(label.begin(), label.end(), '_', ' ');
      EXPECT_THAT(plain, HasSubstr("\n" + label + " "));
    }
    return expect_members(command + " --json", wanted);
  }

  static std::string start(const std::string& key, const std::string& type) {
    return "\n" + key + "\t" + type + "\t";
  }
  static auto has_member(const std::string& key, const std::string& type,
                         const std::string& value) {
    return HasSubstr(start(key, type) + value + "\n");
  }
};

TEST_F(Release1Json, Forces) {
  const std::string listed = expect_both(
      "gal forces binary.csv --law uppsala --softening 0.25 --G 1.5 --method direct --threads 1 "
      "--check 2",
      {{"particles", "integer", 2},
       {"dimensions", "integer", 2},
       {"law", "string"},
       {"softening", "number", 0.25},
       {"G", "number", 1.5},
       {"method", "string"},
       {"threads", "integer", 1},
       {"seconds", "number"},
       {"checked", "integer", 2},
       {"median_error", "number", 0},
       {"p99_error", "number", 0},
       {"max_error", "number", 0}});
  EXPECT_THAT(listed, has_member("law", "string", "uppsala"));
  EXPECT_THAT(listed, has_member("method", "string", "direct"));
}

TEST_F(Release1Json, NativeForcesOnTwoRanks) {
  check("gal generate plummer -n 200 -o in.hdf5");
  expect_members(mpirun(2) + "gal forces in.hdf5 --json", {{"ranks", "integer", 2},
                                                           {"imbalance", "number"},
                                                           {"bytes_sent", "integer"},
                                                           {"messages_sent", "integer"}});
}

TEST_F(Release1Json, Info) {
  write("in.csv", "x,y,vy,vx,mass,id,time\n3,1,6,0,1,7,0.5\n-1,1,-1,0,3,8,0.5\n");
  const std::string listed = expect_both("gal info in.csv", {{"format", "string"},
                                                             {"particles", "integer", 2},
                                                             {"dimensions", "integer", 2},
                                                             {"brightness", "boolean"},
                                                             {"ids", "boolean"},
                                                             {"time", "number", 0.5},
                                                             {"law", "string"},
                                                             {"softening", "number", 0},
                                                             {"G", "number", 1},
                                                             {"total_mass", "number", 4},
                                                             {"least_mass", "number", 1},
                                                             {"greatest_mass", "number", 3},
                                                             {"low_corner", "2 numbers"},
                                                             {"high_corner", "2 numbers"},
                                                             {"centre_of_mass", "2 numbers"},
                                                             {"half_mass_radius", "number", 1},
                                                             {"kinetic_energy", "number", 19.5},
                                                             {"momentum", "2 numbers"},
                                                             {"angular_momentum", "3 numbers"}});
  EXPECT_THAT(listed, has_member("format", "string", "csv"));
  EXPECT_THAT(listed, has_member("brightness", "boolean", "False"));
  EXPECT_THAT(listed, has_member("ids", "boolean", "True"));
  EXPECT_THAT(listed, has_member("law", "string", "plummer"));
  EXPECT_THAT(listed, has_member("low_corner", "2 numbers", "[-1.0, 1.0]"));
  EXPECT_THAT(listed, has_member("high_corner", "2 numbers", "[3.0, 1.0]"));
  EXPECT_THAT(listed, has_member("centre_of_mass", "2 numbers", "[0.0, 1.0]"));
  EXPECT_THAT(listed, has_member("momentum", "2 numbers", "[0.0, 3.0]"));
  EXPECT_THAT(listed, has_member("angular_momentum", "3 numbers", "[0.0, 0.0, 21.0]"));
}

TEST_F(Release1Json, InfoOnACheckpointIn3D) {
  write("saved.hdf5", read_bytes(source_file("tests/release_1/files/stopped/saved.hdf5")));
  const std::string listed = expect_both("gal info saved.hdf5", {{"low_corner", "3 numbers"},
                                                                 {"high_corner", "3 numbers"},
                                                                 {"centre_of_mass", "3 numbers"},
                                                                 {"momentum", "3 numbers"},
                                                                 {"time", "number", 2.4},
                                                                 {"step", "integer", 8},
                                                                 {"steps", "integer", 12},
                                                                 {"dt", "number", 0.05},
                                                                 {"integrator", "string"},
                                                                 {"method", "string"}});
  EXPECT_THAT(listed, has_member("integrator", "string", "leapfrog"));
  EXPECT_THAT(listed, has_member("method", "string", "direct"));
}

TEST_F(Release1Json, InfoOnGadgetsTypes) {
  const Particles particles = make_uniform(3, 21, 1);
  Contents contents(particles);
  contents.count_of_type = {1, 2, 3, 4, 5, 6};
  write_particles(path("types.hdf5"), Format::hdf5, particles, contents);
  expect_both("gal info types.hdf5", {{"of_type_0", "integer", 1},
                                      {"of_type_1", "integer", 2},
                                      {"of_type_2", "integer", 3},
                                      {"of_type_3", "integer", 4},
                                      {"of_type_4", "integer", 5},
                                      {"of_type_5", "integer", 6}});
}

TEST_F(Release1Json, Compare) {
  write("a.csv", "x,y,vx,vy,mass,brightness\n0,0,0,0,3,1\n1,1,0,0,1,1\n");
  write("b.csv", "x,y,vx,vy,mass,brightness\n3,4,0,2,4,1\n1,1,0,0,1,1.5\n");
  expect_both("gal compare a.csv b.csv", {{"particles", "integer", 2},
                                          {"max_position_diff", "number", 5},
                                          {"rms_position_diff", "number", 5 / std::sqrt(2)},
                                          {"max_velocity_diff", "number", 2},
                                          {"max_relative_mass_diff", "number", 0.25},
                                          {"max_brightness_diff", "number", 0.5}});
}

TEST_F(Release1Json, GeorgiaTechsBenchmark) {
  const std::string benchmark = "'" + program("build/courses/gatech/benchmark") + "' -n 50 -q 3";
  expect_members(benchmark, {{"max_nthreads", "null"}});
  expect_members(benchmark + " -s 7 -t 0.25 -u 1 -v", {{"nbodies", "integer", 50},
                                                       {"nqueries", "integer", 3},
                                                       {"theta", "number", 0.25},
                                                       {"seed", "integer", 7},
                                                       {"max_nthreads", "integer", 1},
                                                       {"time_setup", "number"},
                                                       {"time_queries", "number"},
                                                       {"fx", "3 numbers"},
                                                       {"fy", "3 numbers"}});
}

}  // namespace
}  // namespace galsim::test
