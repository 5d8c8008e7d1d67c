#include "formats/npy.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstring>

#include "formats/rows.h"
#include "parallel/buffer.h"

namespace galsim {
namespace {

constexpr std::string_view magic = "\x93NUMPY";

// The Python dictionary at the start of a file.
class Header {
 public:
  explicit Header(const InputFile& file) : path_(file.path()) {
    std::uint8_t version = 0;
    std::uint32_t length = 0;
    if (file.size() < magic.size() + 2 + sizeof length) fail("is cut short");
    file.read(magic.size(), &version, 1);
    if (version < 1 || version > 3) fail("is of the unknown version " + std::to_string(version));
    const std::size_t length_bytes = version == 1 ? 2 : 4, start = magic.size() + 2 + length_bytes;
    file.read(magic.size() + 2, &length, length_bytes);
    end_ = std::uint64_t{start} + length;
    if (file.size() < end_) fail("is cut short");
    text_.resize(length);
    file.read(start, text_.data(), length);
    text_.erase(std::remove(text_.begin(), text_.end(), ' '), text_.end());
    std::replace(text_.begin(), text_.end(), '"', '\'');
  }

  std::uint64_t end() const { return end_; }

  // What lies between `key`, followed by `opening`, and the next of `closing`.
  std::string value(const std::string& key, const char* opening, const char* closing) const {
    const std::string before = "'" + key + "':" + opening;
    const std::size_t at = text_.find(before);
    if (at == std::string::npos) fail("has no plain '" + key + "' in its header");
    const std::size_t begin = at + before.size();
    return text_.substr(begin, text_.find_first_of(closing, begin) - begin);
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw Error("'" + path_ + "' " + cause);
  }

 private:
  std::string path_, text_;
  std::uint64_t end_ = 0;
};

template <class T>
double decode(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
}

struct NumberType {
  std::string_view name;
  std::size_t bytes;
  double (*decode)(const char*);
};
constexpr NumberType number_types[] = {{"f8", 8, decode<double>},
                                       {"f4", 4, decode<float>},
                                       {"i8", 8, decode<std::int64_t>},
                                       {"i4", 4, decode<std::int32_t>}};

const NumberType& type_named(const std::string& name, const Header& header) {
  for (const NumberType& type : number_types) {
    if (name.find_first_of("<>") == 0 && name.substr(1) == type.name) return type;
  }
  header.fail("holds values of the type '" + name + "', not float64, float32, int64 or int32");
}

}  // namespace

NpyWriter::NpyWriter(const std::string& path, const std::vector<std::size_t>& shape) : file_(path) {
  constexpr std::string_view version("\x01\x00", 2);
  constexpr std::size_t alignment = 64,
                        before_header = magic.size() + version.size() + sizeof(std::uint16_t);
  std::string header = "{'descr': '<f8', 'fortran_order': False, 'shape': (";
  for (std::size_t k = 0; k < shape.size(); ++k)
    header += (k > 0 ? ", " : "") + std::to_string(shape[k]);
  header += shape.size() == 1 ? ",), }" : "), }";
  header.resize(round_up(before_header + header.size() + 1, alignment) - before_header, ' ');
  header.back() = '\n';
  const auto length = static_cast<std::uint16_t>(header.size());
  file_.write(magic);
  file_.write(version);
  file_.write(&length, sizeof length);
  file_.write(header);
}

void NpyWriter::write(const std::vector<const double*>& columns, std::size_t count) {
  write_rows(file_, count, columns);
}

bool is_npy(const InputFile& file) {
  std::string start(magic.size(), ' ');
  if (file.size() >= start.size()) file.read(0, start.data(), start.size());
  return start == magic;
}

Particles read_npy_points(const InputFile& file) {
  const Header header(file);
  const std::string type_name = header.value("descr", "'", "'"),
                    shape = header.value("shape", "(", ")");
  const NumberType& type = type_named(type_name, header);
  const bool is_by_column = header.value("fortran_order", "", ",}") == "True";
  std::size_t count = 0;
  const auto [after, error] = std::from_chars(shape.data(), shape.data() + shape.size(), count);
  const std::string_view rest(after);
  if (error != std::errc() || (rest != ",2" && rest != ",3")) {
    header.fail("has the shape (" + shape + "), but points are N by 2 or N by 3");
  }
  const std::size_t dim = rest == ",2" ? 2 : 3;
  if ((file.size() - header.end()) / (dim * type.bytes) < count) header.fail("is cut short");

  Particles points(static_cast<int>(dim), count);
  std::string bytes;
  for (std::size_t first = 0; first < count * dim; first += rows_at_once) {
    bytes.resize(std::min(rows_at_once, count * dim - first) * type.bytes);
    file.read(header.end() + first * type.bytes, bytes.data(), bytes.size());
    for (std::size_t at = 0, k = first; at < bytes.size(); at += type.bytes, ++k) {
      if (type_name[0] == '>') std::reverse(&bytes[at], &bytes[at] + type.bytes);
      double& place =
          is_by_column ? points.position[k / count][k % count] : points.position[k % dim][k / dim];
      place = type.decode(&bytes[at]);
    }
  }
  require_finite(points, "in '" + file.path() + "', ");
  return points;
}

}  // namespace galsim
