// A CSV file that grows by whole rows, such as a run's log.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace galsim {

struct TableRow {
  std::string text;
  std::uint64_t end;  // the offset of the next row
};

// The whole rows below the header. There are none in a stream, or in a file that is absent or
// empty. Returns nothing if the file has another header.
std::optional<std::vector<TableRow>> read_rows(const std::string& path, std::string_view header);

class GrowingTable {
 public:
  // Keeps the first `size` bytes of the file that is there, and cuts off any more. A stream keeps
  // all that it holds, and gets a new table after it.
  GrowingTable(std::string path, std::string_view header, std::uint64_t size);
  GrowingTable(const GrowingTable&) = delete;
  GrowingTable& operator=(const GrowingTable&) = delete;
  ~GrowingTable();

  // The header is written with the first rows, even if they are none.
  void add(const std::string& rows);
  // Waits until the rows are on the disk.
  void sync();

 private:
  void cut_back() const;

  std::string path_, header_;
  bool is_stream_;
  int descriptor_ = -1;
  std::uint64_t size_;
};

}  // namespace galsim
