// A dataset of an HDF5 file that has one or two axes, read some rows at a time.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "formats/binary.h"
#include "formats/snapshots/filters.h"
#include "formats/snapshots/hdf5_file.h"

namespace galsim::hdf5 {

class Table {
 public:
  // Refuses one that claims more than the file can hold, or whose values lie in a missing file.
  Table(const Reader& file, std::string name);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;
  ~Table();

  const std::string& name() const { return name_; }
  std::size_t rows() const { return rows_; }
  std::size_t width() const { return width_; }
  bool is_text() const { return is_text_; }
  // False if some values were never written, and would read as a filler.
  bool is_whole() const { return is_whole_; }
  // That of the values which read() gives.
  Number number() const { return number_; }

  // These rows, one after the other, until the next call. Going forwards is quickest.
  const char* read(std::size_t first, std::size_t rows);
  // The same for some values of one row.
  const char* read_along(std::size_t row, std::size_t first, std::size_t count);
  std::vector<std::string> read_texts();

 private:
  // Some rows of a virtual dataset, which are rows of another.
  struct Source {
    std::string path, name;
    std::size_t first, count, first_there;
  };

  template <class Result>
  Result checked(Result result) const;
  void find_number();
  void find_chunks(std::int64_t properties);
  void find_sources(std::int64_t properties);
  void open_with_cache(std::size_t bytes);
  void read_into(std::size_t first, std::size_t rows, char* into);
  void read_slab(std::size_t row, std::size_t column, std::size_t rows, std::size_t width,
                 char* into);
  void read_chunks(std::size_t first, std::size_t rows, char* into);
  void load_band(std::size_t band);
  Table& open_source(const Source& source);

  const Reader& file_;
  std::string name_;
  Handle dataset_, type_;  // the type in memory
  std::size_t rows_ = 0, width_ = 1;
  bool is_text_ = false, is_whole_ = true, is_as_stored_ = false;
  Number number_;
  Bytes block_;

  // If we undo the filters ourselves: the chunks that lie side by side in one band of rows.
  std::size_t chunk_rows_ = 0, chunk_width_ = 0, band_ = SIZE_MAX;
  std::vector<int> filters_;
  std::vector<Bytes> chunks_;
  Bytes spare_;

  std::vector<Source> sources_;
  std::unique_ptr<Reader> source_file_;
  std::unique_ptr<Table> source_;
};

}  // namespace galsim::hdf5
