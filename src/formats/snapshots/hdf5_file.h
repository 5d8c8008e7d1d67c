// As much of HDF5 as snapshots need, with failures as exceptions. Objects go by their full paths.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "formats/files.h"
#include "snapshot_header.h"

namespace galsim::hdf5 {

// Closes an object of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(std::int64_t id) : id_(id) {}
  Handle(Handle&& other) noexcept { std::swap(id_, other.id_); }
  Handle& operator=(Handle&& other) noexcept;
  ~Handle() { close(); }

  operator std::int64_t() const { return id_; }
  // False if what was left to write could not be written.
  bool close();

 private:
  std::int64_t id_ = -1;
};

enum class Type { real, integer, int32, uint32, natural };

using Value = std::variant<std::int64_t, double, std::string>;
using Attributes = std::map<std::string, Value>;

class Reader {
 public:
  explicit Reader(std::string path);

  const std::string& path() const { return path_; }
  std::uint64_t size() const { return size_; }
  std::int64_t id() const { return file_; }

  bool has(const std::string& object) const;
  // Throws if it is absent, or is a link into a file that is.
  void require(const std::string& object) const;
  bool is_group(const std::string& object) const;
  std::vector<std::string> children(const std::string& group) const;
  // The attributes that are single numbers or strings.
  Attributes attributes(const std::string& group) const;
  // Those, and arrays of numbers.
  HeaderGroup all_attributes(const std::string& object) const;
  // Reads no other attribute. Nothing if it is missing.
  std::optional<HeaderValue> attribute(const std::string& object, const std::string& name) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  template <class Result>
  Result checked(Result result) const;

  std::string path_;
  std::uint64_t size_ = 0;
  Handle file_;
};

// The same contents give the same bytes. Like OutputFile, it replaces a file whole or not at all.
class Writer {
 public:
  explicit Writer(const std::string& path);

  void add_group(const std::string& name, const Attributes& attributes = {});
  void add_attributes(const std::string& object, const HeaderGroup& attributes);
  // One value is stored as a scalar.
  void add_numbers(const std::string& group, const std::string& name, Type type,
                   const std::vector<double>& values);
  // Returns where in the file its rows are to go, one after the other.
  std::uint64_t add_table(const std::string& name, Type type, std::size_t rows, std::size_t width);
  // A column in which every row reads as this value. Its rows take no room in the file.
  void add_constant(const std::string& name, std::size_t rows, double value);
  // A virtual column that reads as another. A link would not do, as h5py's walks pass over those.
  void add_view(const std::string& name, std::size_t rows, const std::string& column);
  void add_texts(const std::string& name, const std::string* texts, std::size_t count);
  // Returns the name of the file, which now lacks only the tables' rows.
  const std::string& close();
  // commit() then adds one, once the rows are there too. See checksum.h.
  void end_with_checksum() { has_checksum_ = true; }
  void commit(bool durably);

 private:
  template <class Result>
  Result checked(Result result) const;
  void create_column(const std::string& name, std::int64_t space, std::int64_t properties);
  void add_attribute(const std::string& group, const std::string& name, std::int64_t stored_type,
                     std::int64_t given_type, std::size_t count, const void* values);

  std::string path_;
  bool has_checksum_ = false;
  OutputFile output_;
  Handle file_;
};

}  // namespace galsim::hdf5
