#include "formats/snapshots/pieces.h"

#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <numeric>
#include <utility>

#include "formats/binary.h"
#include "formats/contents.h"
#include "formats/objections.h"
#include "formats/sample.h"
#include "formats/snapshots/stated_physics.h"
#include "formats/snapshots/unmodelled.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr const char* softening_column = "softening";

bool exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

// The particles of each type that the header counts in the whole snapshot. None if it does not.
std::vector<double> claimed_totals(const SnapshotHeader& header) {
  std::vector<double> totals = header.numbers("Header", "NumPart_Total");
  const std::vector<double> high = header.numbers("Header", "NumPart_Total_HighWord");
  for (std::size_t type = 0; type < std::min(totals.size(), high.size()); ++type) {
    totals[type] += high[type] * 0x1p32;
  }
  if (std::all_of(totals.begin(), totals.end(), [](double n) { return n == 0; })) totals.clear();
  return totals;
}

// As "50 particles of type 1, but there are 0", for the first type that differs.
std::string mismatch(const std::vector<double>& claimed, const std::vector<std::size_t>& found) {
  for (std::size_t type = 0; type < claimed.size(); ++type) {
    const std::size_t count = type < found.size() ? found[type] : 0;
    if (claimed[type] == static_cast<double>(count)) continue;
    return rounded(claimed[type], 15) + " particles of type " + std::to_string(type) +
           ", but there are " + std::to_string(count);
  }
  return "";
}

std::vector<std::size_t> counts_in(const Piece& piece) {
  std::vector<std::size_t> counts;
  counts.reserve(piece.parts.size());
  for (const Piece::Part& part : piece.parts) counts.push_back(part.count);
  return counts;
}

// GADGET leaves its parameters beside its snapshots, or beside their folders. A file that states
// its own needs none.
void add_used_values(SnapshotHeader& header, const std::string& path) {
  for (const char* group : {"Parameters", "RuntimePars", "GravityScheme"}) {
    if (header.groups.count(group) > 0) return;
  }
  if (header.find({"UnitLength_in_cm", "UnitLength_In_CGS", "Unit length in cgs (U_L)"})) return;
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  std::error_code failed;
  const std::string name = std::filesystem::canonical(folder + ".", failed).filename();
  const std::string beside =
      folder + (starts_with(name, "snapdir") ? "../" : "") + "parameters-usedvalues";
  HeaderGroup used = read_parameters(beside);
  if (used.empty()) return;
  header.groups["Parameters"] = std::move(used);
  header.parameter_file = beside;
}

class SnapshotReader : public ParticleReader {
 public:
  SnapshotReader(const std::string& path, OpenPiece open)
      : ParticleReader(path), open_(open), piece_(open(path)) {
    find_pieces();
    move_to(0);
    contents_ = piece_->contents;
    contents_.objections.clear();  // each piece brings its own
    contents_.pieces = paths_.size();
    auto header = std::make_shared<SnapshotHeader>(piece_->header);
    const bool is_own = piece_->is_own;
    for (std::size_t k = 0; k < paths_.size(); ++k) add_piece(k, *header);
    check_totals(*header);
    object_to_rest();
    choose_columns(is_own);
    header->is_of_gadgets_family = !is_own;
    if (!is_own) add_used_values(*header, path);
    if (!is_own) find_cosmology(*header, contents_.time);
    if (!contents_.physics) take_physics(*header, is_own);
    if (!is_own && header->is_periodic && !header->is_cosmological &&
        !states_periodicity(*header)) {
      header->is_periodic = !spills_out_of_box(header->number({"BoxSize"}));
    }
    object_to_unmodelled(*header, path, contents_);
    make_standard(*header);
    contents_.header = std::move(header);
  }

 private:
  // The particles of one type in one piece.
  struct Span {
    std::size_t type, piece, first, count;
    Piece::Part part;
    double softening = 0;  // of each, if the part has no such column
    bool softening_scales_with_mass = false;
  };

  std::string file() const { return "'" + printable(path()) + "'"; }

  void warn(std::string warning) {
    std::vector<std::string>& warnings = contents_.warnings;
    if (std::count(warnings.begin(), warnings.end(), warning) == 0) {
      warnings.push_back(std::move(warning));
    }
  }

