#include "formats/snapshots/tipsy.h"

#include <cfloat>
#include <cmath>
#include <cstring>
#include <numeric>

#include "data/units.h"
#include "formats/snapshots/pieces.h"
#include "formats/snapshots/tipsy_companions.h"
#include "formats/snapshots/unmodelled.h"
#include "formats/text.h"
#include "parallel/buffer.h"
#include "text/words.h"

namespace galsim {
namespace {

// In ChaNGa, Gasoline and PKDGRAV the spline ends at 2 eps, and ours at 2.8 softenings.
constexpr double eps_per_softening = 1.4;

// The time, and five integers: all particles, dimensions, gas, dark and stars. Most writers pad it.
constexpr std::size_t bare_header_bytes = 28, header_bytes = 32;

// Each record has a mass, a position and a velocity, and then some more numbers.
struct Family {
  std::size_t type, more, softening;  // how many more, and which of them is the softening
  const char* unread;
};
constexpr std::array<Family, 3> families{{
    {0, 5, 2, "the gas's density, temperature and metals"},
    {1, 2, 0, nullptr},
    {4, 4, 2, "the stars' metals and times of formation"},
}};

// The bytes of each number. ChaNGa's bDoublePos and bDoubleVel leave the others single.
struct Widths {
  std::size_t position, velocity, other;

  std::size_t position_at(std::size_t axis) const { return other + axis * position; }
  std::size_t velocity_at(std::size_t axis) const { return position_at(3) + axis * velocity; }
  std::size_t more_at(std::size_t k) const { return velocity_at(3) + k * other; }
};
constexpr Widths single{4, 4, 4}, double_positions{8, 4, 4}, double_motion{8, 8, 4},
    all_double{8, 8, 8};

// The particles of one family.
struct Span {
  const Family& family;
  std::size_t first, count;
  std::uint64_t offset;
  std::size_t step;
};

std::vector<Span> spans_of(const std::array<std::size_t, 3>& counts, Widths widths,
                           std::uint64_t offset) {
  std::vector<Span> spans;
  for (std::size_t k = 0, first = 0; k < families.size(); first += counts[k++]) {
    spans.push_back({families[k], first, counts[k], offset, widths.more_at(families[k].more)});
    offset += counts[k] * spans[k].step;
  }
  return spans;
}

std::uint64_t end_of(const std::vector<Span>& spans) {
  return spans.back().offset + spans.back().count * spans.back().step;
}

struct Header {
  double time;
  std::array<std::size_t, 3> counts;
  bool is_big_endian;
};

std::optional<Header> header_of(const InputFile& file) {
  const std::string bytes = first_bytes(file, bare_header_bytes);
  for (const bool is_big_endian : {true, false}) {
    if (bytes.size() < bare_header_bytes) break;
    std::array<std::int64_t, 5> numbers{};
    unpack(&bytes[8], 4, {Number::natural, 4, is_big_endian}, numbers.size(), numbers.data());
    const auto [all, dimensions, gas, dark, stars] = numbers;
    if (dimensions < 1 || dimensions > 3 || all != gas + dark + stars) continue;
    return Header{unpacked<double>(bytes.data(), {Number::real, 8, is_big_endian}),
                  {std::size_t(gas), std::size_t(dark), std::size_t(stars)},
                  is_big_endian};
  }
  return std::nullopt;
}

class TipsyReader : public ParticleReader {
 public:
  explicit TipsyReader(const std::string& path)
      : ParticleReader(path), file_(path), parameters_(parameters_beside(path)) {
    const std::optional<Header> header = header_of(file_);
    if (!header) fail_in(path, "the first bytes are no tipsy header: its counts do not add up");
    if (!std::isfinite(header->time)) fail_in(path, "the header's time is not finite");
    is_big_endian_ = header->is_big_endian;
    const auto [gas, dark, stars] = header->counts;
    set_type_counts(contents_, {gas, dark, 0, 0, stars});
    find_widths(header->counts);
    contents_.format = Format::tipsy;
    contents_.time = header->time;
    contents_.is_single_precision = widths_.position + widths_.velocity == 2 * sizeof(float);
    contents_.layout = {Format::tipsy, !contents_.is_single_precision, is_big_endian_, false,
                        widths_.other == sizeof(double)};
    for (const Span& span : spans_) {
      if (span.count > 0 && span.family.unread != nullptr)
        contents_.unread.emplace_back(span.family.unread);
    }
    take_softenings();
    take_parameters();
    if (is_plain_file(id_file_of(path))) {
      contents_.has_ids = true;
      contents_.has_unsigned_ids = ids_.emplace(id_file_of(path), contents_.count).is_unsigned();
    }
  }

