// The CSV file of a run's totals, which grows by a row at a time.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "totals.h"

namespace galsim {

struct LogRow {
  std::uint64_t step;
  double time;
  Totals totals;
  std::uint64_t end;  // the offset of the next row
};

// The whole rows of a log; none for a stream, or a file that is absent or empty. Nothing if the
// file is something else.
std::optional<std::vector<LogRow>> read_log(const std::string& path);

class RunLog {
 public:
  // `kept` are the first rows of the log that is there, and any others are cut off. A stream keeps
  // all that it holds, and gets a new table after it.
  RunLog(std::string path, const std::vector<LogRow>& kept);
  RunLog(const RunLog&) = delete;
  RunLog& operator=(const RunLog&) = delete;
  ~RunLog();

  void add(std::uint64_t step, double time, const Totals& totals, const Drift& drift);
  // Waits until the rows are on the disk.
  void sync();

 private:
  void cut_back() const;

  std::string path_;
  bool is_stream_;
  int descriptor_ = -1;
  std::uint64_t size_ = 0;
};

}  // namespace galsim
