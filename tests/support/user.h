// A user at a shell, in a folder of their own.
#pragma once

#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {

using testing::HasSubstr;
using testing::StartsWith;

inline std::vector<std::string> split_at(char separator, const std::string& text) {
  std::istringstream stream(text);
  std::vector<std::string> parts;
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

// The number after `label` on the first line that has only spaces between the two.
inline double number_after(const std::string& label, const std::string& text) {
  for (const std::string& line : split_at('\n', text)) {
    double number = 0;
    if (line.rfind(label, 0) != 0) continue;
    if (std::istringstream(line.substr(label.size())) >> number) return number;
  }
  ADD_FAILURE() << "no number follows '" << label << "' in\n" << text;
  return 0;
}

// The cells of a plain CSV file, by the names of their columns.
inline std::map<std::string, std::vector<double>> columns_in(const std::string& csv) {
  const std::vector<std::string> lines = split_at('\n', csv), names = split_at(',', lines.at(0));
  std::map<std::string, std::vector<double>> columns;
  for (std::size_t row = 1; row < lines.size(); ++row) {
    const std::vector<std::string> cells = split_at(',', lines[row]);
    EXPECT_EQ(cells.size(), names.size()) << lines[row];
    for (std::size_t k = 0; k < names.size(); ++k) {
      columns[names[k]].push_back(std::stod(cells.at(k)));
    }
  }
  return columns;
}

class User : public testing::Test, public Sandbox {
 protected:
  // With G = 1 the first is at (cos t, sin t), and the energy is -4.
  User() { write("binary.csv", "x,y,vx,vy,mass\n1,0,0,1,4\n-1,0,0,-1,4\n"); }

  void expect_failure(int status, const std::string& command) const {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, status) << command << "\n" << outcome.err;
    EXPECT_NE(outcome.err, "") << command;
  }
};

}  // namespace galsim::test