 private:
  Number real(std::size_t bytes) const { return {Number::real, bytes, is_big_endian_}; }

  double parameter(const char* name, double otherwise = 0) const {
    const std::vector<double> values = numbers_in(parameters_.values, name);
    return values.empty() || !std::isfinite(values[0]) ? otherwise : values[0];
  }

  // Only the file's size shows the precision.
  void find_widths(const std::array<std::size_t, 3>& counts) {
    const bool only_velocities = parameter("bDoubleVel") != 0 && parameter("bDoublePos") == 0;
    for (const Widths widths : {single, only_velocities ? Widths{4, 8, 4} : double_positions,
                                double_motion, all_double}) {
      for (const std::size_t offset : {header_bytes, bare_header_bytes}) {
        widths_ = widths;
        spans_ = spans_of(counts, widths, offset);
        if (end_of(spans_) == file_.size()) return;
      }
    }
    fail_in(path(), "the header claims " + counted(contents_.count, "particle") + ", which take " +
                        counted(end_of(spans_of(counts, single, header_bytes)), "byte") +
                        " in single precision and " +
                        std::to_string(end_of(spans_of(counts, double_motion, header_bytes))) +
                        " in double, but the file has " + std::to_string(file_.size()));
  }

  const char* load(const Span& span, std::size_t row, std::size_t rows) {
    buffer_.reserve(rows * span.step);
    file_.read(span.offset + row * span.step, buffer_.data(), rows * span.step);
    return buffer_.data();
  }

  void unpack_softenings(const Span& span, const char* records, std::size_t rows, double* into) {
    unpack(records + widths_.more_at(span.family.softening), span.step, real(widths_.other), rows,
           into);
    for (std::size_t k = 0; k < rows; ++k) into[k] /= eps_per_softening;
  }

  void take_softenings() {
    contents_.physics.emplace();
    contents_.source_of_G = "tipsy's convention";
    std::vector<double> lengths(rows_at_once);
    double least = HUGE_VAL, greatest = 0;
    bool is_usable = true;
    const auto survey = [&](const Span& span, std::size_t row, std::size_t, std::size_t rows) {
      unpack_softenings(span, load(span, row, rows), rows, lengths.data());
      // Most files have one length for all, which this finds in a fraction of the time.
      const bool are_same = std::memcmp(&lengths[0], &lengths[1], (rows - 1) * sizeof(double)) == 0;
      for (std::size_t k = 0; k < (are_same ? 1 : rows); ++k) {
        const double length = lengths[k];
        is_usable = is_usable && (length == 0 || (length >= FLT_MIN && length <= FLT_MAX));
        least = std::min(least, length);
        greatest = std::max(greatest, length);
      }
    };
    std::string source = "its particles' eps";
    if (parameters_.names_the_file && parameter("dSoft") > 0) {
      least = greatest = parameter("dSoft") / eps_per_softening;
      source = "'" + printable(parameters_.path) + "'";
    } else {
      for_blocks(spans_, 0, contents_.count, survey);
    }
    // Bonsai keeps ids there, and some writers leave whatever was in memory.
    if (!is_usable) {
      add_objection({Objection::softening,
                     "has values of eps that are no lengths, so they are not used as softenings"});
    }
    if (!is_usable || greatest == 0) return;
    contents_.physics = Physics{Law::spline, least, 1};
    contents_.has_softenings = least < greatest;
    contents_.source_of_softening = source + ", divided by 1.4 to be Plummer-equivalent";
  }

