// gal forces with softenings by type, potentials, tidal tensors and other points.
#include <cmath>
#include <cstring>

#include "galsim.h"
#include "support/mpi.h"
#include "support/promise.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class GalField : public testing::Test, public Sandbox {
 protected:
  std::vector<double> values_in(const std::string& name) const {
    constexpr std::size_t header = 128;
    const std::string bytes = read(name);
    std::vector<double> values((bytes.size() - header) / sizeof(double));
    std::memcpy(values.data(), &bytes.at(header), bytes.size() - header);
    return values;
  }

  // What `all` has written.
  Results results(int dim) const {
    const std::vector<double> rows = values_in("a.npy");
    const auto width = static_cast<std::size_t>(dim);
    Results results(dim, rows.size() / width);
    for (std::size_t k = 0; k < rows.size(); ++k)
      results.acceleration[k % width][k / width] = rows[k];
    results.potential = values_in("p.npy");
    results.tidal = values_in("t.npy");
    return results;
  }

  // Writes in.hdf5, with a third of the particles of type 1 and the rest of type 4. Returns them
  // with the softenings of `by_type`.
  System write_two_types(int dim, std::size_t count) const {
    System system{cloud(dim, count), {Law::spline, 0, 1}};
    Contents contents(system.particles);
    contents.count_of_type = {0, count / 3, 0, 0, count - count / 3};
    write_particles(path("in.hdf5"), Format::hdf5, system.particles, contents);
    system.particles.softening.assign(count / 3, 0.03);
    system.particles.softening.resize(count, 0.002);
    return system;
  }

  const std::string all = " -o a.npy --potentials p.npy --tidal t.npy --json ";
  const std::string by_type = " --law spline --softening 4=0.002,1=0.03 ";
};

TEST_F(GalField, WritesAllThreeAndChecksThem) {
  const System system = write_two_types(2, 1500);
  const std::string json = check("gal forces in.hdf5 --method fmm --check 1500" + by_type + all);
  const Shares shares = shares_of_promise(system, results(2), 1e-3);
  EXPECT_LE(shares.largest(), 1);
  EXPECT_NEAR(json_number(json, "p99_error") / shares.acceleration, 1e-3, 1e-6);
  EXPECT_NEAR(json_number(json, "p99_potential_error") / shares.potential, 1e-3, 1e-6);
  EXPECT_NEAR(json_number(json, "p99_tidal_error") / shares.tidal, 1e-3, 1e-6);
  EXPECT_THAT(read("p.npy"), HasSubstr("(1500,)"));
  EXPECT_THAT(read("t.npy"), HasSubstr("(1500, 2, 2)"));
}

TEST_F(GalField, APlainSofteningOverridesTheColumn) {
  System system{cloud(3, 50), {}};
  system.particles.softening.assign(50, 0.5);
  write_particles(path("in.csv"), system.particles);
  EXPECT_THAT(check("gal forces in.csv" + all), HasSubstr("own_softenings"));
  EXPECT_LE(share_of_promise(system, results(3), 1e-11), 1);
  system.particles.softening.assign(50, 0.1);
  for (const std::string flag : {"0.1", "1=0.1"}) {
    check("gal forces in.csv --softening " + flag + all);
    EXPECT_LE(share_of_promise(system, results(3), 1e-11), 1) << flag;
  }
}

TEST_F(GalField, TakesPointsInEveryForm) {
  const System system = write_two_types(3, 200);
  Particles points(3, 2);
  points.position = {{{1, 4}, {2, 5}, {-3, 6}}};
  write_particles(path("points.hdf5"), points);
  write_particles(path("points.csv"), points);
  write("spaces.txt", "# two places\n\n1 2 -3\r\n4.0\t5e0 6  # the second\n");
  write("commas.csv", "x,y,z\n1, 2, -3\n4,5,6");
  write("make.py",
        "import numpy as np\n"
        "a = np.array([[1, 2, -3], [4, 5, 6]])\n"
        "np.save('integers', a)\n"
        "np.save('doubles', a.astype(float))\n"
        "np.save('turned', np.asfortranarray(a.astype('>f4')))\n"
        "np.lib.format.write_array(open('later.npy', 'wb'), a.astype('i4'), version=(2, 0))\n");
  check("/usr/bin/python3 make.py");
  for (const std::string file : {"points.hdf5", "points.csv", "spaces.txt", "commas.csv",
                                 "integers.npy", "doubles.npy", "turned.npy", "later.npy"}) {
    const std::string json =
        check(("gal forces in.hdf5 --check 9 --at " + file).append(by_type).append(all));
    EXPECT_LE(shares_of_promise(system, results(3), 1e-11, 2, &points).largest(), 1) << file;
    EXPECT_EQ(json_number(json, "checked"), 2);
    EXPECT_LT(json_number(json, "max_tidal_error"), 1e-11);
  }
  EXPECT_EQ(check("/usr/bin/python3 -c \"import numpy; print(*(numpy.load(n + '.npy').shape for n "
                  "in 'apt'))\""),
            "(2, 3) (2,) (2, 3, 3)\n");
}

