// Running the programs as a user would, in a folder of their own.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

namespace galsim::test {

std::string program(const std::string& name);      // a built program, such as "galsim"
std::string source_file(const std::string& path);  // a file of this project
std::string shared_file(const std::string& path);  // a file of the reference material

std::string read_bytes(const std::string& path);
void write_bytes(const std::string& path, const std::string& bytes);

struct Outcome {
  int status;  // 128 and more for a signal
  std::string out, err;
};

// A temporary folder that is removed with the object.
class Sandbox {
 public:
  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  std::string read(const std::string& name) const { return read_bytes(path(name)); }
  void write(const std::string& name, const std::string& bytes) const {
    write_bytes(path(name), bytes);
  }
  bool has(const std::string& name) const;
  // Runs a shell command in the folder. The built programs are on its PATH.
  Outcome run(const std::string& command) const;
  // The same, for a command that must succeed. Returns its standard output.
  std::string check(const std::string& command) const;

 private:
  std::string folder_;
};

// Expects a failure with this status and one line of standard error that holds `cause`.
void expect_refusal(const Outcome& outcome, int status, const std::string& cause);

// Whether the reference material is there. In CI its absence is a failure.
bool have_shared();

#define SKIP_WITHOUT_SHARED() \
  if (!galsim::test::have_shared()) GTEST_SKIP()

}  // namespace galsim::test