  // A periodic run keeps its particles in the box from the origin to this side.
  bool spills_out_of_box(double side) try {
    for (const std::vector<double>& axis : sample_of(*this).position) {
      const auto is_outside = [side](double x) { return x < -0.01 * side; };
      if (std::any_of(axis.begin(), axis.end(), is_outside)) return true;
    }
    return false;
  } catch (const Error&) {
    return false;  // reading it all will name the first fault
  }

  void find_pieces() {
    const SnapshotHeader& header = piece_->header;
    const std::vector<double> stated = header.numbers("Header", "NumFilesPerSnapshot");
    const double files = stated.empty() ? 1 : stated[0];
    paths_ = {path()};
    if (!(files > 1)) return;
    const std::string pieces = rounded(files, 15) + " pieces";
    const std::optional<PieceName> name = piece_name(path());
    if (!name || static_cast<double>(name->number) >= files) {
      // Files that were joined or cut out often keep the header of a piece.
      const std::vector<double> totals = claimed_totals(header);
      const std::vector<std::size_t> counts = counts_in(*piece_);
      if (!totals.empty() && mismatch(totals, counts).empty()) {
        piece_->contents.warnings.push_back(
            "the header of " + file() + " speaks of " + pieces +
            ", but counts only this file's particles, which are read");
        return;
      }
      if (!mismatch(header.numbers("Header", "NumPart_ThisFile"), counts).empty()) return;
      fail_in(path(), "the header says that this is only one piece of a snapshot in " + pieces +
                          ", but the file is not named as they are: NAME.0, NAME.1.hdf5 and so on");
    }
    paths_.clear();
    open_piece_ = name->number;
    for (std::size_t k = 0; static_cast<double>(k) < files; ++k) {
      paths_.push_back(name->of(k));
      if (exists(paths_[k])) continue;
      throw Error("'" + paths_[k] + "' is missing: it is one of the " + pieces +
                  " of the snapshot '" + path() + "'");
    }
  }

  // One piece is open at a time, since there may be thousands.
  void move_to(std::size_t piece) {
    if (piece == open_piece_) return;
    piece_ = open_(paths_[piece]);
    open_piece_ = piece;
  }

  void add_piece(std::size_t k, SnapshotHeader& header) {
    move_to(k);
    const Contents& more = piece_->contents;
    if (more.time != contents_.time || more.dim != contents_.dim) {
      fail_in(paths_[k], "the time is " + time_text(more.time) +
                             ", so it is no piece of the same " + "snapshot as '" + paths_[0] +
                             "', at " + time_text(contents_.time));
    }
    for (const Objection& objection : more.objections) add_objection(objection);
    for (const std::string& warning : more.warnings) warn(warning);
    contents_.has_unsigned_ids = contents_.has_unsigned_ids || more.has_unsigned_ids;
    contents_.is_numbered = contents_.is_numbered && k == 0;
    contents_.is_single_precision = contents_.is_single_precision && more.is_single_precision;
    for (std::size_t quantity = 0; quantity < 3; ++quantity) {
      header.of_datasets[quantity].merge(piece_->header.of_datasets[quantity]);
    }
    counts_.resize(std::max(counts_.size(), piece_->parts.size()));
    for (std::size_t type = 0; type < piece_->parts.size(); ++type) {
      const Piece::Part& part = piece_->parts[type];
      if (part.count > 0) spans_.push_back({type, k, 0, part.count, part});
      counts_[type] += part.count;
    }
  }

