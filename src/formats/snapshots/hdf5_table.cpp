#include "formats/snapshots/hdf5_table.h"

#include <algorithm>
#include <cstring>

#include "formats/snapshots/hdf5_library.h"
#include "particles.h"

namespace galsim::hdf5 {
namespace {

constexpr std::uint64_t best_compression = 1100;  // deflate's

// For the calls that are asked for a text's length first.
template <class Get>
std::string text_from(const Get& get) {
  std::vector<char> text(static_cast<std::size_t>(std::max<ssize_t>(0, get(nullptr, 0))) + 1);
  get(text.data(), text.size());
  return text.data();
}

// HDF5 looks beside the file that refers to it, too, for a file that has been moved.
std::string path_of_source(const std::string& name, const std::string& referrer) {
  if (name == ".") return referrer;
  const std::string folder = referrer.substr(0, referrer.rfind('/') + 1);
  std::string usual = name[0] == '/' ? name : folder + name;
  for (const std::string& path : {usual, name, folder + name.substr(name.rfind('/') + 1)}) {
    if (is_plain_file(path)) return path;
  }
  return usual;
}

// The first row of a selection, if that is of whole rows without gaps.
std::optional<std::size_t> first_of_whole_rows(hid_t space, std::size_t width) {
  if (H5Sget_select_type(space) == H5S_SEL_ALL) return 0;
  std::array<hsize_t, H5S_MAX_RANK> low{}, high{};
  if (H5Sget_simple_extent_ndims(space) > 2 ||
      H5Sget_select_bounds(space, low.data(), high.data()) < 0) {
    return std::nullopt;
  }
  const auto points = static_cast<hsize_t>(H5Sget_select_npoints(space));
  if (low[1] != 0 || high[1] + 1 != width || points != (high[0] - low[0] + 1) * width) return {};
  return low[0];
}

template <std::size_t bytes>
void copy_strided(const char* from, std::size_t from_step, std::size_t count, char* into,
                  std::size_t into_step) {
  for (std::size_t k = 0; k < count; ++k)
    std::memcpy(into + k * into_step, from + k * from_step, bytes);
}

}  // namespace

template <class Result>
Result Table::checked(Result result) const {
  if (result < 0) file_.fail(name_ + " cannot be read: " + latest_cause());
  return result;
}

Table::Table(const Reader& file, std::string name) : file_(file), name_(std::move(name)) {
  file_.require(name_);
  dataset_ = Handle(checked(H5Dopen2(file_.id(), name_.c_str(), H5P_DEFAULT)));
  const Handle space(checked(H5Dget_space(dataset_)));
  const int rank = checked(H5Sget_simple_extent_ndims(space));
  if (rank > 2) file_.fail(name_ + " has " + std::to_string(rank) + " axes");
  std::array<hsize_t, 2> size{0, 1};
  checked(H5Sget_simple_extent_dims(space, size.data(), nullptr));
  rows_ = size[1] > 0 ? size[0] : 0;
  width_ = std::max<hsize_t>(size[1], 1);
  find_number();
  if (rows_ == 0) return;

  const Handle properties(checked(H5Dget_create_plist(dataset_)));
  const H5D_layout_t layout = H5Pget_layout(properties);
  const bool is_elsewhere = layout == H5D_VIRTUAL || H5Pget_external_count(properties) > 0;
  const std::uint64_t most =
      is_elsewhere ? 3 * max_particles
                   : file_.size() * (H5Pget_nfilters(properties) > 0 ? best_compression : 1);
  if (rows_ > most / width_) {
    file_.fail(name_ + " claims " + std::to_string(rows_) + " rows, more than the file can hold");
  }
  if (layout == H5D_VIRTUAL) {
    find_sources(properties);
  } else if (layout == H5D_CHUNKED) {
    find_chunks(properties);
  } else {
    is_whole_ = is_elsewhere || H5Dget_storage_size(dataset_) > 0;
  }
}

Table::~Table() = default;

// The usual types are read as they are stored, since unpack() is quicker than HDF5's conversions.
void Table::find_number() {
  type_ = Handle(checked(H5Dget_type(dataset_)));
  const H5T_class_t kind = H5Tget_class(type_);
  is_text_ = kind == H5T_STRING;
  if (is_text_) return;
  if (kind != H5T_FLOAT && kind != H5T_INTEGER) file_.fail(name_ + " is not made of numbers");
  number_.kind = kind == H5T_FLOAT                    ? Number::real
                 : H5Tget_sign(type_) == H5T_SGN_NONE ? Number::natural
                                                      : Number::whole;
  for (const hid_t usual : {H5T_IEEE_F32LE, H5T_IEEE_F64LE, H5T_IEEE_F32BE, H5T_IEEE_F64BE,
                            H5T_STD_I32LE, H5T_STD_I64LE, H5T_STD_U32LE, H5T_STD_U64LE}) {
    is_as_stored_ = is_as_stored_ || H5Tequal(type_, usual) > 0;
  }
  if (is_as_stored_) {
    number_.bytes = H5Tget_size(type_);
    number_.is_big_endian = H5Tget_order(type_) == H5T_ORDER_BE;
    return;
  }
  const std::array widest{H5T_NATIVE_DOUBLE, H5T_NATIVE_INT64, H5T_NATIVE_UINT64};
  type_ = Handle(checked(H5Tcopy(widest.at(number_.kind))));
}

void Table::find_chunks(hid_t properties) {
  std::array<hsize_t, 2> shape{1, 1};
  checked(H5Pget_chunk(properties, 2, shape.data()));
  if (shape[0] == 0 || shape[1] == 0) file_.fail(name_ + " has chunks of no size");
  const std::size_t across = divide_up(width_, shape[1]);
  hsize_t stored = 0;
  checked(H5Dget_num_chunks(dataset_, Handle(H5Dget_space(dataset_)), &stored));
  is_whole_ = stored >= across * divide_up(rows_, shape[0]);

  unsigned options = 0;
  H5Pget_chunk_opts(properties, &options);
  bool is_ours = is_as_stored_ && is_whole_ && options == 0;
  std::string missing;
  for (int k = 0; k < H5Pget_nfilters(properties); ++k) {
    std::array<char, 64> name{};
    const int filter =
        checked(H5Pget_filter2(properties, static_cast<unsigned>(k), nullptr, nullptr, nullptr,
                               name.size() - 1, name.data(), nullptr));
    filters_.push_back(filter);
    is_ours = is_ours && can_undo(filter);
    if (H5Zfilter_avail(filter) > 0 || (!missing.empty() && can_undo(filter))) continue;
    missing =
        std::to_string(filter) + (name[0] != '\0' ? " (" + std::string(name.data()) + ")" : "");
  }
  if (is_ours) {
    chunk_rows_ = shape[0];
    chunk_width_ = shape[1];
  } else if (missing.empty()) {
    open_with_cache(across * shape[0] * shape[1] * sizeof(double));
  } else {
    file_.fail(name_ + " is compressed with the filter " + missing +
               ", which this HDF5 library lacks; set HDF5_PLUGIN_PATH to the folder of its plugin, "
               "as PyPI's hdf5plugin has, or copy the file with h5py without that compression");
  }
}

// With too small a cache, a chunk would be unpacked again for every block of rows in it.
void Table::open_with_cache(std::size_t bytes) {
  constexpr std::size_t slots = 1009, least = 1 << 20;
  const Handle access(checked(H5Pcreate(H5P_DATASET_ACCESS)));
  checked(H5Pset_chunk_cache(access, slots, std::max(bytes, least), 1));
  dataset_.close();
  dataset_ = Handle(checked(H5Dopen2(file_.id(), name_.c_str(), access)));
}

// HDF5 itself would give zeros for what a missing file should hold.
void Table::find_sources(hid_t properties) {
  constexpr std::size_t deepest = 4, large_chunks = 32 << 20;
  static thread_local std::size_t depth = 0;
  const std::unique_ptr<std::size_t, void (*)(std::size_t*)> leave(&++depth, [](auto* d) { --*d; });
  if (depth > deepest) file_.fail(name_ + " is a virtual dataset that refers to itself");
  std::size_t count = 0, covered = 0;
  checked(H5Pget_virtual_count(properties, &count));
  bool is_simple = true;
  for (std::size_t k = 0; k < count; ++k) {
    const auto file = [&](char* to, std::size_t size) {
      return H5Pget_virtual_filename(properties, k, to, size);
    };
    const auto name = [&](char* to, std::size_t size) {
      return H5Pget_virtual_dsetname(properties, k, to, size);
    };
    const Handle here(checked(H5Pget_virtual_vspace(properties, k)));
    const Handle there(H5Pget_virtual_srcspace(properties, k));
    const auto values = static_cast<std::size_t>(checked(H5Sget_select_npoints(here)));
    if (values == 0) continue;
    const auto first = first_of_whole_rows(here, width_),
               first_there = first_of_whole_rows(there, width_);
    const Source source{path_of_source(text_from(file), file_.path()), text_from(name),
                        first.value_or(0), values / width_, first_there.value_or(0)};
    if (!is_plain_file(source.path)) {
      throw Error("'" + source.path + "' is missing: it holds a piece of " + name_ + " of '" +
                  file_.path() + "'");
    }
    const Table& table = open_source(source);
    if (table.rows_ * table.width_ < source.first_there * width_ + values) {
      table.file_.fail(source.name + " is shorter than '" + file_.path() + "' says");
    }
    is_whole_ = is_whole_ && table.is_whole_;
    is_simple = is_simple && first && first_there && table.width_ == width_ && !is_text_ &&
                H5Tequal(type_, table.type_) > 0;
    covered += values;
    sources_.push_back(source);
  }
  source_.reset();
  source_file_.reset();
  std::sort(sources_.begin(), sources_.end(), [](auto& a, auto& b) { return a.first < b.first; });
  std::size_t next = 0;
  for (const Source& source : sources_) {
    is_simple = is_simple && source.first == std::exchange(next, next + source.count);
  }
  if (covered < rows_ * width_) file_.fail("no file holds some rows of the virtual " + name_);
  if (is_simple) return;
  sources_.clear();
  open_with_cache(large_chunks);
}

Table& Table::open_source(const Source& source) {
  if (!source_ || source_file_->path() != source.path || source_->name_ != source.name) {
    source_.reset();
    source_file_ = std::make_unique<Reader>(source.path);
    source_ = std::make_unique<Table>(*source_file_, source.name);
  }
  return *source_;
}

const char* Table::read(std::size_t first, std::size_t rows) {
  char* into = block_.resize(rows * width_ * number_.bytes);
  read_into(first, rows, into);
  return into;
}

const char* Table::read_along(std::size_t row, std::size_t first, std::size_t count) {
  if (chunk_rows_ > 0) open_with_cache(rows_ * chunk_rows_ * chunk_width_ * number_.bytes);
  chunk_rows_ = 0;
  char* into = block_.resize(count * number_.bytes);
  read_slab(row, first, 1, count, into);
  return into;
}

void Table::read_into(std::size_t first, std::size_t rows, char* into) {
  if (is_text_) file_.fail(name_ + " is not made of numbers");
  if (chunk_rows_ > 0) return read_chunks(first, rows, into);
  if (sources_.empty()) return read_slab(first, 0, rows, width_, into);
  for (const Source& source : sources_) {
    const std::size_t begin = std::max(first, source.first);
    const std::size_t end = std::min(first + rows, source.first + source.count);
    if (begin >= end) continue;
    open_source(source).read_into(begin - source.first + source.first_there, end - begin,
                                  into + (begin - first) * width_ * number_.bytes);
  }
}

void Table::read_slab(std::size_t row, std::size_t column, std::size_t rows, std::size_t width,
                      char* into) {
  const Slab slab(dataset_, {row, column}, {rows, width});
  checked(H5Dread(dataset_, type_, slab.in_memory, slab.in_file, H5P_DEFAULT, into));
}

void Table::read_chunks(std::size_t first, std::size_t rows, char* into) {
  const std::size_t bytes = number_.bytes, step = width_ * bytes, chunk_step = chunk_width_ * bytes;
  for (const std::size_t end = first + rows; first < end; first += rows, into += rows * step) {
    load_band(first / chunk_rows_);
    const std::size_t row = first % chunk_rows_;
    rows = std::min(end - first, chunk_rows_ - row);
    if (chunk_width_ == width_) {
      std::memcpy(into, chunks_[0].buffer.data() + row * step, rows * step);
      continue;
    }
    for (std::size_t column = 0; column < width_; ++column) {
      const char* from = chunks_[column / chunk_width_].buffer.data() + row * chunk_step;
      (bytes == 4 ? copy_strided<4> : copy_strided<8>)(from + column % chunk_width_ * bytes,
                                                       chunk_step, rows, into + column * bytes,
                                                       step);
    }
  }
  if (first < rows_) return;
  chunks_.clear();
  band_ = SIZE_MAX;
}

void Table::load_band(std::size_t band) {
  if (band == band_) return;
  band_ = SIZE_MAX;
  chunks_.resize(divide_up(width_, chunk_width_));
  const std::size_t size = chunk_rows_ * chunk_width_ * number_.bytes;
  for (std::size_t k = 0; k < chunks_.size(); ++k) {
    const std::array<hsize_t, 2> corner{band * chunk_rows_, k * chunk_width_};
    hsize_t stored = 0;
    checked(H5Dget_chunk_storage_size(dataset_, corner.data(), &stored));
    std::uint32_t skipped = 0;
    const bool is_possible = stored <= file_.size() && size <= stored * best_compression;
    if (is_possible) {
      chunks_[k].resize(size);  // so that the filters need no third buffer
      checked(read_chunk(dataset_, corner.data(), &skipped, chunks_[k].resize(stored), stored));
    }
    if (!is_possible || !undo_filters(filters_, skipped, size, number_.bytes, chunks_[k], spare_)) {
      file_.fail(name_ + " is damaged in the chunk from row " + std::to_string(corner[0]) + " on");
    }
  }
  band_ = band;
  // Clearing fresh pages costs as much as inflating them, so the next table had better reuse these.
  if ((band + 1) * chunk_rows_ >= rows_) spare_ = {};
}

std::vector<std::string> Table::read_texts() {
  const std::size_t count = rows_ * width_;
  std::vector<std::string> texts;
  if (H5Tis_variable_str(type_) > 0) {
    std::vector<char*> found(count);
    checked(H5Dread(dataset_, type_, H5S_ALL, H5S_ALL, H5P_DEFAULT, found.data()));
    for (char* text : found) {
      texts.emplace_back(text != nullptr ? text : "");
      H5free_memory(text);
    }
    return texts;
  }
  const std::size_t length = H5Tget_size(type_);
  if (count * length > file_.size() * best_compression) {
    file_.fail(name_ + " claims more text than the file can hold");
  }
  std::vector<char> all(count * length);
  checked(H5Dread(dataset_, type_, H5S_ALL, H5S_ALL, H5P_DEFAULT, all.data()));
  for (std::size_t k = 0; k < count; ++k) {
    texts.emplace_back(&all[k * length], strnlen(&all[k * length], length));
  }
  return texts;
}

}  // namespace galsim::hdf5
