// Reads GADGET's binary snapshots.
#include "formats/snapshots/gadget_binary.h"

#include <cmath>
#include <numeric>

#include "formats/snapshots/pieces.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::size_t label_bytes = 8;

// GADGET-4's header has three arrays of 8 bytes for each type, and this much after them.
constexpr std::size_t newer_bytes_per_type = 24, newer_tails[] = {48, 32};

// None if no header has this size.
std::vector<HeaderField> fields_of_header(std::uint64_t bytes) {
  constexpr std::size_t most_types = 32;
  if (bytes == classic_header_bytes) return {std::begin(classic_header), std::end(classic_header)};
  for (const std::size_t tail : newer_tails) {
    const std::size_t types = (bytes - tail) / newer_bytes_per_type, end = bytes - tail;
    if (types < 2 || types > most_types || end % newer_bytes_per_type != 0) continue;
    return {{"NumPart_ThisFile", 0, types, Number::natural, 8},
            {"NumPart_Total", 8 * types, types, Number::natural, 8},
            {"MassTable", 16 * types, types, Number::real, 8},
            {"Time", end, 1, Number::real, 8},
            {"Redshift", end + 8, 1, Number::real, 8},
            {"BoxSize", end + 16, 1, Number::real, 8},
            {"NumFilesPerSnapshot", end + 24, 1, Number::whole, 4}};
  }
  return {};
}

std::uint64_t marker_at(const InputFile& file, std::uint64_t offset, bool is_big_endian) {
  std::array<char, marker_bytes> bytes{};
  file.read(offset, bytes.data(), bytes.size());
  return static_cast<std::uint64_t>(
      unpacked<std::int64_t>(bytes.data(), {Number::natural, marker_bytes, is_big_endian}));
}

std::optional<BinaryLayout> layout_of(const InputFile& file) {
  const std::string start = first_bytes(file, 8);
  for (const bool is_big_endian : {false, true}) {
    if (start.size() < 8) break;
    const std::uint64_t size = marker_at(file, 0, is_big_endian), end = marker_bytes + size;
    const bool has_labels = size == label_bytes && start.substr(marker_bytes) == "HEAD";
    const bool is_framed =
        end + marker_bytes <= file.size() && marker_at(file, end, is_big_endian) == size;
    if (has_labels || size == classic_header_bytes ||
        (is_framed && !fields_of_header(size).empty())) {
      return BinaryLayout{Format::gadget, false, is_big_endian, has_labels};
    }
  }
  return std::nullopt;
}

class BinaryPiece : public Piece {
 public:
  explicit BinaryPiece(const std::string& path) : file_(path) {
    const std::optional<BinaryLayout> layout = layout_of(file_);
    if (!layout) fail("the first bytes are not those of a header of GADGET's format 1 or 2");
    layout_ = *layout;
    read_header();
    find_blocks();
    for (const Block* block : {&positions_, &velocities_, &masses_}) {
      layout_.is_double = layout_.is_double || (block->values > 0 && block->number.bytes == 8);
    }
    contents.format = Format::gadget;
    contents.layout = layout_;
    contents.is_single_precision = !layout_.is_double;
    contents.has_unsigned_ids = ids_.offset > 0 && ids_.number.bytes == 8;
  }

