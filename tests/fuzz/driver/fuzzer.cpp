// libFuzzer's way in. GALSIM_FUZZ_TARGET names the target, and its scratch files go into the
// working folder. GALSIM_FUZZ_SECONDS limits the CPU time, as libFuzzer itself cannot.
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace galsim::test;
  static const char* const name = std::getenv("GALSIM_FUZZ_TARGET");
  if (name == nullptr || fuzz_targets().count(name) == 0) {
    std::fputs("GALSIM_FUZZ_TARGET must name a folder of tests/fuzz/corpus\n", stderr);
    std::_Exit(2);
  }
  accepts(fuzz_targets().at(name), std::string(data, data + size), "scratch");
  static const char* const seconds = std::getenv("GALSIM_FUZZ_SECONDS");
  if (seconds != nullptr && std::clock() / CLOCKS_PER_SEC >= std::strtol(seconds, nullptr, 10)) {
    std::raise(SIGUSR1);  // libFuzzer's signal to finish
  }
  return 0;
}
