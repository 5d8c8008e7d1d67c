// Replays the fuzzers' corpus. The name of a file starts with `good` if it must be accepted.
#include <filesystem>

#include "fuzz/targets.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

TEST(Corpus, GoodFilesAreAcceptedAndBadOnesRefused) {
  const Sandbox sandbox;
  for (const auto& [name, target] : fuzz_targets()) {
    int good_files = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(source_file("tests/fuzz/corpus/" + name))) {
      SCOPED_TRACE(file.path());
      const bool good = file.path().filename().string().rfind("good", 0) == 0;
      const std::string bytes = read_bytes(file.path());
      EXPECT_EQ(accepts(target, bytes, sandbox.path(name)), good);
      good_files += good;
      // Cut short, it may go either way, but must do no harm.
      for (std::size_t size = 0; size < bytes.size(); size += 1 + bytes.size() / 8) {
        EXPECT_NO_THROW(accepts(target, bytes.substr(0, size), sandbox.path(name))) << size;
      }
    }
    EXPECT_GT(good_files, 0) << name;
  }
}

}  // namespace
}  // namespace galsim::test
