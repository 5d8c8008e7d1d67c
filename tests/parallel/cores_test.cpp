#include "parallel/cores.h"

#include "support/sandbox.h"

namespace galsim::test {
namespace {

class Quota : public testing::Test, public Sandbox {
 protected:
  void put(const std::string& name, const std::string& text) const {
    check("mkdir -p $(dirname " + name + ")");
    write(name, text);
  }
  std::optional<std::size_t> cores() const { return quota_in_cores(path(".")); }
};

TEST_F(Quota, IsTheLeastOfAGroupAndThoseAboveIt) {
  EXPECT_EQ(cores(), std::nullopt);
  put("proc/self/cgroup", "0::/jobs/a:b\n");
  put("sys/fs/cgroup/jobs/a:b/cpu.max", "max 100000\n");
  EXPECT_EQ(cores(), std::nullopt);
  put("sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
  EXPECT_EQ(cores(), 3);
  put("sys/fs/cgroup/jobs/a:b/cpu.max", "10000 50000\n");
  EXPECT_EQ(cores(), 1);
}

TEST_F(Quota, OfVersion1IsFoundInAContainer) {
  put("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/f00\n0::/\n");
  put("sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "100000\n");
  put("sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "100000\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cores(), std::nullopt);
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "400000\n");
  EXPECT_EQ(cores(), 4);
}

TEST_F(Quota, OfMemoryIsTheLeastOfTheMachineAndTheGroups) {
  const double machine = allowed_memory(path("."));
  EXPECT_EQ(machine, 1024 * std::stod(check("awk '/^MemTotal/ { print $2 }' /proc/meminfo")));
  put("proc/self/cgroup", "0::/slurm/job\n");
  put("sys/fs/cgroup/slurm/job/memory.max", "max\n");
  EXPECT_EQ(allowed_memory(path(".")), machine);
  put("sys/fs/cgroup/slurm/memory.max", "300000000\n");
  EXPECT_EQ(allowed_memory(path(".")), 3e8);

  put("proc/self/cgroup", "7:memory:/docker/f00\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  EXPECT_EQ(allowed_memory(path(".")), machine);
  put("sys/fs/cgroup/memory/docker/f00/memory.limit_in_bytes", "200000000\n");
  EXPECT_EQ(allowed_memory(path(".")), 2e8);
}

TEST(FairShare, DividesOnlyTheCoresThatProcessesHaveInCommon) {
  const std::vector<int> users{3, 3, 3, 3, 3, 3, 1, 1, 1, 0, 0, 0};
  EXPECT_EQ(fair_share({0, 1, 2, 3, 4, 5}, users), 2);
  EXPECT_EQ(fair_share({6, 7, 8}, users), 3);
  EXPECT_EQ(fair_share({0}, users), 1);
}

}  // namespace
}  // namespace galsim::test
