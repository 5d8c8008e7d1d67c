// Runs to a time, through the library: stops, checkpoints and the choice of an integrator.
#include <cmath>

#include "galsim.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class RunUntil : public testing::Test, public Sandbox {
 protected:
  RunSettings settings_in(const std::string& folder, Integrator integrator) const {
    check("mkdir -p " + folder);
    RunSettings settings;
    settings.solver = softened(0.01);
    settings.solver.threads = 1;
    settings.integrator = integrator;
    if (integrator == Integrator::leapfrog) settings.dt = 0.03;
    settings.until = -0.5;
    settings.interval = 0.2;
    settings.output = path(folder + "/out.hdf5");
    settings.snapshots = path(folder + "/frames");
    settings.log = path(folder + "/log.csv");
    settings.checkpoint = path(folder + "/saved.hdf5");
    return settings;
  }

  static RunHooks stop_after(std::uint64_t steps) {
    RunHooks hooks;
    hooks.should_stop = [left = steps]() mutable { return left-- == 0; };
    return hooks;
  }
};

TEST_F(RunUntil, ARunThatIsStoppedAgainAndAgainEndsWithTheSameBytes) {
  const auto swaying = make_external_field([](const std::array<double, 3>& x, double time) {
    return FieldValue{{std::sin(9 * time), 0, 0}, -x[0] * std::sin(9 * time)};
  });
  for (const Integrator integrator : {Integrator::block, Integrator::radau, Integrator::leapfrog}) {
    const Particles start = make_hernquist(3, integrator == Integrator::radau ? 12 : 400, 1);
    RunSettings whole = settings_in("whole", integrator),
                broken = settings_in("broken", integrator);
    whole.external =
        broken.external = {parse_external_field("plummer:mass=0.1,scale=0.3,x=0.1"), swaying};
    const std::uint64_t steps = galsim::run(*reader_of(start), whole).step;

    std::size_t stops = 0, in_mid_step = 0;
    const std::uint64_t stretch = steps / 12 + 1;
    for (RunReport report = galsim::run(*reader_of(start), broken, stop_after(stretch));
         !report.finished; ++stops) {
      Checkpoint checkpoint = read_checkpoint(report.checkpoint);
      in_mid_step += !checkpoint.is_synchronised;
      EXPECT_THAT([&] { resume(checkpoint); }, ThrowsMessage<Error>(HasSubstr("user's own")));
      checkpoint.settings.external.at(1) = swaying;
      checkpoint.settings.solver.threads = 1 + stops % 3;
      report = resume(checkpoint, stop_after(stretch));
    }
    EXPECT_GE(stops, 3U);
    EXPECT_EQ(in_mid_step > 0, integrator == Integrator::block);
    check("diff -r -x saved.hdf5 whole broken && rm -r whole broken");
  }
}

TEST_F(RunUntil, ACheckpointsOwnColumnsReachNoOutput) {
  RunSettings settings = settings_in("a", Integrator::radau);
  galsim::run(*reader_of(make_plummer(3, 5, 1)), settings, stop_after(2));
  ASSERT_THAT(read("a/saved.hdf5"), HasSubstr("Extra_integrator_x"));
  galsim::run(*open_particles(settings.checkpoint), settings_in("b", Integrator::block));
  resume(read_checkpoint(settings.checkpoint));
  for (const char* file :
       {"a/saved.hdf5", "a/out.hdf5", "b/out.hdf5", "a/frames/snapshot_000002.hdf5"}) {
    EXPECT_TRUE(read_particles(path(file)).extra.empty()) << file;
  }
}

TEST_F(RunUntil, AUsersColumnIsCarriedWhateverItIsCalled) {
  Particles particles = make_plummer(3, 3, 1);
  for (const char* name : {"integrator_id", "integrator_x_rest", "integrator_state_row"}) {
    particles.extra[name] = {1, 2, 3};
  }
  const RunSettings settings = settings_in("a", Integrator::radau);
  galsim::run(*reader_of(particles), settings, stop_after(2));
  EXPECT_EQ(read_particles(settings.checkpoint).extra, particles.extra);
  resume(read_checkpoint(settings.checkpoint));
  EXPECT_EQ(read_particles(settings.output).extra, particles.extra);
}

TEST_F(RunUntil, ACheckpointInMidStepSaysSoAndIsRefusedIfDamaged) {
  const RunSettings settings = settings_in("a", Integrator::block);
  galsim::run(*reader_of(make_hernquist(3, 400, 1)), settings, stop_after(2));
  EXPECT_THAT(run("gal info a/saved.hdf5").err, HasSubstr("of several times"));
  for (const char* name : {"depth", "first_fast_0", "first_fast_1", "longest_step"}) {
    for (const double value : {HUGE_VAL, std::nan("")}) {
      Checkpoint checkpoint = read_checkpoint(settings.checkpoint);
      checkpoint.integrator_state.at(name) = value;
      EXPECT_THAT([&] { resume(checkpoint); }, ThrowsMessage<Error>(HasSubstr("damaged"))) << name;
    }
  }
}

}  // namespace
}  // namespace galsim::test