  void read(std::size_t type, std::size_t row, std::size_t rows,
            const std::vector<std::string>& /*columns*/, Particles& chunk,
            std::size_t at) override {
    std::size_t first = row, first_mass = row;
    for (std::size_t before = 0; before < type; ++before) {
      first += parts[before].count;
      first_mass += masses_of_types_[before] == 0 ? parts[before].count : 0;
    }
    const auto read_vectors = [&](const Block& block, auto& axes) {
      const char* values = load(block, 3 * first, 3 * rows);
      const std::size_t bytes = block.number.bytes;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        unpack(values + axis * bytes, 3 * bytes, block.number, rows, &axes[axis][at]);
      }
    };
    read_vectors(positions_, chunk.position);
    read_vectors(velocities_, chunk.velocity);
    if (!chunk.id.empty()) {
      unpack(load(ids_, first, rows), ids_.number.bytes, ids_.number, rows, &chunk.id[at]);
    }
    if (masses_of_types_[type] != 0) {
      std::fill_n(&chunk.mass[at], rows, masses_of_types_[type]);
    } else {
      unpack(load(masses_, first_mass, rows), masses_.number.bytes, masses_.number, rows,
             &chunk.mass[at]);
    }
  }

 private:
  struct Block {
    const char *label, *phrase;
    Number number;
    std::uint64_t values = 0, offset = 0;  // the offset is 0 until it is found
  };

  [[noreturn]] void fail(const std::string& cause) const { fail_in(file_.path(), cause); }

  const char* load(const Block& block, std::size_t first, std::size_t count) {
    buffer_.resize(std::max(buffer_.size(), count * block.number.bytes));
    file_.read(block.offset + first * block.number.bytes, buffer_.data(),
               count * block.number.bytes);
    return buffer_.data();
  }

  std::uint64_t next_marker(const std::string& what) const {
    if (next_ + marker_bytes > file_.size()) {
      fail("the file ends at byte " + std::to_string(file_.size()) + ", before " + what);
    }
    return marker_at(file_, next_, layout_.is_big_endian);
  }

  // Steps over a record of this size, and returns where its contents start.
  std::uint64_t pass_record(std::uint64_t bytes, const std::string& what) {
    const std::uint64_t marker = next_marker(what), start = next_ + marker_bytes;
    const std::string place = "the record of " + what + ", at byte " + std::to_string(next_);
    next_ = start + bytes + marker_bytes;
    if (next_ > file_.size()) {
      fail(place + ", needs " + counted(bytes, "byte") + ", but the file ends at byte " +
           std::to_string(file_.size()));
    }
    if (marker_at(file_, start + bytes, layout_.is_big_endian) != marker) {
      fail(place + ", does not end with the length that it begins with");
    }
    return start;
  }

  std::string pass_label() {
    std::string label(4, ' ');
    if (next_marker("a label") != label_bytes)
      fail("there is no label at byte " + std::to_string(next_));
    file_.read(pass_record(label_bytes, "a label"), label.data(), label.size());
    return printable(label.substr(0, label.find_first_of(std::string(" \0", 2))));
  }

  void read_header() {
    if (layout_.has_labels) pass_label();
    const std::uint64_t size = next_marker("the header");
    const std::vector<HeaderField> fields = fields_of_header(size);
    if (fields.empty())
      fail("the header has " + counted(size, "byte") + ", as none of GADGET's does");
    std::string bytes(size, '\0');
    file_.read(pass_record(size, "the header"), bytes.data(), size);
    for (const HeaderField& field : fields) {
      std::vector<double> values(field.count);
      unpack(&bytes[field.offset], field.bytes, {field.kind, field.bytes, layout_.is_big_endian},
             field.count, values.data());
      header.groups["Header"][field.name] = values;
    }
    contents.time = header.numbers("Header", "Time")[0];
    if (!std::isfinite(contents.time)) fail("the header's time is not finite");
    masses_of_types_ = header.numbers("Header", "MassTable");

    const std::vector<double> counts = header.numbers("Header", "NumPart_ThisFile");
    const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
    constexpr double least_bytes_each = 6 * sizeof(float);
    if (total * least_bytes_each > static_cast<double>(file_.size())) {
      fail("the header claims " + rounded(total, 15) + " particles, more than the file's " +
           counted(file_.size(), "byte") + " can hold");
    }
    parts.resize(counts.size());
    for (std::size_t type = 0; type < counts.size(); ++type) {
      const auto count = parts[type].count = static_cast<std::size_t>(counts[type]);
      ids_.values += count;
      masses_.values += masses_of_types_[type] == 0 ? count : 0;
    }
    positions_.values = velocities_.values = 3 * ids_.values;
  }

  // Its length gives the precision. A length of over 4 GiB has lost its high bits.
  void pass_block(Block& block) {
    const std::uint64_t marker = next_marker(block.phrase);
    const auto fits = [&](std::uint64_t bytes) {
      return (block.values * bytes & 0xffffffff) == marker;
    };
    if (!fits(4) && !fits(8)) {
      fail(std::string("the record of ") + block.phrase + ", at byte " + std::to_string(next_) +
           ", has " + counted(marker, "byte") + ", but the header's counts call for " +
           counted(block.values, "number") + " of 4 or 8 bytes");
    }
    block.number.bytes = fits(4) ? 4 : 8;
    block.number.is_big_endian = layout_.is_big_endian;
    block.offset = pass_record(block.values * block.number.bytes, block.phrase);
  }

  void find_blocks() {
    std::vector<Block*> wanted;
    for (Block* block : {&positions_, &velocities_, &ids_, &masses_}) {
      if (block->values > 0) wanted.push_back(block);
    }
    std::vector<std::string> others;
    while (!wanted.empty() && next_ < file_.size()) {
      const std::string label = layout_.has_labels ? pass_label() : wanted[0]->label;
      const auto found = std::find_if(wanted.begin(), wanted.end(),
                                      [&](const Block* block) { return label == block->label; });
      if (found != wanted.end()) {
        pass_block(**found);
        wanted.erase(found);
      } else {
        pass_other(label, others);
      }
    }
    for (const Block* block : wanted) {
      if (block != &ids_) fail(std::string("the file ends before the record of ") + block->phrase);
    }
    for (Part& part : parts) {
      if (ids_.offset > 0) part.columns.insert("id");
    }
    note_the_rest(others);
  }

  void pass_other(const std::string& label, std::vector<std::string>& others) {
    const std::uint64_t bytes = next_marker("the block " + label);
    pass_record(bytes, "the block " + label);
    if (bytes > 0) others.push_back(label);
  }

  // The particles are whole by now, so damage in what follows does no harm.
  void note_the_rest(std::vector<std::string>& others) {
    std::uint64_t rest = next_;
    try {
      for (; layout_.has_labels && next_ < file_.size(); rest = next_)
        pass_other(pass_label(), others);
    } catch (const Error&) {
      next_ = rest;
    }
    if (!others.empty()) {
      contents.unread.push_back((others.size() > 1 ? "the blocks " : "the block ") +
                                listed(others, " and "));
    }
    if (file_.size() - next_ > 2 * marker_bytes) {
      contents.unread.emplace_back(
          "what follows the ids and masses, such as gas fields or potentials");
    }
  }

  InputFile file_;
  BinaryLayout layout_;
  std::uint64_t next_ = 0;  // the offset of the next record
  std::vector<double> masses_of_types_;
  Block positions_{"POS", "the positions", {}}, velocities_{"VEL", "the velocities", {}};
  Block ids_{"ID", "the ids", {Number::natural}}, masses_{"MASS", "the masses", {}};
  std::vector<char> buffer_;
};

}  // namespace

bool is_gadget_binary(const InputFile& file) { return layout_of(file).has_value(); }

std::unique_ptr<ParticleReader> open_gadget_binary(const std::string& path) {
  return open_pieces(path, [](const std::string& piece) -> std::unique_ptr<Piece> {
    return std::make_unique<BinaryPiece>(piece);
  });
}

}  // namespace galsim
