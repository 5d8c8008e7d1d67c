#include "support/sandbox.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace galsim::test {
namespace {

std::string setting(const char* name, const std::string& otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : std::filesystem::absolute(otherwise).string();
}

}  // namespace

std::string program(const std::string& name) { return setting("GALSIM_TEST_BIN", "./") + name; }

std::string source_file(const std::string& path) {
  return setting("GALSIM_TEST_SOURCE", ".") + "/" + path;
}

std::string shared_file(const std::string& path) {
  return setting("GALSIM_TEST_SHARED", "../shared") + "/" + path;
}

std::string read_bytes(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("the test cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

void write_bytes(const std::string& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

Sandbox::Sandbox() : folder_(std::filesystem::temp_directory_path() / "galsim-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

bool Sandbox::has(const std::string& name) const { return std::filesystem::exists(path(name)); }

Outcome Sandbox::run(const std::string& command) const {
  write(".command", command);
  // The limit only keeps a hang from stopping the whole suite.
  const std::string line = "cd '" + folder_ + "' && PATH='" + program("") +
                           "':$PATH timeout -k 5 120 sh .command </dev/null >.stdout 2>.stderr";
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read(".stdout"),
          read(".stderr")};
}

std::string Sandbox::check(const std::string& command) const {
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, 0) << command << "\n" << outcome.out << outcome.err;
  return outcome.out;
}

void expect_refusal(const Outcome& outcome, int status, const std::string& cause) {
  EXPECT_EQ(outcome.status, status) << outcome.err;
  EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
  EXPECT_EQ(std::count(outcome.err.begin(), outcome.err.end(), '\n'), 1) << outcome.err;
}

bool have_shared() {
  if (std::filesystem::exists(shared_file("courses"))) return true;
  if (std::getenv("CI") != nullptr) ADD_FAILURE() << "CI needs " << shared_file("");
  std::puts("skipped: the tests on the courses' data, because ../shared is not there");
  return false;
}

}  // namespace galsim::test
