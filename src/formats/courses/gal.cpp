#include "formats/courses/gal.h"

#include <algorithm>
#include <vector>

#include "formats/files.h"
#include "formats/rows.h"
#include "galsim_error.h"

namespace galsim {
namespace {

class GalReader : public ParticleReader {
 public:
  explicit GalReader(const std::string& path)
      : ParticleReader(path), file_(path), layout_(layout_of_gal(file_)) {
    use(layout_.columns);
    if (layout_.certainty == ColumnGuess::clear) return;
    const std::string text =
        "is read as " + described(file_, 6) + " of six columns, but may be " + described(file_, 5);
    contents_.doubt = "'" + path + "' " + text;
    contents_.objections = {{Objection::layout, text}};
  }

  void require_columns(std::size_t columns) {
    if (file_.size() % (columns * sizeof(double)) != 0) {
      throw Error("'" + path() + "' has " + std::to_string(file_.size()) +
                  " bytes, which is no whole number of rows of " + std::to_string(columns) +
                  " doubles");
    }
    use(columns);
  }

 private:
  std::size_t rows_of(std::size_t columns) const {
    return file_.size() / (columns * sizeof(double));
  }

  void use(std::size_t columns) {
    row_bytes_ = columns * sizeof(double);
    contents_.format = Format::gal;
    contents_.dim = 2;
    contents_.count = rows_of(columns);
    contents_.has_brightness = columns == 6;
    contents_.physics = uppsala_physics(contents_.count);
    contents_.doubt.clear();
    contents_.objections.clear();
  }

  void fill(std::size_t first, Particles& chunk) override {
    read_rows(file_, first * row_bytes_, chunk.size(), gal_columns<double*>(chunk));
  }

  InputFile file_;
  ColumnGuess layout_;
  std::size_t row_bytes_ = 0;
};

// Adds a brightness of 1 if five columns would be read back as six. It holds back the first rows
// until it knows.
class GalWriter : public ParticleWriter {
 public:
  GalWriter(const std::string& path, std::size_t count) : path_(path), file_(path), count_(count) {}

  void write(const Particles& chunk) override {
    std::vector<const double*> columns = gal_columns<const double*>(chunk);
    std::size_t rows = chunk.size();
    const std::size_t doubles = count_ * columns.size();
    for (; !is_settled_ && rows > 0 && doubles % fits_both == 0; --rows) {
      for (const double*& column : columns) sample_.push_back(*column++);
      if (sample_.size() == std::min(doubles, sample_size)) settle(columns.size());
    }
    const std::vector<double> ones(adds_brightness_ ? rows : 0, 1);
    if (adds_brightness_) columns.push_back(ones.data());
    write_rows(file_, rows, columns);
  }

  void commit() override { file_.commit(); }

 private:
  void settle(std::size_t width) {
    is_settled_ = true;
    const bool misread = guess_columns(sample_).columns != width;
    if (misread && width == 6) {
      throw Error("'" + path_ + "' would read back as " + std::to_string(count_ / 5 * 6) +
                  " particles of five columns; write these in another format");
    }
    adds_brightness_ = misread;
    std::vector<double> rows;
    for (std::size_t k = 0; k < sample_.size(); ++k) {
      rows.push_back(sample_[k]);
      if (adds_brightness_ && k % width == width - 1) rows.push_back(1);
    }
    file_.write(rows.data(), rows.size() * sizeof(double));
  }

  std::string path_;
  OutputFile file_;
  std::size_t count_;
  std::vector<double> sample_;
  bool is_settled_ = false, adds_brightness_ = false;
};

}  // namespace

std::unique_ptr<ParticleReader> open_gal(const std::string& path) {
  return std::make_unique<GalReader>(path);
}

std::unique_ptr<ParticleReader> open_gal_with_columns(const std::string& path,
                                                      std::size_t columns) {
  auto reader = std::make_unique<GalReader>(path);
  reader->require_columns(columns);
  return reader;
}

std::unique_ptr<ParticleWriter> create_gal(const std::string& path, const Contents& contents) {
  return std::make_unique<GalWriter>(path, contents.count);
}

Particles read_gal(const std::string& path) { return open_gal(path)->take_all(); }

}  // namespace galsim
