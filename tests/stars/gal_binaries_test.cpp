// gal binaries, and the star clusters of gal generate.
#include "binaries.h"
#include "particle_files.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class GalBinaries : public testing::Test, public Sandbox {};

TEST_F(GalBinaries, NamesStarsAndInnerBinaries) {
  // With G = 4 both orbits are circles, of radius 1 and 16.
  write("triple.csv",
        "id,name,mass,x,y,z,vx,vy,vz\n"
        "7,B,1,0.75,0,0,0,3,0\n"
        "8,\"A, bright\",3,-0.25,0,0,0,-1,0\n"
        "9,C,12,-16,0,0,0,-2,0\n");
  const std::string table = check("gal binaries triple.csv --G 4");
  EXPECT_THAT(table, testing::StartsWith(
                         "binary,id1,name1,binary1,mass1,id2,name2,binary2,mass2,a,e,inc (deg),"
                         "Omega (deg),omega (deg),M (deg),period,binding_energy,hardness,"
                         "perturbation,x,y,z,vx,vy,vz\n"
                         "1,8,\"A, bright\",,3,7,B,,1,1,0,0,0,0,0,1.570796326794"));
  EXPECT_THAT(table, HasSubstr(",6,inf,0.00146484375,0,0,0,0,0,0\n2,9,C,,12,,,1,4,16,0,"));
  check("gal binaries triple.csv --G 4 -o list.csv");
  EXPECT_EQ(read("list.csv"), table);
  expect_refusal(run("gal binaries triple.csv -o triple.csv"), 2, "another name");
  expect_refusal(run("gal binaries triple.csv -o list.hdf5"), 2, "in .csv");
}

TEST_F(GalBinaries, GeneratedOnesSurviveTheirFile) {
  for (const std::string file : {"a.hdf5", "a.tipsy", "a.gadget"}) {
    check("gal generate king -n 100 --binaries 20 --hardness-range 1e7,1e7 -o " + file);
    const auto input = open_particles(path(file));
    EXPECT_EQ(input->contents().physics.value_or(Physics{}).softening, 0);
    const std::vector<Binary> found = find_binaries(input->take_all(), 1);
    ASSERT_GE(found.size(), 20U);
    EXPECT_NEAR(found[0].hardness, 1e7, 5e5) << file;
  }
}

TEST_F(GalBinaries, NonsenseIsRefused) {
  const auto refuses = [&](const std::string& words, const std::string& cure) {
    expect_refusal(run("gal generate -n 9 -o a.csv " + words), 2, cure);
  };
  refuses("plummer --binaries 5", "at most 4 binaries");
  refuses("plummer --binaries 1 -n 2", "3 stars or more");
  refuses("disc --binaries 1", "choose plummer");
  refuses("plummer --binaries 1 -o a.gal", "such as .hdf5");
  refuses("plummer --mass-function flat", "kroupa, salpeter");
  refuses("plummer --mass-range 1,2", "needs a mass function");
  refuses("plummer --hardness-range 1,2", "needs binaries");
  refuses("plummer --mass-function kroupa --mass-range 2,1", "the lower first");
  refuses("plummer --binaries 1 --hardness-range 3", "LOW,HIGH");
}

}  // namespace
}  // namespace galsim::test