  void take_parameters() {
    const std::string source = "'" + printable(parameters_.path) + "'";
    UnitSystem units{parameter("dKpcUnit") * 1e3 * parsec, parameter("dMsolUnit") * solar_mass};
    if (units.length > 0 && units.mass > 0) {
      units.velocity = std::sqrt(newtons_constant * units.mass / units.length);
      if (is_usable(units)) contents_.units = units;
      contents_.source_of_G += ", with the units in " + source;
    }
    auto header = std::make_shared<SnapshotHeader>();
    header->is_periodic = parameter("bPeriodic") != 0;
    header->is_cosmological = parameter("bComove") != 0 && contents_.time > 0;
    if (header->is_periodic) header->set("BoxSize", parameter("dPeriod", parameter("dxPeriod", 1)));
    if (header->is_cosmological) {
      header->set("Redshift", 1 / contents_.time - 1);
      header->set("Omega0", parameter("dOmega0", 1));
      header->set("OmegaLambda", parameter("dLambda"));
      constexpr double hundred = 100 * kilometre / (1e6 * parsec);  // km/s/Mpc
      if (contents_.units)
        header->set("HubbleParam", parameter("dHubble0") / units.time() / hundred);
      header->scalings = {{{1, 0}, {0, 0}, {1, 0}}};
    }
    SnapshotHeader of_the_run = *header;
    of_the_run.groups["Parameters"] = parameters_.values;
    object_to_unmodelled(of_the_run, path(), contents_);
    if (!header->is_cosmological && !parameters_.names_the_file && looks_cosmological()) {
      add_objection(
          {Objection::cosmological,
           "looks cosmological, since it fills the unit cube at a time of at most 1 and no "
           ".param file names it; here space is open, and the universe does not expand"});
    }
    contents_.header = std::move(header);
  }

  // Such a run has a box of side 1 about the origin, and the scale factor as its time.
  bool looks_cosmological() {
    constexpr std::size_t samples = 101;  // a prime, so that they do not line up in a grid
    constexpr double half_side = 0.5, least_width = 0.8;
    if (!(contents_.time > 0 && contents_.time < 1.001) || contents_.count < samples) return false;
    std::array<double, 3> low{}, high{};
    const auto include = [&](const Span& span, std::size_t row, std::size_t, std::size_t) {
      std::array<double, 3> position{};
      unpack(load(span, row, 1) + widths_.position_at(0), widths_.position, real(widths_.position),
             position.size(), position.data());
      for (std::size_t axis = 0; axis < 3; ++axis) {
        low[axis] = std::min(low[axis], position[axis]);
        high[axis] = std::max(high[axis], position[axis]);
      }
    };
    for (std::size_t k = 0; k < samples; ++k) {
      for_blocks(spans_, k * contents_.count / samples, 1, include);
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (std::max(-low[axis], high[axis]) > half_side || high[axis] - low[axis] < least_width)
        return false;
    }
    return true;
  }

  void fill(std::size_t first, Particles& chunk) override {
    const auto read_block = [&](const Span& span, std::size_t row, std::size_t at,
                                std::size_t rows) {
      const char* records = load(span, row, rows);
      unpack(records, span.step, real(widths_.other), rows, &chunk.mass[at]);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        unpack(records + widths_.position_at(axis), span.step, real(widths_.position), rows,
               &chunk.position[axis][at]);
        unpack(records + widths_.velocity_at(axis), span.step, real(widths_.velocity), rows,
               &chunk.velocity[axis][at]);
      }
      if (contents_.has_softenings) unpack_softenings(span, records, rows, &chunk.softening[at]);
      if (ids_) ids_->read(first + at, rows, &chunk.id[at]);
    };
    for_blocks(spans_, first, chunk.size(), read_block);
  }

  InputFile file_;
  TipsyParameters parameters_;
  bool is_big_endian_ = true;
  Widths widths_ = single;
  std::vector<Span> spans_;
  std::optional<IdFile> ids_;
  Buffer<char> buffer_;
};

class TipsyWriter : public ParticleWriter {
 public:
  TipsyWriter(const std::string& path, const Contents& contents)
      : path_(path),
        file_(path),
        layout_(layout_for(contents, Format::tipsy)),
        widths_(layout_.is_all_double ? all_double
                : layout_.is_double   ? double_motion
                                      : single),
        softenings_(rows_at_once, contents.physics ? contents.physics->softening : 0),
        mass_factor_(tipsy_mass_factor(contents)),
        has_unsigned_ids_(contents.has_unsigned_ids) {
    const std::vector<std::size_t> types = type_counts(contents);
    const std::size_t dark = types[1] + types[2] + types[3],
                      stars = contents.count - types[0] - dark;
    spans_ = spans_of({types[0], dark, stars}, widths_, header_bytes);

    std::string header(header_bytes, '\0');
    pack(&contents.time, 1, real(8), header.data(), 8);
    const std::array<std::size_t, 5> counts{contents.count, 3, types[0], dark, stars};
    const std::vector<std::int64_t> numbers(counts.begin(), counts.end());
    pack(numbers.data(), numbers.size(), {Number::natural, 4, layout_.is_big_endian}, &header[8],
         4);
    reserve_space(file_, path, end_of(spans_));
    file_.write(header);
    // The ids of an earlier file of this name must not pass for these particles'.
    if (!is_stream(path) && (contents.has_ids || is_plain_file(id_file_of(path)))) {
      ids_.emplace(id_file_of(path)).write(std::to_string(contents.count) + "\n");
    }
  }