  void check_totals(const SnapshotHeader& header) {
    set_type_counts(contents_, counts_);
    if (contents_.count > max_particles) {
      fail_in(path(), "there are more than the limit of " + counted(max_particles, "particle"));
    }
    if (const Objection* left_out = find_objection(contents_, Objection::masses);
        left_out != nullptr && contents_.count == 0) {
      throw Error(file() + " " + left_out->text);
    }
    std::stable_sort(spans_.begin(), spans_.end(),
                     [](const Span& a, const Span& b) { return a.type < b.type; });
    std::size_t first = 0;
    for (Span& span : spans_) span.first = std::exchange(first, first + span.count);

    std::string wrong = mismatch(claimed_totals(header), counts_);
    if (paths_.size() > 1) {
      // Writers of initial conditions often leave junk in the high words.
      const std::string low = mismatch(header.numbers("Header", "NumPart_Total"), counts_);
      if (wrong.empty() || low.empty() || find_objection(contents_, Objection::masses)) return;
      fail_in(path(), "the header counts " + wrong + " in its " + counted(paths_.size(), "piece"));
    }
    if (wrong.empty()) wrong = mismatch(header.numbers("Header", "NumPart_ThisFile"), counts_);
    if (wrong.empty() || find_objection(contents_, Objection::masses)) return;
    warn("the header of " + file() + " counts " + wrong + ", as in a cut-out; the " +
         std::to_string(contents_.count) + " that it holds are read");
  }

  void object_to_rest() {
    const auto is_at_rest = [](const Span& span) { return !span.part.has_velocities; };
    const auto first = std::find_if(spans_.begin(), spans_.end(), is_at_rest);
    if (first == spans_.end()) return;
    if (std::all_of(spans_.begin(), spans_.end(), is_at_rest)) {
      return add_objection(
          {Objection::velocities, "has no Velocities, so its particles would start at rest"});
    }
    add_objection({Objection::some_velocities, "has no Velocities for type " +
                                                   std::to_string(first->type) +
                                                   ", whose particles would start at rest"});
  }

  // A column is read if every particle has it. Softenings may come from the header too.
  void choose_columns(bool is_own) {
    std::map<std::string, std::size_t> holders;
    for (const Span& span : spans_) {
      for (const std::string& name : span.part.columns) ++holders[name];
      for (const auto& text : span.part.texts) ++holders["text " + text.first];
    }
    std::map<std::size_t, std::set<std::string>> unread;
    for (Span& span : spans_) {
      unread[span.type].merge(span.part.unread);
      for (const std::string& name : span.part.columns) {
        if (holders[name] == spans_.size() || (name == softening_column && !is_own)) continue;
        const KnownColumn* known = find_known_column(name);
        unread[span.type].insert(known != nullptr ? known->dataset : name);
      }
      for (auto& [name, texts] : std::exchange(span.part.texts, {})) {
        if (holders["text " + name] < spans_.size() || holders.count(name) > 0) {
          unread[span.type].insert(name);
          continue;
        }
        std::vector<std::string>& all = contents_.text_columns[name];
        all.insert(all.end(), texts.begin(), texts.end());
      }
    }
    for (const auto& [type, names] : unread) {
      if (names.empty()) continue;
      contents_.unread.push_back("PartType" + std::to_string(type) + "/" +
                                 listed({names.begin(), names.end()}, " and "));
    }
    for (const auto& [name, count] : holders) {
      if (count < spans_.size() || starts_with(name, "text ")) continue;
      if (name != "id" || !contents_.is_numbered) add_column(contents_, name);
    }
  }

  void take_physics(const SnapshotHeader& header, bool is_own) {
    take_units_and_G(header, contents_);
    if (!contents_.physics && header.is_cosmological) {
      contents_.sign_of_units = "is cosmological";
    } else if (!contents_.physics && header.find({"UnitLength_in_cm", "UnitMass_in_g"})) {
      contents_.sign_of_units = "has a unit in its header";
    }
    std::set<double> lengths;
    std::vector<Span*> unstated;
    std::string source;
    for (Span& span : spans_) {
      if (span.part.columns.count(softening_column) > 0) {
        contents_.has_softenings = true;
      } else if (const auto stated = softening_of_type(header, span.type)) {
        span.softening = stated->length;
        span.softening_scales_with_mass = stated->scales_with_mass;
        if (stated->scales_with_mass) contents_.has_softenings = true;
        if (!stated->scales_with_mass) lengths.insert(span.softening);
        source = stated->source;
      } else {
        unstated.push_back(&span);
      }
    }
    // Ours are under the law that the file names, or the usual one.
    if ((lengths.empty() && !contents_.has_softenings) || is_own) return;

    Physics physics = contents_.physics.value_or(Physics{});
    physics.law = Law::spline;
    physics.softening = lengths.empty() ? 0 : *lengths.begin();
    contents_.physics = physics;
    contents_.source_of_softening =
        !contents_.has_softenings ? source
                                  : "its particles" + (source.empty() ? "" : " and " + source);
    contents_.has_softenings = contents_.has_softenings || lengths.size() > 1;
    for (Span* span : unstated) {
      span->softening = lengths.empty() ? 0 : *lengths.rbegin();
      add_objection(
          {Objection::softening, "states no softening for type " + std::to_string(span->type)});
    }
    if (const std::string option = option_for_varying_softenings(header);
        !option.empty() && !lengths.empty()) {
      add_objection({Objection::softening,
                     "is of a run with " + option + ", whose softenings it does not hold"});
    }
    if (const std::string kernel = other_kernel(header); !kernel.empty()) {
      contents_.source_of_softening += ", with the spline in place of the kernel " + kernel;
    }
  }