TEST_F(GalField, RefusesBadPoints) {
  write_two_types(3, 9);
  write("flat.txt", "1 2\n");
  write("ragged.txt", "1 2 3\n4 5\n");
  write("word.txt", "1 2 3\n4 five 6\n");
  write("wide.dat", "1 2 3 4\n");
  check(
      "/usr/bin/python3 -c \"import numpy as n; n.save('wide', n.ones((2, 4))); n.save('nan', "
      "n.full((2, "
      "3), n.nan)); "
      "n.save('complex', n.ones((2, 3), complex))\" && head -c 140 nan.npy >short.npy");
  for (const auto& [file, cause] : {std::pair{"flat.txt", "2 dimensions"},
                                    {"ragged.txt", "line 2"},
                                    {"word.txt", "five"},
                                    {"wide.dat", "2 or 3 coordinates"},
                                    {"wide.npy", "(2,4)"},
                                    {"nan.npy", "NaN"},
                                    {"complex.npy", "c16"},
                                    {"short.npy", "cut short"},
                                    {"missing.npy", "missing.npy"}}) {
    expect_refusal(run(std::string("gal forces in.hdf5 -o a.npy --at ") + file), 1, cause);
  }
  EXPECT_FALSE(has("a.npy"));
}

TEST_F(GalField, RefusesWrongFlags) {
  write_two_types(3, 90);
  for (const auto& [flags, cause] : {std::pair{"--softening 1=0.1", "60 particles of type 4"},
                                     {"--softening 1=0.1,4=-1", "type 4 must be 0 or more"},
                                     {"--softening 1=0.1,1=0.2", "twice"},
                                     {"--softening 1=0.1,4", "TYPE=E"},
                                     {"--softening 1=1,4=1,6=1", "0 to 5"},
                                     {"--softening gas=1", "gas"},
                                     {"--tidal t.npy --method tree", "no tidal tensors"},
                                     {"--tidal in.hdf5", "--tidal writes a .npy file"},
                                     {"-o a.npy --potentials ./a.npy", "both name"},
                                     {"--at a.npy --tidal a.npy", "both name"}}) {
    expect_refusal(run(std::string("gal forces in.hdf5 ") + flags), 2, cause);
  }
  expect_refusal(run("gal forces in.hdf5 --method tree" + by_type), 1, "takes one softening");
}

using NativeGalField = GalField;

TEST_F(NativeGalField, KeepsThePromiseOnSeveralRanks) {
  for (const auto& [dim, ranks, flags] :
       {std::tuple{2, 3, "--method fmm"}, {3, 2, "--method fmm"}, {3, 3, "--method direct"}}) {
    const System system = write_two_types(dim, 6000);
    const std::string json = check(mpirun(ranks)
                                       .append("gal forces in.hdf5 --check 200 ")
                                       .append(flags)
                                       .append(by_type)
                                       .append(all));
    EXPECT_LE(share_of_promise(system, results(dim), 1e-3, 500), 1) << flags;
    for (const char* name : {"p99_error", "p99_potential_error", "p99_tidal_error"})
      EXPECT_LT(json_number(json, name), 1e-3);
  }
}

TEST_F(NativeGalField, RanksMayBeEmptyButRefuseOtherPoints) {
  const System system = write_two_types(3, 3);
  check(mpirun(4) + "gal forces in.hdf5 --check 3" + by_type + all);
  EXPECT_LE(share_of_promise(system, results(3), 1e-11), 1);
  EXPECT_THAT(run(mpirun(4) + "gal forces in.hdf5 --method classic" + by_type).err,
              HasSubstr("takes one softening"));
  EXPECT_THAT(run(mpirun(2) + "gal forces in.hdf5 --at in.hdf5").err, HasSubstr("single rank"));
}

}  // namespace
}  // namespace galsim::test
