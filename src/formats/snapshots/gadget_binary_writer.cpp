// Writes GADGET's binary snapshots, with GADGET-2's header, which every reader knows.
#include <cmath>
#include <numeric>

#include "formats/snapshots/gadget_binary.h"
#include "formats/snapshots/pieces.h"

namespace galsim {
namespace {

constexpr std::size_t label_record_bytes = 16;

// A type's masses go into the header as long as they are all the same, and ids take 4 bytes as long
// as they fit. Both are what GADGET and its readers expect.
class BinaryWriter : public ParticleWriter {
 public:
  BinaryWriter(const std::string& path, const Contents& contents)
      : path_(path),
        file_(path),
        layout_(layout_for(contents, Format::gadget)),
        real_{Number::real, layout_.is_double ? 8U : 4U, layout_.is_big_endian},
        id_{Number::natural, 4, layout_.is_big_endian},
        count_(contents.count),
        header_(contents.header ? *contents.header : SnapshotHeader()) {
    if (3 * count_ * real_.bytes > UINT32_MAX - 2 * marker_bytes) {
      throw Error("'" + path + "' cannot hold " + std::to_string(count_) +
                  " particles, since a record of GADGET's has under 4 GiB; write HDF5");
    }
    make_standard(header_);
    header_.set("Time", contents.time);
    std::vector<std::size_t> counts = type_counts(contents);
    counts[classic_types - 1] +=
        std::accumulate(counts.begin() + classic_types, counts.end(), std::size_t{0});
    for (std::size_t type = 0, first = 0; type < classic_types; first += counts[type++]) {
      types_.push_back({first, counts[type]});
    }
    file_.reserve(start_of(ids) + size_of(ids));
  }

  void write(const Particles& chunk) override {
    const auto write_block = [&](Type& type, std::size_t row, std::size_t at, std::size_t rows) {
      const std::size_t first = written_ + at;
      write_vectors(positions, chunk.position, first, at, rows);
      write_vectors(velocities, chunk.velocity, first, at, rows);
      if (chunk.id.empty()) std::iota(numbers_.begin(), numbers_.end(), first + 1);
      write_ids(chunk.id.empty() ? numbers_.data() : &chunk.id[at], first, rows);
      write_masses(type, &chunk.mass[at], row, rows);
    };
    for_blocks(types_, written_, chunk.size(), write_block);
    written_ += chunk.size();
  }

  void commit() override {
    write_header();
    constexpr std::array labels{"HEAD", "POS ", "VEL ", "ID  ", "MASS"};
    for (const Block block : {head, positions, velocities, ids, masses}) {
      if (size_of(block) > 0) frame(block, labels[block]);
    }
    file_.commit();
  }

 private:
  enum Block { head, positions, velocities, ids, masses };
  struct Type {
    std::size_t first, count;
    double mass = 0;  // of each; 0 once they are in the block of masses
  };

  std::uint64_t size_of(Block block) const {
    if (block == head) return classic_header_bytes;
    if (block == ids) return count_ * id_.bytes;
    return (block == masses ? listed_masses_ : 3 * count_) * real_.bytes;
  }

  // Of its contents.
  std::uint64_t start_of(Block block) const {
    const std::uint64_t before = marker_bytes + (layout_.has_labels ? label_record_bytes : 0);
    if (block == head) return before;
    const auto previous = static_cast<Block>(block - 1);
    return start_of(previous) + size_of(previous) + marker_bytes + before;
  }

  template <class Value>
  void put(std::uint64_t offset, const Value* values, std::size_t count, Number number) {
    pack(values, count, number, buffer_.data(), number.bytes);
    file_.write(offset, buffer_.data(), count * number.bytes);
  }

  void put_marker(std::uint64_t offset, std::uint64_t bytes) {
    const auto value = static_cast<std::int64_t>(bytes);
    put(offset, &value, 1, {Number::natural, marker_bytes, layout_.is_big_endian});
  }

  void frame(Block block, const char* label) {
    const std::uint64_t start = start_of(block) - marker_bytes, size = size_of(block);
    put_marker(start, size);
    put_marker(start + marker_bytes + size, size);
    if (!layout_.has_labels) return;
    put_marker(start - 16, 8);
    file_.write(start - 12, label, 4);
    put_marker(start - 8, size + 2 * marker_bytes);
    put_marker(start - 4, 8);
  }