  void fill(std::size_t first, Particles& chunk) override {
    const std::vector<std::string> columns = schema_of(contents_).optional;
    const auto read_block = [&](const Span& span, std::size_t row, std::size_t at,
                                std::size_t rows) {
      move_to(span.piece);
      if (span.type >= piece_->parts.size() || piece_->parts[span.type].count != span.count) {
        throw Error("'" + paths_[span.piece] + "' changed while it was being read");
      }
      if (contents_.has_softenings) std::fill_n(&chunk.softening[at], rows, span.softening);
      piece_->read(span.type, row, rows, columns, chunk, at);
      for (std::size_t k = at; span.softening_scales_with_mass && k < at + rows; ++k) {
        chunk.softening[k] *= std::cbrt(std::abs(chunk.mass[k]));
      }
    };
    for_blocks(spans_, first, chunk.size(), read_block);
  }

  OpenPiece open_;
  std::unique_ptr<Piece> piece_;
  std::size_t open_piece_ = 0;
  std::vector<std::string> paths_;
  std::vector<std::size_t> counts_;  // by type
  std::vector<Span> spans_;
};

}  // namespace

std::unique_ptr<ParticleReader> open_pieces(const std::string& path, OpenPiece open) {
  return std::make_unique<SnapshotReader>(path, open);
}

std::optional<PieceName> piece_name(const std::string& path) {
  std::size_t end = path.size();
  for (int part = 0; part < 2 && end > 0; ++part) {
    const std::size_t dot = path.find_last_of("./", end - 1);
    if (dot == std::string::npos || path[dot] == '/') break;
    const std::string digits = path.substr(dot + 1, end - dot - 1);
    if (!digits.empty() && digits.size() < 8 &&
        std::all_of(digits.begin(), digits.end(), is_digit)) {
      if (digits.size() > 1 && digits[0] == '0') break;
      return PieceName{path.substr(0, dot + 1), path.substr(end), std::stoul(digits)};
    }
    end = dot;
  }
  return std::nullopt;
}

std::string file_or_first_piece(const std::string& path) {
  std::error_code failed;
  std::vector<std::string> firsts;
  for (std::filesystem::directory_iterator entry(path, failed), end; !failed && entry != end;
       entry.increment(failed)) {
    const std::optional<PieceName> name = piece_name(entry->path());
    if (name && name->number == 0 && is_among(name->after, {"", ".hdf5", ".h5"}))
      firsts.push_back(entry->path());
  }
  if (exists(path)) return firsts.size() == 1 ? firsts[0] : path;
  const std::string stem = ending_of(path) == "hdf5" ? path.substr(0, path.size() - 5) : path;
  for (const std::string& piece : {path + ".0", stem + ".0.hdf5"}) {
    if (is_plain_file(piece)) return piece;
  }
  return path;
}

void set_type_counts(Contents& contents, std::vector<std::size_t> counts) {
  const std::size_t usual = contents.count_of_type.size();
  while (counts.size() > usual && counts.back() == 0) counts.pop_back();
  counts.resize(std::max(counts.size(), usual));
  contents.count = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
  const auto later = counts.begin() + static_cast<std::ptrdiff_t>(usual);
  std::copy(counts.begin(), later, contents.count_of_type.begin());
  contents.count_of_later_types.assign(later, counts.end());
  if (counts[1] == contents.count) contents.count_of_type = {};
}

}  // namespace galsim
