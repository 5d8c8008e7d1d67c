#include "formats/snapshots/hdf5_file.h"

#include <unistd.h>

#include <array>
#include <utility>

#include "formats/binary.h"
#include "formats/snapshots/checksum.h"
#include "formats/snapshots/hdf5_library.h"
#include "particle_files.h"

namespace galsim::hdf5 {
namespace {

// Call this before anything else of HDF5's.
Handle access_properties() {
  H5dont_atexit();  // its clean-up crashes on a file whose closing failed, as on a full disk
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle properties(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  H5Pset_file_locking(properties, false, true);  // files appear whole, and many disks cannot lock
#endif
  H5Pset_sieve_buf_size(properties, 0);            // reads and writes are large already
  H5Pset_alignment(properties, 1 << 20, 1 << 16);  // whole pages are much quicker to write
  return properties;
}

// Without them, a file's bytes would depend on when it was written.
Handle without_times(hid_t kind) {
  Handle properties(H5Pcreate(kind));
  H5Pset_obj_track_times(properties, false);
  return properties;
}

hid_t stored_as(Type type) {
  const std::array types{H5T_IEEE_F64LE, H5T_STD_I64LE, H5T_STD_I32LE, H5T_STD_U32LE,
                         H5T_STD_U64LE};
  return types.at(static_cast<std::size_t>(type));
}

template <class Info>
herr_t collect_name(hid_t /*parent*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

// Nothing for one that is large, or is neither numbers nor a single string.
std::optional<HeaderValue> value_of(hid_t attribute) {
  constexpr std::size_t most_bytes = 32768;  // half of what an attribute can be written with
  const Handle type(H5Aget_type(attribute)), space(H5Aget_space(attribute));
  const auto count = static_cast<std::size_t>(H5Sget_simple_extent_npoints(space));
  if (count == 0 || count > most_bytes / sizeof(double)) return std::nullopt;
  const auto read = [&](auto values, hid_t given_type) -> std::optional<HeaderValue> {
    if (H5Aread(attribute, given_type, values.data()) < 0) return std::nullopt;
    return values;
  };
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_FLOAT) return read(std::vector<double>(count), H5T_NATIVE_DOUBLE);
  if (kind == H5T_INTEGER || kind == H5T_ENUM) {
    return read(std::vector<std::int64_t>(count), H5T_NATIVE_INT64);
  }
  if (kind != H5T_STRING || count > 1 || H5Tget_size(type) > most_bytes) return std::nullopt;
  if (H5Tis_variable_str(type) > 0) {
    char* found = nullptr;
    if (H5Aread(attribute, type, &found) < 0) return std::nullopt;
    const std::string text = found != nullptr ? found : "";
    H5free_memory(found);
    return text.substr(0, most_bytes - 1);
  }
  std::vector<char> text(H5Tget_size(type) + 1);
  if (H5Aread(attribute, type, text.data()) < 0) return std::nullopt;
  return std::string(text.data());
}

}  // namespace

std::string latest_cause() {
  std::string cause;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  constexpr std::string_view mark = "error message = '";
  if (const std::size_t at = cause.find(mark); at != std::string::npos) {
    cause.erase(0, at + mark.size());
    return cause.substr(0, cause.find('\''));
  }
  return cause.empty() ? "HDF5 failed" : cause.substr(0, cause.find('\n'));
}

Handle& Handle::operator=(Handle&& other) noexcept {
  std::swap(id_, other.id_);
  return *this;
}

bool Handle::close() { return id_ < 0 || H5Idec_ref(std::exchange(id_, -1)) >= 0; }

template <class Result>
Result Reader::checked(Result result) const {
  if (result < 0) throw Error("cannot read '" + path_ + "' as HDF5: " + latest_cause());
  return result;
}

Reader::Reader(std::string path) : path_(std::move(path)) {
  if (access(path_.c_str(), R_OK) != 0) throw system_error("open", path_);
  const Handle properties = access_properties();
  const hid_t file = H5Fopen(path_.c_str(), H5F_ACC_RDONLY, properties);
  // If this process has the file open already, as through h5py, the locking must be the same.
  file_ = Handle(file >= 0 ? file : checked(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)));
  hsize_t size = 0;
  checked(H5Fget_filesize(file_, &size));
  size_ = size;
}

bool Reader::has(const std::string& object) const {
  return H5Lexists(file_, object.c_str(), H5P_DEFAULT) > 0;
}

void Reader::require(const std::string& object) const {
  if (!has(object)) fail("there is no " + object);
  if (H5Oexists_by_name(file_, object.c_str(), H5P_DEFAULT) > 0) return;
  std::array<char, 4096> link{};
  const char* target = nullptr;
  H5L_info_t info;
  if (H5Lget_info(file_, object.c_str(), &info, H5P_DEFAULT) >= 0 &&
      info.type == H5L_TYPE_EXTERNAL && info.u.val_size < link.size() &&
      H5Lget_val(file_, object.c_str(), link.data(), link.size(), H5P_DEFAULT) >= 0 &&
      H5Lunpack_elink_val(link.data(), info.u.val_size, nullptr, &target, nullptr) >= 0) {
    fail(object + " is a link into '" + target + "', which is missing or lacks it");
  }
  fail(object + " is a link that leads nowhere");
}

bool Reader::is_group(const std::string& object) const {
  return Handle(H5Gopen2(file_, object.c_str(), H5P_DEFAULT)) >= 0;
}

std::vector<std::string> Reader::children(const std::string& group) const {
  std::vector<std::string> names;
  checked(H5Literate_by_name(file_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr,
                             collect_name, &names, H5P_DEFAULT));
  return names;
}

HeaderGroup Reader::all_attributes(const std::string& object) const {
  const Handle holder(checked(H5Oopen(file_, object.c_str(), H5P_DEFAULT)));
  std::vector<std::string> names;
  checked(H5Aiterate2(holder, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name, &names));
  HeaderGroup found;
  for (const std::string& name : names) {
    const Handle attribute(checked(H5Aopen(holder, name.c_str(), H5P_DEFAULT)));
    if (std::optional<HeaderValue> value = value_of(attribute)) found[name] = std::move(*value);
  }
  return found;
}

std::optional<HeaderValue> Reader::attribute(const std::string& object,
                                             const std::string& name) const {
  const hid_t found =
      H5Aopen_by_name(file_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT);
  return found < 0 ? std::nullopt : value_of(Handle(found));
}

Attributes Reader::attributes(const std::string& group) const {
  Attributes found;
  for (const auto& [name, value] : all_attributes(group)) {
    if (value.reals.size() + value.wholes.size() > 1) continue;
    found[name] = !value.reals.empty()    ? Value(value.reals[0])
                  : !value.wholes.empty() ? Value(value.wholes[0])
                                          : Value(value.text);
  }
  return found;
}

void Reader::fail(const std::string& cause) const { fail_in(path_, cause); }

template <class Result>
Result Writer::checked(Result result) const {
  if (result < 0) throw Error("cannot write '" + path_ + "': " + latest_cause());
  return result;
}

Writer::Writer(const std::string& path) : path_(path), output_(path) {
  const std::string& name = output_.temporary_path();
  const Handle access = access_properties(), creation = without_times(H5P_FILE_CREATE);
  file_ = Handle(checked(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, creation, access)));
  // ext4 writes out a truncated file when it is next closed; let that be now, while it is empty.
  const InputFile opened_and_closed(name);
}

void Writer::add_attribute(const std::string& group, const std::string& name, hid_t stored_type,
                           hid_t given_type, std::size_t count, const void* values) {
  const hsize_t size = count;
  const Handle space(count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &size, nullptr));
  const Handle attribute(checked(H5Acreate_by_name(file_, group.c_str(), name.c_str(), stored_type,
                                                   space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)));
  checked(H5Awrite(attribute, given_type, values));
}

void Writer::add_group(const std::string& name, const Attributes& attributes) {
  const Handle properties = without_times(H5P_GROUP_CREATE);
  const Handle group(
      checked(H5Gcreate2(file_, name.c_str(), H5P_DEFAULT, properties, H5P_DEFAULT)));
  HeaderGroup values;
  for (const auto& [key, value] : attributes) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
      values[key] = std::vector{*integer};
    } else if (const auto* real = std::get_if<double>(&value)) {
      values[key] = std::vector{*real};
    } else {
      values[key] = std::get<std::string>(value);
    }
  }
  add_attributes(name, values);
}

void Writer::add_attributes(const std::string& object, const HeaderGroup& attributes) {
  for (const auto& [key, value] : attributes) {
    const auto& [reals, wholes, text] = value;
    if (!wholes.empty()) {
      add_attribute(object, key, H5T_STD_I64LE, H5T_NATIVE_INT64, wholes.size(), wholes.data());
    } else if (!reals.empty()) {
      add_numbers(object, key, Type::real, reals);
    } else {
      const Handle type(checked(H5Tcopy(H5T_C_S1)));
      checked(H5Tset_size(type, text.size() + 1));
      add_attribute(object, key, type, type, 1, text.c_str());
    }
  }
}

void Writer::add_numbers(const std::string& group, const std::string& name, Type type,
                         const std::vector<double>& values) {
  add_attribute(group, name, stored_as(type), H5T_NATIVE_DOUBLE, values.size(), values.data());
}

std::uint64_t Writer::add_table(const std::string& name, Type type, std::size_t rows,
                                std::size_t width) {
  const std::array<hsize_t, 2> size{rows, width};
  const Handle space(checked(H5Screate_simple(width > 1 ? 2 : 1, size.data(), nullptr)));
  const Handle properties = without_times(H5P_DATASET_CREATE);
  // Placed at once, so that any process can write any rows.
  checked(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  checked(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  const Handle table(checked(H5Dcreate2(file_, name.c_str(), stored_as(type), space, H5P_DEFAULT,
                                        properties, H5P_DEFAULT)));
  const haddr_t offset = rows > 0 ? H5Dget_offset(table) : 0;
  checked(offset == HADDR_UNDEF ? -1 : 0);
  return offset;
}

void Writer::create_column(const std::string& name, std::int64_t space, std::int64_t properties) {
  const Handle column(checked(H5Dcreate2(file_, name.c_str(), stored_as(Type::real), space,
                                         H5P_DEFAULT, properties, H5P_DEFAULT)));
}

void Writer::add_constant(const std::string& name, std::size_t rows, double value) {
  const hsize_t size = rows;
  const Handle space(checked(H5Screate_simple(1, &size, nullptr)));
  const Handle properties = without_times(H5P_DATASET_CREATE);
  checked(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &value));
  create_column(name, space, properties);
}

void Writer::add_view(const std::string& name, std::size_t rows, const std::string& column) {
  const hsize_t size = rows;
  const Handle space(checked(H5Screate_simple(1, &size, nullptr)));
  const Handle properties = without_times(H5P_DATASET_CREATE);
  checked(H5Pset_virtual(properties, space, /*src_file_name=*/".", ("/" + column).c_str(), space));
  create_column(name, space, properties);
}

void Writer::add_texts(const std::string& name, const std::string* texts, std::size_t count) {
  const hsize_t size = count;
  const Handle space(checked(H5Screate_simple(1, &size, nullptr))),
      type(checked(H5Tcopy(H5T_C_S1)));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  const Handle properties = without_times(H5P_DATASET_CREATE);
  const Handle dataset(
      checked(H5Dcreate2(file_, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT)));
  std::vector<const char*> starts(count);
  for (std::size_t k = 0; k < count; ++k) starts[k] = texts[k].c_str();
  checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, starts.data()));
}

const std::string& Writer::close() {
  checked(file_.close() ? 0 : -1);
  return output_.temporary_path();
}

void Writer::commit(bool durably) {
  if (has_checksum_) append_checksum(output_.temporary_path(), path_);
  durably ? output_.commit_durably() : output_.commit();
}

}  // namespace galsim::hdf5

bool galsim::are_files_thread_safe() {
#ifdef H5_HAVE_THREADSAFE
  return true;
#else
  return false;
#endif
}
