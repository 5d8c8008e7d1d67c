#include "parallel/cores.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

namespace galsim {
namespace {

// Infinite without a quota, which version 1 writes as -1 and version 2 as "max".
double quota_of(const std::string& folder, bool is_version_1) {
  std::string quota, period;
  if (is_version_1) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  } else {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  }
  const double cores = std::strtod(quota.c_str(), nullptr) / std::strtod(period.c_str(), nullptr);
  return cores > 0 ? cores : HUGE_VAL;
}

double memory_of(const std::string& folder, bool is_version_1) {
  double bytes = 0;  // stays 0 for "max"
  std::ifstream(folder + (is_version_1 ? "/memory.limit_in_bytes" : "/memory.max")) >> bytes;
  return bytes > 0 ? bytes : HUGE_VAL;
}

// A cgroup is bound by its own limit and by those of the groups above it, so the least counts.
double least_limit(const std::string& root, const std::string& controller,
                   double (*limit_of)(const std::string& folder, bool is_version_1)) {
  double least = HUGE_VAL;
  std::ifstream groups(root + "/proc/self/cgroup");
  std::string number, controllers, path;
  while (std::getline(groups, number, ':') && std::getline(groups, controllers, ':') &&
         std::getline(groups, path)) {
    const bool is_version_1 = (',' + controllers + ',').find(',' + controller + ',') != path.npos;
    if (!is_version_1 && !controllers.empty()) continue;
    const std::string mount = root + "/sys/fs/cgroup" + (is_version_1 ? '/' + controller : "");
    // In a container the path may be the host's, and the group itself is mounted at the top.
    if (path != "/") path += '/';
    for (std::size_t end = 0; (end = path.find('/', end)) != std::string::npos; ++end)
      least = std::min(least, limit_of(mount + path.substr(0, end), is_version_1));
  }
  return least;
}

}  // namespace

std::optional<std::size_t> quota_in_cores(const std::string& root) {
  const double least = least_limit(root, "cpu", quota_of);
  if (!(least < 1e9)) return std::nullopt;
  return static_cast<std::size_t>(std::ceil(least));
}

double allowed_memory(const std::string& root) {
  double machine = HUGE_VAL;
#ifdef _SC_PHYS_PAGES
  const long pages = sysconf(_SC_PHYS_PAGES);
  if (pages > 0) machine = static_cast<double>(pages * sysconf(_SC_PAGESIZE));
#endif
  return std::min(machine, least_limit(root, "memory", memory_of));
}

std::size_t fair_share(const std::vector<std::size_t>& own, const std::vector<int>& users) {
  double share = 1e-6;  // so that three thirds make a whole
  for (const std::size_t core : own) share += 1.0 / users[core];
  return std::max<std::size_t>(1, static_cast<std::size_t>(share));
}

}  // namespace galsim