  void write_header() {
    std::vector<double> counts, table;
    for (const Type& type : types_) {
      counts.push_back(static_cast<double>(type.count));
      table.push_back(type.mass);
    }
    HeaderGroup& values = header_.groups["Header"];
    values["NumPart_ThisFile"] = values["NumPart_Total"] = counts;
    values["MassTable"] = table;
    header_.set("NumFilesPerSnapshot", 1);
    std::string bytes(classic_header_bytes, '\0');
    for (const HeaderField& field : classic_header) {
      pack(numbers_in(values, field.name).data(), field.count,
           {field.kind, field.bytes, layout_.is_big_endian}, &bytes[field.offset], field.bytes);
    }
    constexpr std::size_t double_precision_flag = 196;  // of GADGET-3 and later
    bytes[double_precision_flag + (layout_.is_big_endian ? 3 : 0)] = layout_.is_double ? 1 : 0;
    file_.write(start_of(head), bytes.data(), bytes.size());
  }

  void write_vectors(Block block, const std::array<std::vector<double>, 3>& axes, std::size_t first,
                     std::size_t at, std::size_t rows) {
    const std::size_t step = 3 * real_.bytes;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string column = (block == velocities ? "v" : "") + std::string{"xyz"[axis]};
      if (!layout_.is_double) require_single(&axes[axis][at], rows, column, first, path_);
      pack(&axes[axis][at], rows, real_, &buffer_[axis * real_.bytes], step);
    }
    file_.write(start_of(block) + first * step, buffer_.data(), rows * step);
  }

  void write_ids(const std::int64_t* values, std::size_t first, std::size_t rows) {
    std::int64_t all_bits = 0;
    for (std::size_t k = 0; k < rows; ++k) all_bits |= values[k];
    if (id_.bytes == 4 && all_bits >> 32 != 0) widen_ids(first);
    put(start_of(ids) + first * id_.bytes, values, rows, id_);
  }

  // Moves the masses so far out of the way, and writes the ids so far again. Both go from the end.
  void widen_ids(std::size_t written) {
    const std::uint64_t old_masses = start_of(masses);
    const Number narrow = id_;
    id_.bytes = 8;
    for (std::uint64_t end = size_of(masses), size = 0; end > 0; end -= size) {
      size = std::min<std::uint64_t>(end, buffer_.size());
      file_.read(old_masses + end - size, buffer_.data(), size);
      file_.write(start_of(masses) + end - size, buffer_.data(), size);
    }
    std::vector<std::int64_t> values(rows_at_once);
    for (std::size_t end = written, rows = 0; end > 0; end -= rows) {
      rows = std::min(end, rows_at_once);
      file_.read(start_of(ids) + (end - rows) * narrow.bytes, buffer_.data(), rows * narrow.bytes);
      unpack(buffer_.data(), narrow.bytes, narrow, rows, values.data());
      put(start_of(ids) + (end - rows) * id_.bytes, values.data(), rows, id_);
    }
  }

  void write_masses(Type& type, const double* values, std::size_t row, std::size_t rows) {
    if (row == 0) type.mass = values[0];
    if (type.mass != 0) {
      if (static_cast<std::size_t>(std::count(values, values + rows, type.mass)) == rows) return;
      const std::vector<double> same(rows_at_once, std::exchange(type.mass, 0));
      for (std::size_t done = 0; done < row; done += rows_at_once) {
        list_masses(same.data(), type.first + done, std::min(rows_at_once, row - done));
      }
    }
    list_masses(values, type.first + row, rows);
  }

  void list_masses(const double* values, std::size_t first, std::size_t rows) {
    if (!layout_.is_double) require_single(values, rows, "mass", first, path_);
    put(start_of(masses) + size_of(masses), values, rows, real_);
    listed_masses_ += rows;
  }

  std::string path_;
  SeekableOutput file_;
  BinaryLayout layout_;
  Number real_, id_;
  std::size_t count_, written_ = 0, listed_masses_ = 0;
  SnapshotHeader header_;
  std::vector<Type> types_;
  std::vector<char> buffer_ = std::vector<char>(3 * rows_at_once * sizeof(double));
  std::vector<std::int64_t> numbers_ = std::vector<std::int64_t>(rows_at_once);
};

}  // namespace

std::unique_ptr<ParticleWriter> create_gadget_binary(const std::string& path,
                                                     const Contents& contents) {
  return std::make_unique<BinaryWriter>(path, contents);
}

}  // namespace galsim