  void write(const Particles& chunk) override {
    const auto write_block = [&](const Span& span, std::size_t, std::size_t at, std::size_t rows) {
      if (span.step != std::exchange(step_, span.step))
        std::fill_n(buffer_.reserve(rows_at_once * step_), rows_at_once * step_, 0);
      const auto put = [&](const std::string& column, const double* values, std::size_t offset,
                           std::size_t bytes) {
        if (bytes == sizeof(float)) require_single(values, rows, column, written_ + at, path_);
        pack(values, rows, real(bytes), &buffer_[offset], step_);
      };
      const auto times = [&](double factor, const double* values) {
        for (std::size_t k = 0; k < rows; ++k) scaled_[k] = factor * values[k];
        return scaled_.data();
      };
      put("mass", times(mass_factor_, &chunk.mass[at]), 0, widths_.other);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::string name{"xyz"[axis]};
        put(name, &chunk.position[axis][at], widths_.position_at(axis), widths_.position);
        put("v" + name, &chunk.velocity[axis][at], widths_.velocity_at(axis), widths_.velocity);
      }
      put("softening",
          times(eps_per_softening,
                chunk.softening.empty() ? softenings_.data() : &chunk.softening[at]),
          widths_.more_at(span.family.softening), widths_.other);
      file_.write(buffer_.data(), rows * step_);
    };
    for_blocks(spans_, written_, chunk.size(), write_block);
    for (std::size_t k = 0; ids_ && k < chunk.size(); ++k) {
      ids_->write_id(chunk.id.empty() ? std::int64_t(written_ + k + 1) : chunk.id[k],
                     has_unsigned_ids_);
      ids_->write("\n");
    }
    written_ += chunk.size();
  }

  void commit() override {
    if (ids_) ids_->flush();
    file_.commit();
    if (ids_) ids_->commit();
  }

 private:
  Number real(std::size_t bytes) const { return {Number::real, bytes, layout_.is_big_endian}; }

  std::string path_;
  OutputFile file_;
  BinaryLayout layout_;
  Widths widths_;
  std::vector<double> softenings_;  // where the particles have none of their own
  std::vector<double> scaled_ = std::vector<double>(rows_at_once);
  double mass_factor_;
  bool has_unsigned_ids_;
  std::vector<Span> spans_;
  std::optional<TextWriter> ids_;
  std::size_t written_ = 0, step_ = 0;
  Buffer<char> buffer_;  // AMD's CPUs copy it to the file three times as fast if it is aligned
};

}  // namespace

double tipsy_mass_factor(const Contents& contents) {
  const double G = contents.physics ? contents.physics->G : 1;
  return G > 0 && std::abs(G - 1) > 1e-12 ? G : 1;
}

std::string tipsy_units_text(const Contents& contents) {
  if (!contents.units) return "";
  const double mass = contents.units->mass / tipsy_mass_factor(contents);
  return "; its .param file would have dKpcUnit = " +
         rounded(contents.units->length / (1e3 * parsec)) +
         " and dMsolUnit = " + rounded(mass / solar_mass);
}

bool is_tipsy(const InputFile& file) {
  const std::optional<Header> header = header_of(file);
  return header && (file.size() <= header_bytes || header->counts != std::array<std::size_t, 3>{});
}

std::unique_ptr<ParticleReader> open_tipsy(const std::string& path) {
  return std::make_unique<TipsyReader>(path);
}

std::unique_ptr<ParticleWriter> create_tipsy(const std::string& path, const Contents& contents) {
  return std::make_unique<TipsyWriter>(path, contents);
}

}  // namespace galsim
